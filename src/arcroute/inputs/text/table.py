"""A table of attributes, and the numbers and flags in its cells."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.arrays import Ints

CUT_SHORT = object()
"""The value of a cell beyond the end of its row."""
# Spreadsheets save TRUE and FALSE in their own language.
YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "✓", "required"}
YES |= {"ja", "oui", "si", "sí", "wahr", "waar", "vrai", "vero", "verdadero"}
NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "", "optional"}
NO |= {"nein", "nee", "non", "falsch", "onwaar", "faux", "falso"}
_WHOLE = re.compile(r"(-?\d+)[.,]00?")
_SPACES = "[ '\u2019\u00a0\u202f]"
_GROUPED = {
    "point": re.compile(rf"[+-]?[1-9]\d{{0,2}}((,|{_SPACES})\d{{3}})+(\.\d*)?"),
    "comma": re.compile(rf"[+-]?[1-9]\d{{0,2}}((\.|{_SPACES})\d{{3}})+(,\d*)?"),
}


class Unknown(Enum):
    """The value of a cell that is empty to a guess, and an error where its column is used."""

    UNCOMPUTED = (
        "is a formula whose value was never computed. Open the workbook in a spreadsheet program, "
        "recalculate it and save it."
    )
    SHARED = (
        "is a number in merged cells, so it could be each row's or their sum. Unmerge them, and "
        "give each row its own."
    )

    def __str__(self) -> str:
        return ""


class Columns(Sequence[list[Any]]):
    """Each is made when it is first asked for, as a wide table may be nearly empty."""

    def __init__(self, count: int, make: Callable[[int], list[Any]]) -> None:
        self._indices, self._make = range(count), functools.cache(make)

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        return self._make(self._indices[index])

    def forget(self) -> None:
        """Frees those that were made."""
        self._make.cache_clear()


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    columns: Sequence[Sequence[Any]]
    row_numbers: Sequence[int]
    row_word: str = "row"
    delimiter: str | None = None
    made_up: tuple[str, ...] = ()
    """The columns that the source does not have. They can be used, but no message names them."""

    @property
    def own_header(self) -> list[str]:
        return [name for name in self.header if name not in self.made_up]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def only(self, indices: list[int]) -> "Table":
        columns = Columns(len(self.header), lambda c: [self.columns[c][i] for i in indices])
        return replace(self, columns=columns, row_numbers=[self.row_numbers[i] for i in indices])

    def place(self, index: int) -> str:
        return f"{self.source}, {self.row_word} {self.row_numbers[index]}"

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.place(index)}: {cause}")

    def listed(self, indices: Sequence[int] | Ints) -> str:
        """The numbers of some rows, as the end of a sentence."""
        numbers = ", ".join(str(self.row_numbers[index]) for index in indices[:50])
        return numbers + (" and more." if len(indices) > 50 else ".")

    def cells(self, column: int, *, needed: bool = True) -> list[str]:
        """A row may end before a column that is not `needed`."""
        values = self.columns[column]
        if needed and self.delimiter and CUT_SHORT in values:
            cause = f"the row ends before column {quoted(self.header[column])}. Is it cut short?"
            raise self.error(values.index(CUT_SHORT), cause)
        if Unknown in (kinds := list(map(type, values))):
            row = kinds.index(Unknown)
            raise self.error(row, f"{self.header[column]} {values[row].value}")
        return ["" if value is CUT_SHORT else spell(value) for value in values]

    def flags(self, column: int) -> list[bool]:
        cells = [cell.lower() for cell in self.cells(column)]
        for index, cell in enumerate(cells):
            if cell not in YES and cell not in NO:
                name = self.header[column]
                raise self.error(index, f"{name} {quoted(cell)} is not yes or no, 1 or 0.")
        return [cell in YES for cell in cells]

    def numbers(self, column: int, mark: str, option: str) -> list[float | None]:
        """None for an empty cell."""
        cells = self.cells(column)
        marks = (mark if isinstance(value, str) else "point" for value in self.columns[column])
        values = list(map(_number, cells, marks))
        for index, (cell, value) in enumerate(zip(cells, values, strict=True)):
            if cell and value is None:
                raise self.error(
                    index,
                    f"{self.header[column]} {quoted(cell)} is not a number with a decimal {mark}. "
                    f"Remove any unit, or name another column with {option}.",
                )
        return values

    def decimal_mark(self, columns: Sequence[int]) -> str:
        """The mark that the columns' own cells show to be in use."""
        unclear = None
        for column in columns:
            # A value that is stored as a number has no spelling to be unclear about.
            typed = [not isinstance(value, str) for value in self.columns[column]]
            for index, cell in enumerate(self.cells(column)):
                if typed[index] or ("," not in cell and "." not in cell):
                    continue
                point, comma = _number(cell, "point"), _number(cell, "comma")
                if (point is None) != (comma is None):
                    return "comma" if point is None else "point"
                # Semicolons are how spreadsheets save where the point groups thousands.
                if point is not None and ("," in cell or self.delimiter == ";"):
                    unclear = unclear or (index, f"{self.header[column]} {quoted(cell)}")
        if unclear:
            raise self.error(
                unclear[0],
                f"{unclear[1]} may have decimals or thousands. Say which mark is the decimal one "
                "with --decimal point or --decimal comma.",
            )
        return "point"


def _number(cell: str, mark: str) -> float | None:
    if mark == "point" and (value := number(cell)) is not None:
        return value
    cell = cell.replace("\u2212", "-")
    if _GROUPED[mark].fullmatch(cell):
        cell = re.sub(f"{_SPACES}|" + ("," if mark == "point" else r"\."), "", cell)
    if mark == "comma":
        return None if "." in cell else number(cell.replace(",", "."))
    return number(cell)


def as_code(cell: str) -> str:
    """Where a column of whole numbers has gaps, pandas and others save 5 as 5.0."""
    return found[1] if (found := _WHOLE.fullmatch(cell)) else cell


def spell(value: Any) -> str:
    """A value of any type as a cell. What is missing is empty, and 12.0 is 12."""
    if isinstance(value, str):
        return "" if value == "<Null>" else value.strip()
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None or str(value) in ("NaT", "<NA>") else str(value)
