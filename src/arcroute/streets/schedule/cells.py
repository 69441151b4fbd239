"""Finds the columns of a schedule, and reads their cells."""

import re
from collections.abc import Callable
from typing import TypeVar

from arcroute.errors import InputError
from arcroute.inputs.maps.streets import Streets, Ways
from arcroute.inputs.text.columns import plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table, spell
from arcroute.options.schedule.times import UnclearError

T = TypeVar("T")


def matching(table: Table, usual: re.Pattern[str]) -> list[int]:
    return [column for column, name in enumerate(table.header) if usual.fullmatch(plain(name))]


def has_own_columns(streets: Streets) -> bool:
    """OpenStreetMap's "frequency" is that of a tram's current."""
    return not isinstance(streets.shape, Ways)


def reads_any(table: Table, column: int, read: Callable[[str], object]) -> bool:
    """Whether a column that has a likely name holds what that suggests."""
    values = table.columns[column]
    for cell in {spell(value) for value in values if isinstance(value, str | int | float)}:
        try:
            if read(cell):
                return True
        except InputError as error:
            if isinstance(error, UnclearError):
                return True
    return False


def read_cells(
    table: Table, column: int, rows: list[int], read: Callable[[str], T], advice: str = ""
) -> dict[int, T]:
    """By row. Only these rows matter, so a fault in another is none."""
    cells, known = table.cells(column, needed=False), dict[str, T]()
    for row in rows:
        if (cell := cells[row]) not in known:
            try:
                known[cell] = read(cell)
            except InputError as error:
                cause = f"{table.header[column]} {quoted(cell)}: {error}{advice}"
                raise table.error(row, cause) from None
    return {row: known[cells[row]] for row in rows}
