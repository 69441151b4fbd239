"""Solomon's files of node routing with time windows."""

import re

import numpy as np

from arcroute.inputs.benchmarks import customers
from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.amounts import MAX_AMOUNT
from arcroute.model.problem.builder import ProblemBuilder

_OPENING = re.compile(r"(?im)^[^\S\n]*VEHICLE[^\S\n]*\n\s*NUMBER[^\S\n]+CAPACITY[^\S\n]*$")
_HEADINGS = {
    0: "VEHICLE",
    1: "NUMBER CAPACITY",
    3: "CUSTOMER",
    4: "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME",
}
"""By their places among the lines after the name."""
_FLEET = "the number of vehicles and their capacity"
_ROW = "a customer's number, x, y, demand, ready time, due date and service time"


def recognises(text: str) -> bool:
    return bool(_OPENING.search(text[:1000]))


def parse(text: str, source: str) -> ProblemBuilder:
    builder, texts = ProblemBuilder(source, row_word="line", direct=True), text.split("\n")
    lines = [(row, line) for row, line in enumerate(texts, start=1) if line.strip()]
    if _letters(lines[0][1]) != _HEADINGS[0]:
        builder.name = lines.pop(0)[1].strip()
    if len(lines) < 7:
        raise builder.error(lines[-1][0], "the file ends before its customers. Is it cut short?")
    for position, heading in _HEADINGS.items():
        row, line = lines[position]
        if _letters(line) != _letters(heading):
            raise builder.error(row, f'expected "{heading}", not {quoted(line.strip())}.')
    count, capacity = _numbers(builder, *lines[2], 2, _FLEET)
    customers.set_vehicles(builder, lines[2][0], count)
    builder.set_capacity(lines[2][0], capacity)

    rows = [row for row, _ in lines[5:]]
    customers.require_few(builder, len(rows))
    table = np.array([_numbers(builder, *line, 7, _ROW) for line in lines[5:]])
    _check_last_row(builder, texts, rows)
    builder.depots, builder.depot_row = [0], rows[0]
    for node, (row, (stated, _, _, demand, *_)) in enumerate(zip(rows, table, strict=True)):
        if stated != node:
            raise builder.error(row, f"expected customer {node}. They count up from the depot, 0.")
        builder.add_node(node)
        if node:
            builder.add_task(row, demand, node=node)
    customers.join(builder, customers.in_tenths(table[:, 1:3]), table[:, 1:3])
    customers.set_times(builder, rows, table[:, 4:6], table[:, 6])
    return builder


def _letters(line: str) -> str:
    return re.sub(r"[\s.]", "", line.upper())


def _numbers(builder: ProblemBuilder, row: int, line: str, count: int, what: str) -> list[float]:
    if len(words := line.split()) != count:
        advice = " Is the file cut short?" if len(words) < count else ""
        raise builder.error(row, f"expected {what}, not {quoted(line.strip())}.{advice}")
    values = []
    for word in words:
        if (value := number(word)) is None or not abs(value) <= MAX_AMOUNT:
            raise builder.error(row, f"{quoted(word)} is not a finite number.")
        values.append(value)
    return values


def _check_last_row(builder: ProblemBuilder, texts: list[str], rows: list[int]) -> None:
    """No count and no keyword ends the file, so a cut may fall in its last number."""
    if rows[-1] < len(texts) or texts[-1][-1].isspace():
        return
    widths = {len(texts[row - 1].rstrip()) for row in rows[:-1]}
    if len(widths) > 1 or "  " not in texts[-1].strip():
        builder.warn(rows[-1], "the last row has no line end. Check that its time is whole.")
    elif len(texts[-1]) < max(widths):
        raise builder.error(
            rows[-1],
            "the last row is shorter than the others, and has no line end. Is the file cut short?",
        )
