"""Users' text within XML, HTML and spreadsheets."""

import csv
import html
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

_FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def legal(text: str) -> str:
    """Without the characters that XML cannot hold in any form."""
    return _FORBIDDEN.sub("\ufffd", text)


def escape(text: str) -> str:
    return html.escape(legal(text))


def as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    if isinstance(cell, datetime):
        return cell.isoformat()
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def write_table(path: Path, header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """As CSV. Spreadsheets take a file for UTF-8 only if it has the byte-order mark."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        table = csv.writer(file)
        table.writerow(header)
        table.writerows([as_text(row.get(name)) for name in header] for row in rows)
