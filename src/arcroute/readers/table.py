"""Tables of text: their delimiter, their header, and the numbers and flags in their cells."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from arcroute.errors import InputError
from arcroute.readers.text import number, quoted

_TITLE_ROWS = 20
_YES = {"1", "1.0", "1,0", "yes", "y", "true", "t", "x", "required"}
_NO = {"0", "0.0", "0,0", "no", "n", "false", "f", "", "optional"}
_SPACES = "[ '\u2019\u00a0\u202f]"
_GROUPED = {
    "point": re.compile(rf"[+-]?[1-9]\d{{0,2}}((,|{_SPACES})\d{{3}})+(\.\d*)?"),
    "comma": re.compile(rf"[+-]?[1-9]\d{{0,2}}((\.|{_SPACES})\d{{3}})+(,\d*)?"),
}


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    delimiter: str = ","

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.source}, row {self.row_numbers[index]}: {cause}")

    def cells(self, column: int) -> list[str]:
        for index, row in enumerate(self.rows):
            if column >= len(row):
                name = quoted(self.header[column])
                raise self.error(index, f"the row ends before column {name}. Is it cut short?")
        return [row[column] for row in self.rows]

    def flags(self, column: int) -> list[bool]:
        cells = [cell.lower() for cell in self.cells(column)]
        for index, cell in enumerate(cells):
            if cell not in _YES and cell not in _NO:
                name = self.header[column]
                raise self.error(index, f"{name} {quoted(cell)} is not yes or no, 1 or 0.")
        return [cell in _YES for cell in cells]

    def numbers(self, column: int, mark: str, option: str) -> list[float | None]:
        """None for an empty cell."""
        cells = self.cells(column)
        values = [_number(cell, mark) for cell in cells]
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
            for index, cell in enumerate(self.cells(column)):
                if "," not in cell and "." not in cell:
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


def parse_table(
    text: str,
    source: str,
    is_header: Callable[[list[str]], bool],
    *,
    delimiters: str = ",;\t| ",
    first_row: int = 1,
) -> Table | None:
    """The table from the first row, under any usual delimiter, that `is_header` accepts."""
    for delimiter in delimiters:
        opening = itertools.islice(_rows(text[:100_000], delimiter, None), _TITLE_ROWS)
        start = next((row for row, cells in opening if is_header(cells)), None)
        if start is None:
            continue
        (_, header), *body = (row for row in _rows(text, delimiter, source) if row[0] >= start)
        numbers = [row + first_row - 1 for row, _ in body]
        table = Table(source, header, [cells for _, cells in body], numbers, delimiter)
        for index, cells in enumerate(table.rows):
            if any(cells[len(header) :]):
                raise table.error(
                    index,
                    f"the row has {len(cells)} cells, and the header {len(header)}. Put quotes "
                    f'around any value that holds a "{delimiter}".',
                )
        return table
    return None


def _rows(text: str, delimiter: str, source: str | None) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, with their numbers. Without `source`, as far as they parse."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    row = 0
    try:
        for row, cells in enumerate(reader, start=1):
            if source and cells and cells[-1].endswith("\n") and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            if any(cells := [cell.strip() for cell in cells]):
                yield row, cells
    except csv.Error as error:
        if source:
            raise InputError(f"{source}, near row {max(row, 1)}: {error}.") from None
