"""Tables as rows of text: CSV and its kin, or the sheet of a workbook."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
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
    body = _Body()
    rows = _rows(text, delimiter, source, first_row, body.pack)
    return table_of(rows, source, is_header, delimiter, body)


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
    rows: Iterable[Row],
    source: str,
    is_header: IsHeader,
    delimiter: str | None,
    body: "_Body | None" = None,
) -> Table | None:
    """The table that starts at the first of the numbered rows that `is_header` accepts."""
    rows = iter(rows)
    opening = (list(map(spell, cells)) for _, cells in itertools.islice(rows, _TITLE_ROWS))
    header = next(filter(is_header, opening), None)
    if header is None:
        return None
    body = body or _Body()
    body.width = len(header)
    for row, cells in rows:
        if len(cells) > len(header):
            if delimiter and any(cells[len(header) :]):
                raise InputError(
                    f"{source}, row {row}: the row has {len(cells)} cells, and the header "
                    f'{len(header)}. Put quotes around any value that holds a "{delimiter}".'
                )
            del cells[len(header) :]
        body.numbers.append(row)
        body.rows.append(cells)
    columns = Columns(len(header), partial(body.column, CUT_SHORT if delimiter else ""))
    return Table(source, header, columns, body.numbers, delimiter=delimiter)


class _Body:
    """Batches of whole rows of text are kept as a string a column, in a tenth of the room."""

    def __init__(self) -> None:
        self.width = 0
        self.numbers: list[int] = []
        self.rows: list[list[Any]] = []
        self._batches: list[list[list[Any]] | tuple[str, ...]] = []

    def pack(self, first: int, rows: list[list[str]]) -> bool:
        """Says whether it could."""
        if not self.width or set(map(len, rows)) != {self.width}:
            return False
        if not all(map(str.strip, map("".join, rows))):
            return False
        # No text that was decoded holds a zero.
        packed = tuple("\0".join(map(str.strip, cells)) for cells in zip(*rows, strict=True))
        self._batches += self.rows, packed
        self.rows = []
        self.numbers += range(first, first + len(rows))
        return True

    def column(self, absent: object, index: int) -> list[Any]:
        cells: list[Any] = []
        for batch in *self._batches, self.rows:
            if isinstance(batch, tuple):
                cells += batch[index].split("\0")
            else:
                cells += [row[index] if index < len(row) else absent for row in batch]
        return cells


def _pieces(text: str) -> Iterator[io.StringIO]:
    """StringIO takes four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**20) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def _rows(
    text: str,
    delimiter: str,
    source: str | None,
    first_row: int = 1,
    take: Callable[[int, list[list[str]]], bool] | None = None,
) -> Iterator[Row]:
    """The rows that hold something, with their numbers. Without `source`, as far as they parse.

    Batches are first offered to `take`, with the number of their first row.
    """
    lines = itertools.chain.from_iterable(_pieces(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    row, has_odd_quotes = 0, source and text.count('"') % 2
    size = _BATCH if take and not has_odd_quotes else 1
    try:
        while batch := list(itertools.islice(reader, size)):
            if take and size > 1 and take(row + first_row, batch):
                row += len(batch)
                continue
            for cells in batch:
                row += 1
                if has_odd_quotes and cells and cells[-1].endswith("\n"):
                    raise csv.Error("a quotation mark is never closed")
                if any(cells := list(map(str.strip, cells))):
                    yield row + first_row - 1, cells
    except csv.Error as error:
        if source:
            raise InputError(
                f"{source}, near row {max(row if size == 1 else reader.line_num, 1)}: {error}."
            ) from None
