"""From the cells of a column to OpenStreetMap's tags."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from arcroute.inputs.publishers.classes import class_tags
from arcroute.inputs.publishers.oneway import usual_codes
from arcroute.inputs.publishers.schema import ACCESS, DIRECTIONS, ROLES, Codes, Rule, fold
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.table import Table, as_code

YES = {"1", "-1", "y", "yes", "t", "true", "x", "oui", "ja", "si"}
NO = {"0", "n", "no", "f", "false", "non", "nein", "nee", "none"}
_NO_DATA = {"", "na", "n/a", "nan", "null", "unknown", "unk", "-"}
_NINES = re.compile(r"99[89]9*|99\.9+")
_GROUND = "ground|ground level|grade|at grade|surface|level|road|street|normal|none"
STRUCTURES: Codes = {
    word: tags
    for words, tags in {
        _GROUND: {"layer": "0"},
        "bridge|viaduct|overpass|flyover|elevated|above|above grade": {"bridge": "yes"},
        "tunnel|underpass|underground|below|below grade": {"tunnel": "yes"},
    }.items()
    for word in words.split("|")
}
_ACCESS_WORDS: Codes = {
    **{word: {"access": word} for word in ACCESS},
    **{word: {} for word in ("public", "open", "y", "true")},
    **{word: {"access": "private"} for word in ("restricted", "gated")},
    **{word: {"access": "no"} for word in ("closed", "emergency")},
}
_TAKEN_AS = {"direction": "two-way", "class": "ordinary streets", "access": "open"}


class Reading(NamedTuple):
    rule: Rule
    columns: tuple[int, ...]


def coded(codes: Codes, cell: str) -> Mapping[str, str] | None:
    """A code that ends in * stands for all that start so."""
    if (tags := codes.get(code := fold(cell), codes.get(as_code(code)))) is not None or not code:
        return tags
    starts = (key for key in codes if key.endswith("*") and code.startswith(key[:-1]))
    return codes.get(max(starts, key=len, default=code))


def looks_like_mph(cells: Iterable[str]) -> bool:
    """Whether most of the speed limits are ones that signs in km/h seldom show."""
    limits = [limit for limit in map(number, cells) if limit and 0 < limit < 998]
    return 2 * sum(limit in (25, 35, 45, 55, 65) for limit in limits) > len(limits)


def add_tags(
    rows: list[dict[str, str]], table: Table, reading: Reading, missing: Collection[str]
) -> list[str]:
    """Returns a warning if some cells were not understood."""
    rule, parts = reading.rule, [table.cells(c, needed=False) for c in reading.columns]
    cells = parts[0]
    if len(parts) > 1:
        cells = [" ".join(filter(None, row)) for row in zip(*parts, strict=True)]
    distinct = set(cells)
    usual = usual_codes({cell.lower() for cell in distinct}) if rule.role == "direction" else {}
    meanings: dict[str, Mapping[str, str] | None] = {}
    for cell in distinct:
        tags = coded(rule.codes, cell) if rule.codes else None
        if tags is None and (not cell or (missing and _is_among(cell, missing))):
            tags = {}
        meanings[cell] = _uncoded(rule, cell, usual) if tags is None else tags
    for row, cell in zip(rows, cells, strict=True):
        for key, value in (meanings[cell] or {}).items():
            if key == "oneway" or row.get(key) != "no":  # No column opens what another closed.
                row[key] = value
    if not (unknown := sorted(cell for cell, tags in meanings.items() if tags is None)):
        return []
    count = sum(meanings[cell] is None for cell in cells)
    listed = ", ".join(map(quoted, unknown[:8])) + " and more" * (len(unknown) > 8)
    outcome = _TAKEN_AS.get(rule.role, "if the cell were empty")
    option = "with --oneway-codes" if rule.role == "direction" else "in a job's [schema]"
    return [
        f"Column {quoted(table.header[reading.columns[0]])} has an unknown "
        f"{rule.role.replace('_', ' ')} in {count:,} of the {table.row_word}s, which were read as "
        f"{outcome}: {listed}. Say what each means {option}."
    ]


def _is_among(cell: str, codes: Collection[str]) -> bool:
    return (code := fold(cell)) in codes or as_code(code) in codes


def _uncoded(rule: Rule, cell: str, directions: Mapping[str, str]) -> Mapping[str, str] | None:
    """What a cell says that the schema does not list; None if that is unclear."""
    (tag, kind), role = ROLES[rule.role], rule.role
    if role in ("name", "ref"):
        return {tag: cell}
    word, value = as_code(fold(cell)), number(cell.replace(",", "."))
    if role == "direction":
        return DIRECTIONS.get(directions.get(cell.lower(), ""))
    if role == "class":
        return class_tags(cell)
    if role == "access":
        return _ACCESS_WORDS.get(word)
    if role == "other" or word in _NO_DATA:
        return {}
    if role in ("bridge", "tunnel"):
        is_set = word in YES or tag in STRUCTURES.get(word, {})
        return {tag: "yes"} if is_set else {} if word in NO else None
    if tag.startswith("layer"):
        if value is None or not value.is_integer():
            return STRUCTURES.get(word) if role == "level" else None
        return {tag: str(int(value))} if abs(value) < 99 else {}
    if word in NO or _NINES.fullmatch(word) or (value is not None and value <= 0):
        return {}
    if not kind:
        return {tag: cell} if value is not None and value.is_integer() and value < 99 else None
    return {tag: f"{cell} {rule.unit}" if rule.unit and value is not None else cell}
