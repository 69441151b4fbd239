"""The sheets of an xlsx file as tables, through openpyxl, which defusedxml keeps from entities."""

import functools
import re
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
from arcroute.inputs.text.table import UNCOMPUTED, Table, spell

_SHEET_ROWS = 2**20
"""The format's own limit."""
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_TO_COMPUTE = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FAULTS = (
    zipfile.BadZipFile, zlib.error, ArithmeticError, EOFError, LookupError, OSError, RuntimeError,
    SyntaxError, TypeError, ValueError,
)  # fmt: skip


def read_sheets(
    path: Path, name: str | None, is_header: IsHeader, *, is_version_1: bool = False
) -> dict[str, Table]:
    """Of the sheet called `name`, or of all, those that have a header."""
    import openpyxl  # Slow to import.

    tables = {}
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # Of styles and extensions, which do not concern us.
            formulas = functools.cache(lambda: openpyxl.load_workbook(file, read_only=True))
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                if name is None or name.casefold() == sheet.title.casefold():
                    source = f"{path}, sheet {quoted(sheet.title)}"
                    gaps = set()
                    if not is_version_1 and _has_formulas(sheet):
                        gaps = _uncomputed(sheet, formulas()[sheet.title], path, source)
                    rows = _rows(sheet, gaps, source)
                    tables[sheet.title] = table_of(rows, source, is_header, None)
    except InputError:
        raise
    except _FAULTS as error:
        cause = error.__cause__ or error
        raise InputError(f"{path}: is not a readable workbook: {cause}") from None
    return {title: table for title, table in tables.items() if table is not None}


def _rows(sheet: Any, gaps: set[tuple[int, int]], source: str) -> Iterator[Row]:
    for row, cells in _cells(sheet, source):
        values = [UNCOMPUTED if (row, c) in gaps else cell.value for c, cell in enumerate(cells)]
        if any(value is UNCOMPUTED or spell(value) for value in set(values)):
            yield row, values


def _has_formulas(sheet: Any) -> bool:
    """A quick look, which spares most sheets two more readings."""
    with sheet._get_source() as file:
        rest = b""
        while chunk := file.read(2**20):
            if _FORMULA.search(rest + chunk):
                return True
            rest = chunk[-2:]
    return False


def _uncomputed(sheet: Any, twin: Any, path: Path, source: str) -> set[tuple[int, int]]:
    """The places of the formulas that have no value. `twin` is the sheet with its formulas."""
    stored = {
        # A formula that gave an empty text has the type "str".
        (row, column): "" if cell.value is None and cell.data_type == "str" else cell.value
        for (row, cells), (_, typed) in zip(
            _cells(sheet, source), _cells(twin, source), strict=True
        )
        for column, cell in enumerate(cells)
        if typed[column].data_type == "f"
    }
    if set(stored.values()) == {0}:  # XlsxWriter stores that, and asks for all to be computed.
        with zipfile.ZipFile(path) as archive:
            if _TO_COMPUTE.search(archive.read("xl/workbook.xml")):
                return set(stored)
    return {place for place, value in stored.items() if value is None}


def _cells(sheet: Any, source: str) -> Iterator[Row]:
    """openpyxl fills in every row and cell that a sheet skips."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    cells = 0
    for row, values in enumerate(sheet.iter_rows(), start=1):
        cells += len(values)
        size_limits.require_at_most(row, _SHEET_ROWS, "rows", source)
        size_limits.require_at_most(cells, size_limits.CELLS, "cells", source)
        yield row, values
