"""Which column of a table holds what."""

import re
from collections.abc import Sequence

from arcroute.errors import InputError
from arcroute.options import Options, flag
from arcroute.readers.text import quoted

_USUAL_NAMES = {
    "from": "from u node1 source fromnode startnode start tail fromid origin nodea fnode",
    "to": "to v node2 target tonode endnode end head toid destination nodeb tnode",
    "cost": "cost length distance weight dist len shapelength shapeleng lengthm metres meters",
    "demand": "demand load quantity qty",
    "required": "required req serve isrequired",
}


def plain(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def candidates(header: Sequence[str], role: str, options: Options) -> list[int]:
    """The columns that the option names or, without it, that have a usual name for the role."""
    names = [plain(name) for name in header]
    if (chosen := getattr(options, f"{role}_column")) is not None:
        exact = [column for column, name in enumerate(header) if name == chosen]
        return exact or [column for column, name in enumerate(names) if name == plain(chosen)]
    usual = [role] if role in names else _USUAL_NAMES[role].split()
    return [column for column, name in enumerate(names) if name in usual]


def find_column(
    header: Sequence[str], role: str, options: Options, source: str, *, needed: bool = False
) -> int | None:
    found = candidates(header, role, options)
    option, chosen = flag(f"{role}_column"), getattr(options, f"{role}_column")
    if len(found) > 1:
        names = " and ".join(quoted(header[column]) for column in found)
        raise InputError(
            f"{source}: {names} could each be the {role} column. Choose with {option}."
        )
    if not found and (needed or chosen is not None):
        missing = f"no {role} column" if chosen is None else f"no column {quoted(chosen)}"
        names = ", ".join(map(quoted, header))
        raise InputError(f"{source}: there is {missing}. Name one of {names} with {option}.")
    return found[0] if found else None
