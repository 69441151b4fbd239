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
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL))
    for delimiter in delimiters:
        opening = itertools.islice(_rows(text[:100_000], delimiter, None), _TITLE_ROWS)
        if any(is_header(cells) for _, cells in opening):
            rows = ((row + first_row - 1, cells) for row, cells in _rows(text, delimiter, source))
            return table_of(rows, source, is_header, delimiter)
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
    numbers, body, absent = [], [], CUT_SHORT if delimiter else ""
    for row, cells in rows:
        if len(cells) > len(header):
            if delimiter and any(cells[len(header) :]):
                raise InputError(
                    f"{source}, row {row}: the row has {len(cells)} cells, and the header "
                    f'{len(header)}. Put quotes around any value that holds a "{delimiter}".'
                )
            del cells[len(header) :]
        numbers.append(row)
        body.append(cells)
    columns = Columns(len(header), lambda c: [row[c] if c < len(row) else absent for row in body])
    return Table(source, header, columns, numbers, delimiter=delimiter)


def _rows(text: str, delimiter: str, source: str | None) -> Iterator[Row]:
    """The rows that hold something, with their numbers. Without `source`, as far as they parse."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    row, has_odd_quotes = 0, source and text.count('"') % 2
    try:
        for row, cells in enumerate(reader, start=1):
            if has_odd_quotes and cells and cells[-1].endswith("\n"):
                raise csv.Error("a quotation mark is never closed")
            if any(cells := [cell.strip() for cell in cells]):
                yield row, cells
    except csv.Error as error:
        if source:
            raise InputError(f"{source}, near row {max(row, 1)}: {error}.") from None
