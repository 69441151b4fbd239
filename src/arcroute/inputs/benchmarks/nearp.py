"""The benchmark formats with tasks on nodes, edges and arcs: NEARP, and its variant with turns."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from arcroute.inputs.text.columns import plain
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.size_limits import require_few_turns
from arcroute.model.arrays import ints
from arcroute.model.problem.builder import ProblemBuilder
from arcroute.model.turns import Turns

_COUNTS = {
    "edges": "edges",
    "arcs": "arcs",
    "requiredn": "required nodes",
    "requirede": "required edges",
    "requireda": "required arcs",
    "nbturns": "turns",
}
_KEYS = {"name", "optimalvalue", "vehicles", "capacity", "depot", "depotnode", "nodes", *_COUNTS}
_LABEL = re.compile(r"(N|E|A|NrE|NrA)(\d+)", re.I)
_SECTION = re.compile(r"-+\s*(NODES|EDGES|ARCS|TURNS)\s*-+", re.I)


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*#\s*(Nodes|Required[ -]N)\s*:", text[:5000], re.M | re.I))


def parse(text: str, source: str) -> ProblemBuilder:
    parser = _Parser(ProblemBuilder(source, row_word="line"))
    lines = [line.strip() for line in text.rstrip().split("\n")]
    for row, line in enumerate(lines, start=1):
        if parser.begins_again(line):
            first, rest = (
                list(filter(None, part)) for part in (lines[: row - 1], lines[row - 1 :])
            )
            if first == rest:
                parser.builder.note(row, "the file repeats itself from here, and is read once.")
            else:
                parser.builder.warn(row, "a second problem begins here. Only the first is read.")
            return parser.finish(row - 1)
        if line:
            parser.read_line(row, line, line.split())
    return parser.finish(row)


@dataclass
class _Parser:
    builder: ProblemBuilder
    header: dict[str, tuple[int, str]] = field(default_factory=dict)
    section: str | None = None
    found: Counter[str] = field(default_factory=Counter)
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    turns: list[tuple[int, list[float]]] = field(default_factory=list)
    has_damaged_row: bool = False

    def begins_again(self, line: str) -> bool:
        key, colon, _ = line.partition(":")
        return bool(colon and self.builder.costs) and plain(key) == "name" and "name" in self.header

    def read_line(self, row: int, line: str, words: list[str]) -> None:
        """A line that is none of these is a heading or prose; the counts catch a damaged row."""
        key, colon, value = line.partition(":")
        if colon and plain(key) in _KEYS:
            self.header[plain(key)] = row, value.strip()
        elif section := _SECTION.fullmatch(line):
            self.section = section[1].lower()
        elif label := _LABEL.fullmatch(words[0]):
            self._read_labelled(row, label[1].lower(), int(label[2][:18]), words[1:])
        elif self.section and number(words[0]) is not None:
            self._read_numbered(row, self.section, words)
        elif len(words) > 2 and None not in map(number, words[-2:]):
            self.has_damaged_row = True

    def _read_labelled(self, row: int, kind: str, index: int, words: list[str]) -> None:
        """Service costs are left out, as the published results leave them out."""
        values = self._numbers(row, words, {"n": 2, "e": 5, "a": 5}.get(kind, 3), kind != "n")
        if kind == "n":
            self._add_node_task(row, index, values[0])
        else:
            self._add_link(row, kind[-1], values[:3], values[3] if len(kind) == 1 else None)

    def _read_numbered(self, row: int, section: str, words: list[str]) -> None:
        if section == "turns":
            self.turns.append((row, self._numbers(row, words[:4], 4, True)))
            self.found["nbturns"] += 1
            return
        values = self._numbers(row, words, 5, section != "nodes")
        if section != "nodes":
            self._add_link(
                row, section[0], [*values[:2], values[4]], values[2] if values[3] else None
            )
            return
        self.positions[int(values[0])] = values[3], values[4]
        if values[2]:
            self._add_node_task(row, int(values[0]), values[1])

    def _add_node_task(self, row: int, node: int, demand: float) -> None:
        self.builder.add_task(row, demand, node=self.builder.add_node(node))
        self.found["requiredn"] += 1

    def _add_link(self, row: int, kind: str, values: list[float], demand: float | None) -> None:
        if kind == "a":
            self.builder.back_costs[len(self.builder.costs)] = None
        self.builder.add_link(row, int(values[0]), int(values[1]), values[2], demand)
        self.found["arcs" if kind == "a" else "edges"] += 1
        self.found[f"required{kind}"] += demand is not None

    def _numbers(self, row: int, words: list[str], count: int, ends: bool) -> list[float]:
        values = [number(word) for word in words]
        finite = [value for value in values if value is not None and np.isfinite(value)]
        if len(finite) != count or len(words) != count:
            raise self.builder.error(
                row, f"expected {count} finite numbers, not {quoted(' '.join(words))}."
            )
        if ends and not all(value.is_integer() for value in finite[:2]):
            raise self.builder.error(row, "a node must be a whole number.")
        return finite

    def _value(self, last_row: int, *keys: str) -> tuple[int, float]:
        for key in keys:
            if key in self.header:
                row, text = self.header[key]
                return row, self._numbers(row, [text], 1, key != "capacity")[0]
        raise self.builder.error(
            last_row, f"the file ends with no {keys[0]} line. Is it cut short?"
        )

    def _check_counts(self, last_row: int) -> None:
        """Nothing marks the end, so the file is whole only if its last list is full."""
        keys = [key for key in _COUNTS if key in self.header or key != "nbturns"]
        stated = {key: self._value(last_row, key) for key in keys}
        lacking = {key: int(count) - self.found[key] for key, (_, count) in stated.items()}
        lists = [key for key in ("edges", "arcs", "nbturns") if key in stated and stated[key][1]]
        is_full = bool(lists) and lacking[lists[-1]] <= 0
        is_whole = is_full and not self.has_damaged_row
        for key, (row, count) in stated.items():
            found = self.found[key]
            self.builder.require_count(last_row, _COUNTS[key], found, int(count), row, is_whole)

    def finish(self, last_row: int) -> ProblemBuilder:
        builder = self.builder
        self._check_counts(last_row)
        builder.name = self.header.get("name", (0, ""))[1].removesuffix(".dat")
        builder.depot_row, depot = self._value(last_row, "depot", "depotnode")
        builder.depots = [int(depot)]
        builder.set_capacity(*self._value(last_row, "capacity"))
        vehicles = int(self._value(last_row, "vehicles")[1])
        builder.vehicles = vehicles if vehicles > 0 else None
        if "nbturns" in self.header:
            builder.turns = self._turns()
        builder.set_positions(self.positions)
        return builder

    def _turns(self) -> Turns:
        """A turn is three nodes, and holds for any links that join them."""
        builder, ids = self.builder, list(self.builder.nodes)
        arcs = defaultdict(list)
        for link, (tail, head) in enumerate(zip(builder.tails, builder.heads, strict=True)):
            arcs[ids[tail], ids[head]].append(2 * link)
            if link not in builder.back_costs:
                arcs[ids[head], ids[tail]].append(2 * link + 1)
        count = sum(len(arcs[a, b]) * len(arcs[b, c]) for _, (a, b, c, _) in self.turns)
        require_few_turns(count, len(builder.tails), builder.source)
        costs: dict[tuple[int, int], float] = {}
        for row, (before, at, after, cost) in self.turns:
            if not arcs[before, at] or not arcs[at, after] or cost < 0:
                raise builder.error(row, "a turn needs two links, and a cost from zero.")
            for pair in ((a, b) for a in arcs[before, at] for b in arcs[at, after]):
                costs[pair] = min(cost, costs.get(pair, cost))
        from_arcs, to_arcs = ints(list(costs)).reshape(-1, 2).T
        return Turns(
            from_arcs=from_arcs,
            to_arcs=to_arcs,
            costs=np.array(list(costs.values())),
            penalties=np.zeros(len(costs)),
            bends=np.zeros_like(from_arcs),
        )
