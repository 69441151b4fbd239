"""Sorts the lines of a CARPLIB file into keywords, links, coordinates and strays."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from arcroute.inputs.benchmarks import keywords
from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.problem.builder import ProblemBuilder

_ENDS = r"\(\s*(?P<tail>-?\d{1,18})\s*,\s*(?P<head>-?\d{1,18})\s*\)\s*"
_LABELLED_ROW = re.compile(
    _ENDS + r"(?:serv_cost\s+(?P<service>\S+)\s+trave?_)?coste?\s+(?P<cost>\S+)"
    r"(?:\s+demanda?\s+(?P<demand>\S+)(?:\s+start\s+(?P<start>\S+)\s+end\s+(?P<end>\S+))?"
    r"|\s+(?P<back>[^\sd]\S*))?",
    re.I,
)
_PLAIN_ROW = re.compile(
    r"(?P<tail>\d{1,18})\s+(?P<head>\d{1,18})\s+(?P<cost>\S+)\s+(?P<demand>\S+)"
)
_POSITION = re.compile(r"(-?\d{1,18})\s+(\S+)\s+(\S+)")
_FILLER = re.compile(r"[-=]*|NODES\s+COST\s+DEMAND|#.*", re.I)
_END = re.compile(r"END|EOF|\x1a+", re.I)
_PROSE = re.compile(r"[^\W\d_]+,? +\(?[^\W\d_].*")


@dataclass
class Lines:
    """Links go straight into the builder."""

    builder: ProblemBuilder
    header: dict[str, tuple[int, str]] = field(default_factory=dict)
    section: str = ""
    found: Counter[str] = field(default_factory=Counter)
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    strays: list[tuple[int, str]] = field(default_factory=list)
    """Lone numbers and prose after the last link."""
    respelt: list[tuple[int, str, str]] = field(default_factory=list)
    """The rows of links whose labels slipped: as they are, and as they were read."""
    is_postman: bool = False
    """Such a file has a cost for each direction, and no demands, capacity or depot."""
    is_closed: bool = False
    """Whether the last link is followed by something that comes only after all links."""

    def read(self, row: int, line: str) -> None:
        if _FILLER.fullmatch(line):
            return
        if _END.fullmatch(line):
            self.is_closed = True
        elif self.section == "coordinate list" and (position := _POSITION.fullmatch(line)):
            self._add_position(row, *position.groups())
        elif link := _LABELLED_ROW.fullmatch(line) or _PLAIN_ROW.fullmatch(line):
            self._add_link(row, link.groupdict())
        elif line[0] == "(" and (link := _LABELLED_ROW.fullmatch(keywords.with_meant_labels(line))):
            self._add_link(row, link.groupdict())
            self.respelt.append((row, line, link[0]))
        elif self._is_stray(line):
            self.strays.append((row, line))
            self.is_closed |= bool(self.section) and line.isdecimal()
        elif ":" in line:
            self._read_keyword(row, line)
        else:
            raise self._unreadable(row, line)

    def _is_stray(self, line: str) -> bool:
        """Nothing that could be a link, a keyword or a rule is."""
        if not self.builder.costs or keywords.begins_like_keyword(line):
            return False
        has_value = ":" in line or number(line.split()[-1]) is not None
        is_prose = bool(_PROSE.fullmatch(line)) and not line.isupper()
        return line.isdecimal() or (is_prose and (not has_value or bool(self.positions)))

    def _unreadable(self, row: int, line: str) -> Exception:
        return self.builder.error(
            row,
            f'cannot read {quoted(line)}. An edge is "(u, v) cost 5 demand 2", or '
            '"u v 5 2". Is the file cut short?',
        )

    def _read_keyword(self, row: int, line: str) -> None:
        word, written = keywords.keyword(line), quoted(line.partition(":")[0].strip())
        if word not in keywords.KEYS:
            if (meant := keywords.meant_keyword(word)) is None:
                raise self.builder.error(row, f"{written} is not a keyword of CARPLIB.")
            self.builder.note(row, f"{written} is read as {meant}.")
            word = meant
        key = keywords.KEYS[word]
        if key in self.header:
            raise self.builder.error(row, f"{quoted(line)} repeats line {self.header[key][0]}.")
        self.is_closed |= key in ("depot", "dumps", "coordinate list")
        if key.endswith("list"):
            self.section = key
        elif key != "ignored":
            self.header[key] = row, line.partition(":")[2].strip()

    def _add_position(self, row: int, node: str, *texts: str) -> None:
        x, y = (self.number(row, "coordinate", text) for text in texts)
        if not (abs(x) < math.inf and abs(y) < math.inf):
            raise self.builder.error(row, "a coordinate must be a finite number.")
        self.positions[int(node)] = x, y

    def _add_link(self, row: int, cells: dict[str, str | None]) -> None:
        if self.strays:
            raise self._unreadable(*self.strays[0])
        if self.section == "coordinate list":
            raise self.builder.error(row, "a row of coordinates is a node, its x and its y.")
        builder, is_arc = self.builder, "arc" in self.section
        cost, service, demand, back = (
            None if (text := cells.get(what)) is None else self.number(row, what, text)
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
            self._add_window(row, cells.get("start"), cells.get("end"))
        elif cells.get("start"):
            raise builder.error(row, "this edge has a time window, but no demand.")
        tail, head = (int(str(cells[end])) for end in ("tail", "head"))
        builder.add_link(row, tail, head, cost, demand if required else None)
        self.found[("required" if required else "optional") + " arcs" * is_arc] += 1
        self.is_closed = False

    def _add_window(self, row: int, start: str | None, end: str | None) -> None:
        builder = self.builder
        if builder.demands and bool(builder.windows) != bool(start):
            raise builder.error(
                row,
                f"this required edge has {'a' if start else 'no'} time window, unlike that of line "
                f'{builder.task_rows[0]}. Give each a window such as "start 5 end 20", or none.',
            )
        if not (start and end):
            return
        opens, closes = self.number(row, "start", start), self.number(row, "end", end)
        if 0 <= closes < opens:
            # As in TW-C40C. Its start lies in the true window, whether that is swapped or mistyped.
            closes = opens
            builder.warn(
                row,
                f"the window ends at {end}, before its start. The service must start at {start}.",
            )
        builder.add_window(row, opens, closes)

    def number(self, row: int, what: str, text: str) -> float:
        value = number(text)
        if value is None:
            raise self.builder.error(row, f"{what} {quoted(text)} is not a number.")
        return value

    def amount(self, key: str) -> float:
        return self.number(self.header[key][0], key, self.header[key][1])

    def whole(self, key: str, what: str) -> int | None:
        if key not in self.header:
            return None
        row, text = self.header[key]
        value = self.number(row, what, text)
        if not value.is_integer():
            raise self.builder.error(row, f"{what} {quoted(text)} is not a whole number.")
        return int(value)

    def nodes(self, key: str) -> list[int]:
        row, text = self.header[key]
        if not re.fullmatch(r"-?\d{1,18}([\s,]+-?\d{1,18})*", text):
            raise self.builder.error(row, f"{quoted(text)} is not a node, or a list of nodes.")
        return [int(node) for node in re.split(r"[\s,]+", text)]
