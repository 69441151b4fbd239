"""CSV and its kin, and workbooks."""

import csv
import re
from dataclasses import replace
from functools import partial

from arcroute.errors import InputError
from arcroute.inputs.formats import read_head
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import encoding_of, quoted, read_unless_unicode
from arcroute.inputs.text.delimited import DELIMITERS, find_delimiter, parse_table
from arcroute.inputs.text.table import Table
from arcroute.inputs.text.workbook import read_sheets
from arcroute.inputs.traces.fixes import Fixes, NoTrace, Reading
from arcroute.inputs.traces.tables import names
from arcroute.inputs.traces.tables.positions import (
    in_degrees,
    no_positions,
    position_columns,
    read_positions,
)
from arcroute.inputs.traces.tables.rows import fixes_of
from arcroute.options import Options

_SHAPE = re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING)|(\\x|0x)?0[01][0-9a-f]{40}", re.I)
_PAIR = re.compile(r"[^0-9]{0,3}[0-9]+[.,°][^a-df-mp-rt-vx-z]+[0-9][^0-9]{0,4}", re.I)


def _is_header(options: Options, needs_two: bool, cells: list[str]) -> bool:
    """A title above the header may be "Location", and prose may hold an x and a y."""
    if len(cells) > 1000 or not (columns := position_columns(cells, options)):
        return False
    if options.position_columns:
        return True
    if any(
        len(cells[column].split()) > 4 or re.search("[;\t|]", cells[column]) for column in columns
    ):
        return False
    return len(columns) == 2 or (not needs_two and cells[columns[0]].count(",") < 2)


def _delimiter(text: str, options: Options) -> tuple[str, bool] | None:
    """With whether the header has two columns for the position."""
    for needs_two, marks in (True, DELIMITERS), (False, DELIMITERS), (True, " "):
        for least in 2, 1:

            def is_header(cells: list[str], least: int = least, two: bool = needs_two) -> bool:
                return len(cells) >= least and _is_header(options, two, cells)

            if delimiter := find_delimiter(text, is_header, marks):
                return delimiter, needs_two
    return None


def _opening(head: bytes, options: Options) -> str:
    return head.decode(encoding_of(head, options.encoding), "replace").replace("\r", "\n")


def is_table(head: bytes, options: Options) -> bool:
    text = _opening(head, options)
    return "\0" not in text[:20] and _delimiter(text, options) is not None


def read_delimited(reading: Reading) -> list[Fixes]:
    options = reading.options
    text = read_unless_unicode(reading.path, options.encoding, reading.notes)
    size_limits.require_at_most(text.count("\n"), size_limits.ITEMS, "lines", reading.place)
    delimiter, needs_two = _delimiter(text, options) or (",", True)
    is_header = partial(_is_header, options, needs_two)
    if (table := parse_table(text, reading.place, is_header, delimiters=delimiter)) is None:
        raise what_is_amiss(reading)
    del text
    return _read(table, reading)


def what_is_amiss(reading: Reading) -> InputError:
    """With a file that is in no format that we know."""
    head = read_head(reading.path)
    text = _opening(head, reading.options).strip()
    cause = "is not GPX, FIT, TCX, a GIS layer, or a table with positions"
    if not text:
        cause = "the file is empty"
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "is an old or a locked workbook. Save it as .xlsx or .csv"
    elif "\0" not in text:
        rows = [
            next(csv.reader([line[:10_000]], delimiter=mark))
            for line in text.split("\n")[:20]
            for mark in DELIMITERS
        ]
        if len(header := max(rows, key=len)) > 1 and text[0] not in "<{[":
            table = Table(reading.place, [name.strip() for name in header], [], [])
            cause = no_positions(table, reading.options)
        else:
            cause += f". It begins {quoted(text)}"
    return InputError(f"{reading.place}: {cause}.")


def read_workbook(reading: Reading) -> list[Fixes]:
    for needs_two in True, False:
        tables = read_sheets(reading.path, None, partial(_is_header, reading.options, needs_two))
        if tables:
            return [
                replace(fixes, vehicle=fixes.vehicle or (title if len(tables) > 1 else ""))
                for title, table in tables.items()
                for fixes in _read(table, reading)
            ]
    raise NoTrace("has no sheet with a latitude and a longitude. See --position-columns")


def _read(table: Table, reading: Reading) -> list[Fixes]:
    columns = position_columns(table.header, reading.options)
    if len(columns) == 1:
        # "Location" may as well hold an address.
        others = [] if reading.options.position_columns else names.usual(table.header, "pair")
        for column in [*columns, *others]:
            cells = [cell for cell in names.cells(table, column)[:1000] if cell]
            if any(map(_SHAPE.match, cells)):
                from arcroute.inputs.maps.gis.in_memory import layer_of_wkt  # Slow to import.
                from arcroute.inputs.traces.layers import fixes_of_layer

                return fixes_of_layer(layer_of_wkt(table, column), [column], reading)
            if any(_PAIR.fullmatch(cell[:80]) for cell in cells):
                columns = [column]
                break
        else:
            raise NoTrace(no_positions(table, reading.options))
    points = in_degrees(read_positions(table, columns, reading), None, reading)
    return fixes_of(table, points, columns, reading)
