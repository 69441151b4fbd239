"""The sheets of an xlsx file as tables, through openpyxl, which defusedxml keeps from entities."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from arcroute.errors import InputError
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.delimited import IsHeader, Row, table_of
from arcroute.inputs.text.table import Table, spell

_SHEET_ROWS = 2**20
"""The format's own limit."""
_FAULTS = (
    zipfile.BadZipFile, zlib.error, ArithmeticError, EOFError, LookupError, OSError, RuntimeError,
    SyntaxError, TypeError, ValueError,
)  # fmt: skip


def read_sheets(path: Path, name: str | None, is_header: IsHeader) -> dict[str, Table]:
    """Of the sheet called `name`, or of all, those that have a header."""
    import openpyxl  # Slow to import.

    tables = {}
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # Of styles and extensions, which do not concern us.
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                if name is None or name.casefold() == sheet.title.casefold():
                    source = f"{path}, sheet {quoted(sheet.title)}"
                    tables[sheet.title] = table_of(_rows(sheet, source), source, is_header, None)
    except InputError:
        raise
    except _FAULTS as error:
        cause = error.__cause__ or error
        raise InputError(f"{path}: is not a readable workbook: {cause}") from None
    return {title: table for title, table in tables.items() if table is not None}


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    """openpyxl fills in every row and cell that a sheet skips."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells = 0
    for row, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(values)
        size_limits.require_at_most(row, _SHEET_ROWS, "rows", source)
        size_limits.require_at_most(cells, size_limits.CELLS, "cells", source)
        if any(spell(value) for value in set(values)):
            yield row, list(values)
