"""Tables as rows of text: CSV and its kin, or the sheet of a workbook."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from arcroute.errors import InputError
from arcroute.inputs.text.table import CUT_SHORT, Columns, Table, spell

Row: TypeAlias = tuple[int, list[Any]]
IsHeader: TypeAlias = Callable[[list[str]], bool]

DELIMITERS = ",;\t|"
"""A space is one too, where the header is known."""
_TITLE_ROWS = 20
_BATCH = 256
_MAX_CELL = 2**26
"""The csv module's own limit is too small for the WKT of a long road."""


def parse_table(
    text: str,
    source: str,
    is_header: IsHeader,
    *,
    delimiters: str = DELIMITERS + " ",
    first_row: int = 1,
) -> Table | None:
    """The table from the first row, under any of the delimiters, that `is_header` accepts."""
    if (delimiter := find_delimiter(text, is_header, delimiters)) is None:
        return None
    return table_of(_rows(text, delimiter, source, first_row), source, is_header, delimiter)


def find_delimiter(
    text: str, is_header: IsHeader, delimiters: str = DELIMITERS + " "
) -> str | None:
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL))
    for delimiter in delimiters:
        opening = itertools.islice(_rows(text[:100_000], delimiter, None), _TITLE_ROWS)
        if any(is_header(cells) for _, cells in opening):
            return delimiter
    return None


def table_of(
    rows: Iterable[Row], source: str, is_header: IsHeader, delimiter: str | None
) -> Table | None:
    """The table that starts at the first of the numbered rows that `is_header` accepts."""
    rows = iter(rows)
    opening = (list(map(spell, cells)) for _, cells in itertools.islice(rows, _TITLE_ROWS))
    header = next(filter(is_header, opening), None)
    if header is None:
        return None
    numbers, body = [], _Body(len(header), is_text=bool(delimiter))
    for row, cells in rows:
        if len(cells) > len(header):
            if delimiter and any(cells[len(header) :]):
                raise InputError(
                    f"{source}, row {row}: the row has {len(cells)} cells, and the header "
                    f'{len(header)}. Put quotes around any value that holds a "{delimiter}".'
                )
            del cells[len(header) :]
        numbers.append(row)
        body.add(cells)
    return Table(source, header, Columns(len(header), body.column), numbers, delimiter=delimiter)


class _Body:
    """Batches of whole rows of text are kept as a string a column, in a tenth of the room."""

    def __init__(self, width: int, *, is_text: bool) -> None:
        self._width, self._is_text = width, is_text
        self._batches: list[list[list[Any]] | tuple[str, ...]] = []
        self._rows: list[list[Any]] = []

    def add(self, cells: list[Any]) -> None:
        (rows := self._rows).append(cells)
        if len(rows) == _BATCH:
            can_pack = self._is_text and min(map(len, rows)) == self._width
            # No text that was decoded holds a zero.
            packed = tuple(map("\0".join, zip(*rows, strict=True))) if can_pack else rows
            self._batches.append(packed)
            self._rows = []

    def column(self, index: int) -> list[Any]:
        cells: list[Any] = []
        absent = CUT_SHORT if self._is_text else ""
        for batch in *self._batches, self._rows:
            if isinstance(batch, tuple):
                cells += batch[index].split("\0")
            else:
                cells += [row[index] if index < len(row) else absent for row in batch]
        return cells


def _lines(text: str) -> Iterator[str]:
    """In pieces, as StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _rows(text: str, delimiter: str, source: str | None, first_row: int = 1) -> Iterator[Row]:
    """The rows that hold something, with their numbers. Without `source`, as far as they parse."""
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    row, has_odd_quotes = 0, source and text.count('"') % 2
    try:
        for row, cells in enumerate(reader, start=1):
            if has_odd_quotes and cells and cells[-1].endswith("\n"):
                raise csv.Error("a quotation mark is never closed")
            if any(cells := list(map(str.strip, cells))):
                yield row + first_row - 1, cells
    except csv.Error as error:
        if source:
            raise InputError(f"{source}, near row {max(row, 1)}: {error}.") from None
