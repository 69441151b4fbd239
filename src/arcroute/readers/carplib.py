"""CARPLIB files: the Spanish original, and its English dialects."""

import math
import re
from dataclasses import dataclass, field

from arcroute.model.draft import Draft
from arcroute.readers.text import number, quoted

_SPELLINGS = {
    "name": "NOMBRE NAME",
    "nodes": "VERTICES NODES",
    "required": "ARISTAS_REQ EDGES_REQ REQ_EDGES REQUIRED_EDGES",
    "optional": "ARISTAS_NOREQ EDGES_NOREQ NOREQ_EDGES NON_REQUIRED_EDGES",
    "capacity": "CAPACIDAD CAPACITY",
    "depot": "DEPOSITO DEPOT",
    "required list": "LISTA_ARISTAS_REQ EDGE_REQ_LIST LIST_REQ_EDGES",
    "optional list": "LISTA_ARISTAS_NOREQ EDGE_NOREQ_LIST LIST_NOREQ_EDGES",
    # The fleet is unlimited, and the stated totals and bounds often disagree with the rows.
    "ignored": "COMENTARIO COMMENT UPPER_BOUND LOWER_BOUND VEHICULOS VEHICLES TIPO_COSTES "
    "TIPO_COSTES_ARISTAS COSTE_TOTAL_REQ TOTAL_COST_OF_REQUIRED_EDGES",
}
_KEYS = {word: key for key, words in _SPELLINGS.items() for word in words.split()}
_LABELLED_ROW = re.compile(
    r"\(\s*(\d{1,18})\s*,\s*(\d{1,18})\s*\)\s*coste?\s+(\S+)(?:\s+demanda?\s+(\S+))?", re.I
)
_PLAIN_ROW = re.compile(r"(\d{1,18})\s+(\d{1,18})\s+(\S+)\s+(\S+)")
_FILLER = re.compile(r"-*|END|EOF|NODES\s+COST\s+DEMAND|#.*", re.I)


def recognises(text: str) -> bool:
    keys = (_key(line) for line in text[:5000].split("\n") if ":" in line)
    return any(key in {"nodes", "required", "optional"} for key in keys)


def parse(text: str, source: str) -> Draft:
    parser = _Parser(Draft(source, row_word="line"))
    for row, line in enumerate(text.rstrip().split("\n"), start=1):
        parser.read_line(row, line.strip())
    return parser.finish(row)


def _key(line: str) -> str | None:
    return _KEYS.get(re.sub(r"[\s_-]+", "_", line.partition(":")[0].strip().upper()))


@dataclass
class _Parser:
    draft: Draft
    header: dict[str, tuple[int, str]] = field(default_factory=dict)
    section: str | None = None

    def read_line(self, row: int, line: str) -> None:
        if edge := _LABELLED_ROW.fullmatch(line):
            if self.section == "required list" and edge[4] is None:
                raise self.draft.error(row, "this required edge has no demand.")
            self._add_edge(row, edge, listed=self.section == "required list")
        elif edge := _PLAIN_ROW.fullmatch(line):
            self._add_edge(row, edge, listed=False)
        elif not _FILLER.fullmatch(line):
            self._read_keyword(row, line)

    def _read_keyword(self, row: int, line: str) -> None:
        key = _key(line)
        if ":" not in line:
            raise self.draft.error(
                row,
                f'cannot read {quoted(line)}. An edge is "(u, v) cost 5 demand 2", or '
                '"u v 5 2". Is the file cut short?',
            )
        if key is None:
            raise self.draft.error(
                row, f"{quoted(line.partition(':')[0].strip())} is not a keyword of CARPLIB."
            )
        if key in self.header:
            raise self.draft.error(row, f"{quoted(line)} repeats line {self.header[key][0]}.")
        if key.endswith("list"):
            self.section = key
        elif key != "ignored":
            self.header[key] = row, line.partition(":")[2].strip()

    def _add_edge(self, row: int, edge: re.Match[str], listed: bool) -> None:
        cost = self._number(row, "cost", edge[3])
        demand = self._number(row, "demand", edge[4] or "0")
        required = listed or demand != 0
        self.draft.add_link(row, int(edge[1]), int(edge[2]), cost, demand if required else None)

    def _number(self, row: int, what: str, text: str) -> float:
        value = number(text)
        if value is None:
            raise self.draft.error(row, f"{what} {quoted(text)} is not a number.")
        return value

    def _count(self, key: str, what: str) -> int | None:
        if key not in self.header:
            return None
        row, text = self.header[key]
        value = self._number(row, what, text)
        if value < 0 or not value.is_integer():
            raise self.draft.error(row, f"{what} {quoted(text)} is not a whole number.")
        return int(value)

    def finish(self, last_row: int) -> Draft:
        draft = self.draft
        self._check_counts(last_row)
        for key, words in ("depot", "DEPOSITO or DEPOT"), ("capacity", "CAPACIDAD or CAPACITY"):
            if key not in self.header:
                raise draft.error(last_row, f"the file ends with no {words} line. Is it cut short?")
        draft.name = self.header.get("name", (0, ""))[1]
        draft.depot, draft.depot_row = self._count("depot", "depot"), self.header["depot"][0]
        if not draft.nodes:
            draft.add_node(draft.depot)
        row, text = self.header["capacity"]
        draft.capacity = self._number(row, "capacity", text)
        if math.isnan(draft.capacity) or draft.capacity <= 0:
            raise draft.error(row, f"capacity {quoted(text)} is not above zero.")
        self._check_nodes()
        return draft

    def _check_counts(self, last_row: int) -> None:
        draft = self.draft
        for key, what, found in (
            ("required", "required edges", len(draft.demands)),
            ("optional", "non-required edges", len(draft.costs) - len(draft.demands)),
        ):
            stated = self._count(key, f"the number of {what}")
            if stated is not None and stated != found:
                advice = "Is it cut short?" if found < stated else "Correct one or the other."
                raise draft.error(
                    last_row,
                    f"the file ends after {found} {what}, but line {self.header[key][0]} "
                    f"promises {stated}. {advice}",
                )

    def _check_nodes(self) -> None:
        """Nodes count from 0 in some sets and from 1 in others."""
        draft = self.draft
        limit = self._count("nodes", "the number of vertices")
        ids = [node for node in draft.nodes if isinstance(node, int)]
        if limit is None or max(ids) <= limit:
            return
        for row, tail, head in zip(draft.link_rows, draft.tails, draft.heads, strict=True):
            if (node := max(ids[tail], ids[head])) > limit:
                stated = self.header["nodes"][0]
                raise draft.error(
                    row, f"vertex {node} is beyond the {limit} vertices of line {stated}."
                )
