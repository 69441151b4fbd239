"""Networks in the General Modeling Network Specification: link.csv and the tables beside it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from arcroute.errors import InputError
from arcroute.inputs.maps.gmns.folder import Folder, tables_beside
from arcroute.options import Options

if TYPE_CHECKING:
    from arcroute.inputs.maps.streets import Streets

_ENDS = re.compile(rb"from[ _]?node", re.I), re.compile(rb"to[ _]?node", re.I)


def recognises(path: Path) -> bool:
    """A folder, a zip file, or link.csv itself with node.csv beside it."""
    try:
        folder = Folder(path)
        if path.name.lower() == "link.csv" and not folder.has("node"):
            return False
        head = folder.head("link").replace(b"\0", b"")
    except (OSError, InputError):
        return False  # The reader of whatever else it may be names the fault.
    return all(end.search(head) for end in _ENDS)


def read(path: Path, options: Options, notes: list[str]) -> "Streets":
    from arcroute.inputs.maps.gmns.links import streets_of  # Slow to import.

    return streets_of(Folder(path), options, notes)


def files(path: Path) -> list[Path]:
    """Those that the network is read from."""
    return list(tables_beside(path).values()) or [path]
