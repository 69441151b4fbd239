"""CARPLIB files: the Spanish original, its English dialects, and its mixed and postman kin."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.builder import ProblemBuilder

_SPELLINGS = {
    "name": "NOMBRE NAME",
    "nodes": "VERTICES NODES",
    "required": "ARISTAS_REQ EDGES_REQ REQ_EDGES REQUIRED_EDGES",
    "optional": "ARISTAS_NOREQ EDGES_NOREQ NOREQ_EDGES NON_REQUIRED_EDGES",
    "required arcs": "REQ_ARCS",
    "optional arcs": "NOREQ_ARCS",
    "required arc list": "LIST_REQ_ARCS",
    "optional arc list": "LIST_NOREQ_ARCS",
    "dumping cost": "DUMPING_COST",
    "dumps": "DUMPING_SITES",
    "shift": "MAX_TRIP",
    "capacity": "CAPACIDAD CAPACITY",
    "depot": "DEPOSITO DEPOT DEPOSITOES DEPOSITOS DEPOTS",
    "required list": "LISTA_ARISTAS_REQ EDGE_REQ_LIST LIST_REQ_EDGES",
    "optional list": "LISTA_ARISTAS_NOREQ EDGE_NOREQ_LIST LIST_NOREQ_EDGES",
    # The fleet is unlimited, and the stated totals and bounds often disagree with the rows.
    "ignored": "COMENTARIO COMMENT UPPER_BOUND LOWER_BOUND VEHICULOS VEHICLES TIPO_COSTES "
    "TIPO_COSTES_ARISTAS COSTE_TOTAL_REQ TOTAL_COST_OF_REQUIRED_EDGES",
}
_KEYS = {word: key for key, words in _SPELLINGS.items() for word in words.split()}
_ENDS = r"\(\s*(?P<tail>-?\d{1,18})\s*,\s*(?P<head>-?\d{1,18})\s*\)\s*"
_LABELLED_ROW = re.compile(
    _ENDS + r"(?:serv_cost\s+(?P<service>\S+)\s+trave?_)?coste?\s+(?P<cost>\S+)"
    r"(?:\s+demanda?\s+(?P<demand>\S+)|\s+(?P<back>[^\sd]\S*))?",
    re.I,
)
_PLAIN_ROW = re.compile(
    r"(?P<tail>\d{1,18})\s+(?P<head>\d{1,18})\s+(?P<cost>\S+)\s+(?P<demand>\S+)"
)
_COUNTS = {
    "required": "required edges",
    "optional": "non-required edges",
    "required arcs": "required arcs",
    "optional arcs": "non-required arcs",
}
_FILLER = re.compile(r"-*|END|EOF|NODES\s+COST\s+DEMAND|#.*", re.I)


def recognises(text: str) -> bool:
    keys = (_key(line) for line in text[:5000].split("\n") if ":" in line)
    return any(key in {"nodes", "required", "optional"} for key in keys)


def parse(text: str, source: str) -> ProblemBuilder:
    parser = _Parser(ProblemBuilder(source, row_word="line"))
    for row, line in enumerate(text.rstrip().split("\n"), start=1):
        parser.read_line(row, line.strip())
    return parser.finish(row)


def _key(line: str) -> str | None:
    return _KEYS.get(re.sub(r"[\s_-]+", "_", line.partition(":")[0].strip().upper()))


@dataclass
class _Parser:
    builder: ProblemBuilder
    header: dict[str, tuple[int, str]] = field(default_factory=dict)
    section: str = ""
    found: Counter[str] = field(default_factory=Counter)
    is_postman: bool = False
    """Such a file has a cost for each direction, and no demands, capacity or depot."""

    def read_line(self, row: int, line: str) -> None:
        if edge := _LABELLED_ROW.fullmatch(line) or _PLAIN_ROW.fullmatch(line):
            self._add_link(row, edge.groupdict())
        elif not _FILLER.fullmatch(line):
            self._read_keyword(row, line)

    def _read_keyword(self, row: int, line: str) -> None:
        key = _key(line)
        if ":" not in line:
            raise self.builder.error(
                row,
                f'cannot read {quoted(line)}. An edge is "(u, v) cost 5 demand 2", or '
                '"u v 5 2". Is the file cut short?',
            )
        if key is None:
            raise self.builder.error(
                row, f"{quoted(line.partition(':')[0].strip())} is not a keyword of CARPLIB."
            )
        if key in self.header:
            raise self.builder.error(row, f"{quoted(line)} repeats line {self.header[key][0]}.")
        if key.endswith("list"):
            self.section = key
        elif key != "ignored":
            self.header[key] = row, line.partition(":")[2].strip()

    def _add_link(self, row: int, cells: dict[str, str | None]) -> None:
        builder, is_arc = self.builder, "arc" in self.section
        cost, service, demand, back = (
            None if (text := cells.get(what)) is None else self._number(row, what, text)
            for what in ("cost", "service", "demand", "back")
        )
        assert cost is not None
        if back is not None:
            self.is_postman = True
            demand = cost if self.section.startswith("required") else None
        required = self.section.startswith("required") or bool(demand)
        if required and demand is None:
            raise builder.error(row, "this required edge has no demand.")
        if is_arc or back not in (None, cost):
            builder.back_costs[len(builder.costs)] = back
        if required:
            builder.task_costs.append(cost if service is None else service)
            self.found["service costs"] += service is not None
        tail, head = (int(str(cells[end])) for end in ("tail", "head"))
        builder.add_link(row, tail, head, cost, demand if required else None)
        self.found[("required" if required else "optional") + " arcs" * is_arc] += 1

    def _number(self, row: int, what: str, text: str) -> float:
        value = number(text)
        if value is None:
            raise self.builder.error(row, f"{what} {quoted(text)} is not a number.")
        return value

    def _whole(self, key: str, what: str) -> int | None:
        if key not in self.header:
            return None
        row, text = self.header[key]
        value = self._number(row, what, text)
        if not value.is_integer():
            raise self.builder.error(row, f"{what} {quoted(text)} is not a whole number.")
        return int(value)

    def finish(self, last_row: int) -> ProblemBuilder:
        builder, header = self.builder, self.header
        for key, what in _COUNTS.items():
            if (stated := self._whole(key, f"the number of {what}")) is not None:
                builder.require_count(last_row, what, self.found[key], stated, header[key][0])
        for key, words in ("depot", "DEPOSITO or DEPOT"), ("capacity", "CAPACIDAD or CAPACITY"):
            if key not in header and not self.is_postman:
                raise builder.error(
                    last_row, f"the file ends with no {words} line. Is it cut short?"
                )

        builder.name = header.get("name", (0, ""))[1].removesuffix(".dat")
        if "depot" in header:
            builder.depots, builder.depot_row = self._nodes("depot"), header["depot"][0]
        if "capacity" in header:
            builder.set_capacity(header["capacity"][0], self._amount("capacity"))
        if "dumping cost" in header:
            builder.fixed_cost = self._amount("dumping cost")
        if "shift" in header:
            builder.max_duration = self._amount("shift")
            if "dumps" not in header:
                raise builder.error(
                    last_row, "the file ends with no DUMPING_SITES line. Is it cut short?"
                )
        if "dumps" in header:
            builder.dumps, builder.dump_row = self._nodes("dumps"), header["dumps"][0]
            builder.dump_cost, builder.fixed_cost = builder.fixed_cost, 0
        if not self.found["service costs"]:
            builder.task_costs.clear()
        if not builder.nodes:
            builder.add_node(builder.depots[0])
        self._check_nodes()
        return builder

    def _nodes(self, key: str) -> list[Hashable]:
        row, text = self.header[key]
        if not re.fullmatch(r"-?\d{1,18}([\s,]+-?\d{1,18})*", text):
            raise self.builder.error(row, f"{quoted(text)} is not a node, or a list of nodes.")
        return [int(node) for node in re.split(r"[\s,]+", text)]

    def _amount(self, key: str) -> float:
        return self._number(self.header[key][0], key, self.header[key][1])

    def _check_nodes(self) -> None:
        """Nodes count from 0 in some sets and from 1 in others."""
        builder = self.builder
        limit = self._whole("nodes", "the number of vertices")
        ids = [node for node in builder.nodes if isinstance(node, int)]
        if limit is None or max(ids) <= limit:
            return
        for row, tail, head in zip(builder.link_rows, builder.tails, builder.heads, strict=True):
            if (node := max(ids[tail], ids[head])) > limit:
                stated = self.header["nodes"][0]
                raise builder.error(
                    row, f"vertex {node} is beyond the {limit} vertices of line {stated}."
                )
