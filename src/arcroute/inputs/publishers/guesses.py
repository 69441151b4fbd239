"""Classes, levels, lanes and limits in a layer of no known schema, by names and values."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from arcroute.inputs.publishers import classes
from arcroute.inputs.publishers.known import schema_named
from arcroute.inputs.publishers.schema import ROLES, Rule, fold
from arcroute.inputs.publishers.tagging import NO, STRUCTURES, YES, Reading
from arcroute.inputs.text.columns import plain, unit_in, without_unit
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.table import Table, spell

_CLASS = re.compile(r"class|fcc|hierarch|^highway$|^(road|rd|way|link|seg|segment)(type|cat.*)$")
_KIND = re.compile(r"typ|cat|func|kind|desc")
_NO_CLASS = re.compile(
    "name|label|alias|^(from|to)|^(street|road|trail)$|suf|post?typ|"
    "bike|bicycle|cycl|sidewalk|curb|kerb|parking|zon|landuse|owner|light"
)
_Z = "zlev(el)?|zlvl|gradesep(aration)?"
_END = f"({_Z}|level|lev|lvl|layer|elev(ation)?|z)(co|code)?"
_ENDS = [
    f"({side})(node)?{_END}|(node)?{_END}({side})"
    for side in ("f|fr|frm|from|start|beg|begin", "t|to|end")
]
_LEVEL = re.compile(
    f"(road|street|rel|relative|vert|vertical|grade)?(level|lvl|layer)|{_Z}|niveau|nivel|ebene"
)
_SIZES = {
    "max_height": "height|hgt|ht",
    "max_width": "width|wid",
    "max_length": "length|len",
    "max_weight": "weight|wgt|wt|load|gvw|tonnage",
}
_LIMIT = "max(imum)?(veh|vehicle)?({0})|(veh|vehicle|bridge)?({0})(max|lim(it?)?|rest(r.*)?)"
_CLEARANCE = "|(min)?(v|vert|vertical|bridge|overhead|height)?clear(ance|an|anc)?|headroom"
_LANES = re.compile("(num|no|number|n|total|travel|thru|through)(of)?lanes|lanes?(count|cnt|total)")
_ACCESS = {"yes", "no", "public", "private", "restricted", "destination", "permissive", "closed"}
_PRIVATE = {word: {"access": "private"} if word in YES else {} for word in YES | NO}


@dataclass
class Guesser:
    table: Table
    values: Mapping[int, Counter[str]]
    """Of the columns that are still unexplained, and have few."""
    notes: list[str]
    warnings: list[str]

    def road_class(self) -> Iterator[Reading]:
        for column, _, cells in self._columns():
            if "s1400" in cells and all(re.fullmatch(r"[a-z]\d{4}", cell) for cell in cells):
                yield Reading(schema_named("tiger").rules[0], (column,))
                return
        found = sorted((rank, c) for c in self.values if (rank := self._class_rank(c)) is not None)
        for position, ((_, has_only_streets), column) in enumerate(found):
            if position == 0:
                yield Reading(Rule("class"), (column,))
            else:
                self._unread(column, "road classes", "--class-column", warn=not has_only_streets)

    def access(self) -> Iterator[Reading]:
        for column, name, cells in self._columns():
            if re.fullmatch("(is)?private(road|rd|street|st)?", name) and cells <= YES | NO:
                yield Reading(Rule("access", codes=_PRIVATE), (column,))
            elif re.fullmatch("(road|vehicle)?access", name) and cells & _ACCESS - {"yes", "no"}:
                yield Reading(Rule("access"), (column,))

    def end_levels(self) -> Iterator[Reading]:
        ends = [[c for c, name, _ in self._columns() if re.fullmatch(e, name)] for e in _ENDS]
        if not all(ends):
            return
        levels = _whole_numbers(self.values[ends[0][0]] + self.values[ends[1][0]])
        if not levels or max(map(abs, levels)) > 30:  # Or they are heights above the sea.
            return
        has_zero = 0 in levels or any(self.values[columns[0]][""] for columns in ends)
        ground = 0 if has_zero else levels.most_common(1)[0][0]
        for role, columns in zip(("from_level", "to_level"), ends, strict=True):
            codes = {str(level): {ROLES[role][0]: str(level - ground)} for level in levels}
            yield Reading(Rule(role, codes=codes), (columns[0],))

    def levels(self) -> Iterator[Reading]:
        has_level = False
        for column, name, cells in self._columns():
            counts, is_named = self.values[column], bool(_LEVEL.fullmatch(name))
            levels = _whole_numbers(counts)
            is_small = bool(levels) and max(map(abs, levels)) <= 9
            is_grounded = is_small and 2 * (levels[0] + counts[""]) >= counts.total()
            is_worded = cells <= STRUCTURES.keys() and any(
                "layer" not in STRUCTURES[c] for c in cells
            )
            if flag := re.fullmatch("(is|on|in)?(bridge|tunnel)(flag|yn|ind)?", name):
                if cells <= YES | NO | STRUCTURES.keys():
                    yield Reading(Rule(flag[2]), (column,))
                else:
                    self._unread(column, "bridges or tunnels", "a [schema]", warn=False)
            elif is_worded:
                yield Reading(Rule("level"), (column,))
            elif is_small and is_named:
                if not has_level and (is_grounded or min(levels) < 0 or re.fullmatch(_Z, name)):
                    has_level = True
                    yield Reading(Rule("level"), (column,))
                else:  # Priorities are spread more evenly than levels.
                    is_likely = 0 in levels or max(levels.values()) >= 0.75 * counts.total()
                    self._unread(column, "levels", "--level-column", warn=is_likely)
            elif is_grounded and min(levels) < 0 < max(levels) <= 5 and levels[0]:
                self._unread(column, "levels", "--level-column", warn=True)

    def lanes(self) -> Iterator[Reading]:
        found = [column for column, name, _ in self._columns() if _LANES.fullmatch(name)]
        if len(found) == 1 and _whole_numbers(self.values[found[0]]):
            yield Reading(Rule("lanes"), (found[0],))

    def limit(self, role: str) -> Iterator[Reading]:
        kind = ROLES[role][1]
        usual = _LIMIT.format(_SIZES[role]) + _CLEARANCE * (role == "max_height")
        hint = re.compile("max|lim|rest|clear|headroom", re.I)
        for column, title in enumerate(self.table.header):
            if hint.search(title) and re.fullmatch(usual, without_unit(title, kind)):
                unit = unit_in(title, kind)
                word = unit.text if unit else self._unit_by_size(column, role)
                yield Reading(Rule(role, unit=word), (column,))
                return

    def _unit_by_size(self, column: int, role: str) -> str:
        """No limit is 12 m high or weighs 8,000 t. Of two likely units, the smaller is safe."""
        most, word = {
            "max_height": (7, "ft"),
            "max_width": (5, "ft"),
            "max_length": (27, "ft"),
        }.get(role, (500, "lb"))
        sizes = map(number, map(spell, self.table.columns[column]))
        known = [size for size in sizes if size and size > 0 and set(f"{size:g}") - set("9.")]
        if not known or (middle := statistics.median(known)) <= most:
            return ""
        word = "cm" if word == "ft" and middle > 20 * most else word
        self.warnings.append(
            f"Column {quoted(self.table.header[column])} has no unit, and was read in {word} for "
            "the size of its numbers. Give its unit in a job's [schema]."
        )
        return word

    def _class_rank(self, column: int) -> tuple[bool, bool] | None:
        """Lowest for the likeliest; None for a column that is not to be used."""
        name, cells = plain(self.table.header[column]), self.values[column].keys() - {""}
        is_named = bool(_CLASS.search(name))
        is_hinted = is_named or bool(_KIND.search(name))
        if not cells or (not is_hinted and not 1 < len(cells) <= 25) or _NO_CLASS.search(name):
            return None
        has_words = any(len(cell) > 3 and cell[0].isalpha() for cell in cells)
        if not (has_words or is_named) or classes.has_suffixes(cells):
            return None
        worded = (cell for cell in cells if is_named or classes.is_only_a_class(cell))
        known = [tags for cell in worded if (tags := classes.class_tags(cell))]
        has_only_streets = all(map(classes.is_street, known))
        has_roads = any(tags["highway"] in classes.ROADS and "access" not in tags for tags in known)
        is_whole, is_most = len(known) == len(cells), 2 * len(known) >= len(cells)
        is_unclear = classes.may_be_suffixes(cells) and "class" not in name
        is_enough = is_whole or (is_hinted and is_most and not has_only_streets)
        if has_roads and is_enough and not is_unclear:
            return not is_named, has_only_streets
        if not has_only_streets and (is_named or (is_most and (is_hinted or has_roads))):
            self._unread(column, "road classes", "--class-column", warn=True)
        elif (is_whole and not is_unclear) or ("class" in name and not known):
            self._unread(column, "road classes", "--class-column", warn=False)
        return None

    def _columns(self) -> Iterator[tuple[int, str, set[str]]]:
        for column, counts in self.values.items():
            if cells := {cell.lower() for cell in counts if cell}:
                yield column, plain(fold(self.table.header[column])), cells

    def _unread(self, column: int, what: str, option: str, *, warn: bool) -> None:
        name = quoted(self.table.header[column])
        if any(text.startswith(f"Column {name} ") for text in self.warnings):
            return
        listed = ", ".join(map(quoted, sorted(filter(None, self.values[column]))[:6]))
        (self.warnings if warn else self.notes).append(
            f"Column {name} may hold {what} ({listed}), but was not read. To use it, give {option}."
        )


def _whole_numbers(counts: Counter[str]) -> Counter[int]:
    """Empty unless every filled cell is one. Codes for no data, such as -9999, are left out."""
    found: Counter[int] = Counter()
    for cell in filter(None, counts):
        if not re.fullmatch(r"[+-]?\d{1,9}", cell):
            return Counter()
        if not re.fullmatch("-?99+", cell):
            found[int(cell)] += counts[cell]
    return found
