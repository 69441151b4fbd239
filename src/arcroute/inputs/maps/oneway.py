"""The codes by which a table says that a street is one-way."""

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.text.columns import candidates, find_column, plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools
from arcroute.options import Options

_OPEN = {
    "both": (True, True),
    "forward": (True, False),
    "backward": (False, True),
    "closed": (False, False),
}
_SPELLINGS = {
    "both": "0 no false b both two twoway two-way tw none alternating",
    "forward": "1 yes y true ft forward with",
    "backward": "-1 tf reverse backward against",
    "closed": "closed reversible",
}
_CODES = {"": "both"} | {code: way for way, codes in _SPELLINGS.items() for code in codes.split()}
_SURE_NAMES = "oneway", "isoneway", "onewaydir", "directed"


def find_oneway_column(table: Table, options: Options, notes: list[str]) -> int | None:
    """A column with a vague name, such as DIR, counts only if it holds nothing but codes."""
    likely = []
    for column in candidates(table.header, "oneway", options):
        cells = {cell.lower() for cell in table.cells(column, needed=False)}
        codes = _codes(cells, options)
        sure = options.oneway_column or plain(table.header[column]) in _SURE_NAMES
        if sure or cells <= codes.keys():
            likely.append(column)
        else:
            notes.append(
                f"Column {quoted(table.header[column])} was not read as one-way codes, as it holds "
                f"{quoted(min(cells - codes.keys()).upper())}. See --oneway-column."
            )
    return find_column(table, "oneway", options, among=likely)


def open_directions(table: Table, column: int, options: Options) -> Bools:
    """For each row, whether it is open forwards and backwards."""
    cells = [cell.lower() for cell in table.cells(column, needed=False)]
    codes = _codes(set(cells), options)
    for index, cell in enumerate(cells):
        if cell not in codes:
            raise table.error(
                index,
                f"{table.header[column]} {quoted(cell.upper())} is not a clear one-way code. Say "
                'what it means, as in --oneway-codes "F=forward,T=backward,B=both,N=closed".',
            )
    return np.array([_OPEN[codes[cell]] for cell in cells], dtype=bool).reshape(-1, 2)


def _codes(cells: set[str], options: Options) -> dict[str, str]:
    """N, F and T mean different things in different schemes, which the other codes tell apart."""
    codes = dict(_CODES)
    if "b" in cells:
        codes |= {"f": "forward", "t": "backward"}
    codes["n"] = "closed" if cells & {"b", "ft", "tf"} else "both"
    for entry in filter(None, (options.oneway_codes or "").lower().split(",")):
        code, _, meaning = (part.strip() for part in entry.partition("="))
        if meaning not in _OPEN:
            raise InputError(
                f"--oneway-codes: {quoted(entry)} is not CODE=MEANING, with one of the meanings "
                f"{', '.join(_OPEN)}."
            )
        codes[code] = meaning
    return codes
