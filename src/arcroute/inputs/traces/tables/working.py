"""Whether the vehicle was at work in each row of a table."""

import re
from typing import Any

import numpy as np

from arcroute.inputs.text.columns import named
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import NO, YES, Columns, Table
from arcroute.inputs.traces.fixes import Reading
from arcroute.inputs.traces.tables import names
from arcroute.model.arrays import Bools, Floats

_ON_WORDS = (
    "on down active engaged lowered running start started working spreading salting gritting "
    "sweeping ploughing plowing enabled an ein aktiv unten aan marche actif encendido activo "
    "acceso attivo sim ligado pa tak"
)
_ON = {*map(names.folded, YES), *_ON_WORDS.split()}
_OFF_WORDS = (
    "off up inactive disengaged raised stop stopped idle disabled none aus inaktiv oben uit arret "
    "inactif apagado inactivo spento nao desligado av nej nei nie"
)
_OFF = {*map(names.folded, NO), *_OFF_WORDS.split()}
_UNDOING_WORDS = (
    "not non nicht niet pas ikke inte stop stopped end ended finish finished pause paused"
)
_UNDOING = set(_UNDOING_WORDS.split())
_EMPTY = "", "-", "--", "n/a", "na", "#n/a", "null", "nan"
_RATE = re.compile(r"(-?[0-9]++(?:[.,][0-9]++)?) ?(?:%|(?:g|kg|t|lbs?|l|ml|gal|gsm)\b.*)?")
_COMMA = re.compile(r"-?[0-9]+,[0-9]+")


def read_states(
    table: Table, may_be_bad: Bools, reading: Reading
) -> tuple[Floats | None, list[int]]:
    """1, 0, or NaN for an empty cell; and the columns that say so."""
    condition = reading.options.working
    if condition == "none":
        return None, []
    if condition is None:
        columns = names.usual(table.header, "working")
    elif re.search("[=<>!]", condition) or not (columns := named(table.header, condition)):
        return _by_condition(table, condition)
    for column in columns:
        cells = names.cells(table, column)
        meanings = {cell: _state(names.folded(cell)) for cell in set(cells)}
        states = np.fromiter(map(meanings.__getitem__, cells), float)
        if np.any(is_bad := (states < 0) & ~may_be_bad):
            raise table.error(
                row := int(np.argmax(is_bad)),
                f"{quoted(cells[row])} in {quoted(table.header[column])} is not on or off, yes or "
                "no, or a rate. Say which fixes count with --working CONDITION, or --working none.",
            )
        states[states < 0] = np.nan
        if condition or not np.isnan(states).all():
            return states, [column]
    return None, []


def _state(cell: str) -> float:
    """-1 if it is unknown."""
    if cell in _EMPTY:
        return np.nan
    if rate := _RATE.fullmatch(cell):
        return float(float(rate[1].replace(",", ".")) > 0)
    *before, last = re.split("[ _]+", cell)  # As in "Spreader on", and "stop spreading".
    if _UNDOING.intersection(before):
        return 0 if last in _ON else -1
    return 0 if last in _OFF else 1 if last in _ON and _OFF.isdisjoint(before) else -1


def _by_condition(table: Table, condition: str) -> tuple[Floats, list[int]]:
    used, is_empty = list[int](), np.ones(len(table), bool)

    def column(index: int) -> list[Any]:
        cells = names.cells(table, index)
        used.append(index)
        is_empty[:] &= np.array([not cell for cell in cells], dtype=bool)
        pointed = {c: c.replace(",", ".") if _COMMA.fullmatch(c) else c for c in set(cells)}
        return [pointed[cell] for cell in cells]

    watched = Table(
        table.source, table.header, Columns(len(table.header), column), table.row_numbers
    )
    states = select(watched, condition, "--working").astype(float)
    if not re.search(r"\bnull\b|''|\"\"", condition, re.I):
        states[is_empty] = np.nan
    return states, used


def marks_only_work(states: Floats, groups: list[Any]) -> bool:
    """Whether an empty cell means off: none says off, and on is said again and again."""
    if np.any(states == 0):
        return False
    return any(np.any(states[rows][1:] + states[rows][:-1] == 2) for rows in groups)
