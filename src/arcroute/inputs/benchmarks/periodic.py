"""The periodic CARP files of Chu, Labadi and Prins, under the rules that HGS-CARP gives them."""

import re
from collections import defaultdict
from typing import NamedTuple

from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.calendar import Cycle
from arcroute.model.problem.builder import ProblemBuilder

_WEEK = Cycle(("Mon", "Tue", "Wed", "Thu", "Fri"), (0, 1, 2, 3, 4), 7)
_TOO_CLOSE = {2: "11", 3: "111"}
"""Two visits are not on two days running, nor three on three."""
_PATTERNS = {
    count: tuple(
        days
        for days in range(1 << len(_WEEK.names))
        if days.bit_count() == count and _TOO_CLOSE.get(count, "never") not in f"{days:b}"
    )
    for count in range(1, len(_WEEK.names) + 1)
}
_NEEDED = "nbnodes", "nbarcs", "nbtasks", "capacity", "depot"
_KEYS = {*_NEEDED, "name", "nbnon_req", "nbtrucks", "total_cost"}
_WHOLE, _AMOUNT = r"(\d{1,18})", r"([^\s,;]+)"
_ROW = re.compile(
    rf"arc={_WHOLE},From={_WHOLE},to={_WHOLE},Qty={_AMOUNT},Trav={_AMOUNT},Col={_AMOUNT},"
    rf"inv={_WHOLE},succ=(\d{{1,18}}(?:,\d{{1,18}})*+);freq={_WHOLE},minspac=\d+,maxspac=\d+",
    re.I,
)


class _Arc(NamedTuple):
    row: int
    tail: int
    head: int
    amounts: tuple[float, ...]
    """The daily demand, and the costs of driving and of serving."""
    frequency: int
    inverse: int
    onwards: set[int]


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^[^\S\n]*nb(nodes|arcs|tasks)[^\S\n]*=", text[:1000]))


def parse(text: str, source: str) -> ProblemBuilder:
    builder = ProblemBuilder(source, row_word="line", cycle=_WEEK, minimize="vehicles")
    header: dict[str, tuple[int, str]] = {}
    arcs: dict[int, _Arc] = {}
    for row, line in enumerate(map(str.strip, text.split("\n")), start=1):
        key, equals, value = (part.strip() for part in line.partition("="))
        if key.lower() in header:
            raise builder.error(row, f"{quoted(line)} repeats line {header[key.lower()][0]}.")
        if equals and key.lower() in _KEYS:
            header[key.lower()] = row, value
        elif line and not line.startswith("!"):
            arcs[len(arcs) + 1] = _arc(builder, row, line, len(arcs) + 1)

    last_row = text.rstrip().count("\n") + 1
    for key in (key for key in _NEEDED if key not in header):
        raise builder.error(last_row, f"the file ends with no {key} line. Is it cut short?")
    counts = {
        key: _whole(builder, key, *header[key])
        for key in ("nbnodes", "nbarcs", "nbtasks", "nbnon_req", "depot")
        if key in header
    }
    if counts.get("nbnon_req"):
        raise builder.error(header["nbnon_req"][0], "every edge of a periodic file must be a task.")
    builder.require_count(last_row, "arcs", len(arcs), counts["nbarcs"], header["nbarcs"][0])
    builder.name = header.get("name", (0, ""))[1]
    builder.depots, builder.depot_row = [counts["depot"]], header["depot"][0]
    builder.set_capacity(header["capacity"][0], _amount(builder, "capacity", *header["capacity"]))
    _add_edges(builder, arcs, counts["nbnodes"])
    found = len(builder.demands)
    builder.require_count(last_row, "tasks", found, counts["nbtasks"], header["nbtasks"][0])
    builder.note(
        None,
        "the file does not give its calendar. There are 5 working days in a week of 7, a visit "
        "collects Qty for each day since the last, and the fewest vehicles are the usual goal.",
    )
    return builder


def _arc(builder: ProblemBuilder, row: int, line: str, position: int) -> _Arc:
    if not (cells := _ROW.fullmatch(re.sub(r" ?([=,;]) ?", r"\1", " ".join(line.split())))):
        raise builder.error(
            row,
            f'cannot read {quoted(line)}. An arc is "arc=2, From=1, to=2, Qty=1, Trav=11, Col=11, '
            'inv=9, succ=9,10; freq=4, minspac=1, maxspac=2". Is the file cut short?',
        )
    own, tail, head, demand, cost, service, inverse, onwards, frequency = cells.groups()
    if int(own) != position:
        raise builder.error(row, f"expected arc {position}, as they count up from 1.")
    given = {"Qty": demand, "Trav": cost, "Col": service}
    amounts = tuple(_amount(builder, key, row, value) for key, value in given.items())
    following = set(map(int, onwards.split(",")))
    return _Arc(row, int(tail), int(head), amounts, int(frequency), int(inverse), following)


def _add_edges(builder: ProblemBuilder, arcs: dict[int, _Arc], nodes: int) -> None:
    """Each edge has two arcs. A loop at the depot, with a demand of -1, stands for no edge."""
    leaving = defaultdict(set)
    for own, arc in arcs.items():
        leaving[arc.tail].add(own)
    for own, arc in arcs.items():
        if not all(1 <= node <= nodes for node in (arc.tail, arc.head)):
            raise builder.error(arc.row, f"From and to must be nodes from 1 to {nodes}.")
        if arc.inverse == own and arc.tail == arc.head and arc.amounts[0] == -1:
            continue
        if arc.frequency not in _PATTERNS:
            raise builder.error(arc.row, f"freq {arc.frequency} must be from 1 to 5.")
        back = arcs.get(arc.inverse)
        if not back or back is arc or back[1:6] != (arc.head, arc.tail, *arc[3:5], own):
            raise builder.error(
                arc.row,
                f"inv must name the arc from {arc.head} to {arc.tail}, with the same figures, but "
                f"arc {arc.inverse} is not that.",
            )
        if arc.onwards != leaving[arc.head]:
            raise builder.error(
                arc.row,
                f"succ must list the arcs that leave node {arc.head}, as no turn may be banned.",
            )
        if arc.inverse > own:
            demand, cost, service = arc.amounts
            builder.add_link(arc.row, arc.tail, arc.head, cost, demand)
            builder.task_costs.append(service)
            builder.patterns.append(_PATTERNS[arc.frequency])
    if builder.task_costs == builder.costs:
        builder.task_costs.clear()


def _amount(builder: ProblemBuilder, key: str, row: int, text: str) -> float:
    if (value := number(text)) is None:
        raise builder.error(row, f"{key} {quoted(text)} is not a number.")
    return value


def _whole(builder: ProblemBuilder, key: str, row: int, text: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", text):
        raise builder.error(row, f"{key} {quoted(text)} is not a whole number.")
    return int(text)
