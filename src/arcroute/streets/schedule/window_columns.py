"""Windows from the columns of streets or of demand points."""

import re
from functools import cache

from arcroute.errors import InputError
from arcroute.inputs.text.columns import named, plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table, spell
from arcroute.options import Options
from arcroute.options.schedule.times import Hours, read_hours, read_span
from arcroute.streets.schedule.cells import matching, read_cells, reads_any

_WINDOW = "((time|service|collection|sweep|sweeping|delivery)?window|tw)"
_ONE = re.compile(rf"{_WINDOW}s?\d?|timewindo|(service|collection|sweep|sweeping)hours")
_NOTHING = re.compile("^(-|n/?a|none|null|any)$", re.I)
_ENDS = {
    "from": "to",
    "start": "end",
    "begin": "end",
    "open": "close",
    "opens": "closes",
    "earliest": "latest",
    "early": "late",
    "fro": "to",  # A Shapefile cuts names to ten letters.
    "sta": "end",
}
_FIRST = re.compile(rf"({_WINDOW}\d?|time)({'|'.join(_ENDS)})\d?|earliest(time)?|(from|start)time")


def window_columns(
    table: Table, options: Options, notes: list[str], warnings: list[str]
) -> dict[str, tuple[int, ...]]:
    """One column, or those of the two ends, for each --window-column that the table has."""
    if options.window_column:
        found = {text: _named(table, text) for text in options.window_column if text != "none"}
        return {text: columns for text, columns in found.items() if columns}
    if not options.has_start:
        return {}
    usual: list[tuple[int, ...]] = []
    unread = []
    for column in matching(table, _ONE):
        if reads_any(table, column, read_hours):
            usual.append((column,))
        elif any(map(spell, table.columns[column])):
            unread.append(table.header[column])
    for column in matching(table, _FIRST):
        name = plain(table.header[column])
        seconds = (name.replace(first, second) for first, second in _ENDS.items() if first in name)
        for other in [c for second in seconds for c in named(table.header, second)][:1]:
            if "time" in name and "window" not in name:  # As likely those of a survey or a sign.
                unread.append(f"{table.header[column]},{table.header[other]}")
            else:
                usual.append((column, other))
    found = {",".join(table.header[column] for column in own): own for own in usual}
    notes += (f"Read {quoted(text)} as windows. See --window-column." for text in found)
    warnings += (
        f"{quoted(text)} was not read. To use it, give --window-column." for text in unread
    )
    return found


def read_windows(table: Table, columns: tuple[int, ...], rows: list[int]) -> dict[int, Hours]:
    if len(columns) == 1:
        return read_cells(table, columns[0], rows, read_hours)
    cells = [table.cells(column, needed=False) for column in columns]
    read, found = cache(read_span), {}
    for row in rows:
        # The number 8.3 is not the text 8.30.
        values = (table.columns[column][row] for column in columns)
        ends = [
            value if isinstance(value, float) and own[row] else _NOTHING.sub("", own[row])
            for value, own in zip(values, cells, strict=True)
        ]
        try:
            found[row] = Hours() if ends == ["", ""] else Hours((read(*ends),))
        except InputError as error:
            said = (
                f"{table.header[c]} {quoted(own[row])}"
                for c, own in zip(columns, cells, strict=True)
            )
            raise table.error(row, f"{' to '.join(said)}: {error}") from None
    return found


def _named(table: Table, text: str) -> tuple[int, ...]:
    for names in [text], text.split(",", 1):
        if all(found := [named(table.header, name.strip()) for name in names]):
            return tuple(columns[0] for columns in found)
    return ()
