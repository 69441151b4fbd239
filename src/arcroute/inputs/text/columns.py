"""Which column of a table holds what."""

import difflib
import re
from collections.abc import Sequence

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.options import Options, flag

_USUAL_NAMES = {
    "from": "from u node1 source fromnode startnode start tail fromid origin nodea fnode "
    "fromnodeid fromjunction",
    "to": "to v node2 target tonode endnode end head toid destination nodeb tnode tonodeid "
    "tojunction",
    "cost": "cost length distance weight dist len shapelength shapeleng lengthm metres meters",
    "back_cost": "backcost reversecost costback costreverse rcost backwardcost",
    "demand": "demand load quantity qty",
    "required": "required req serve isrequired",
    "geometry": "geometry wkt geom thegeom wktgeom geometrywkt linestring",
    "oneway": "oneway onewaydir isoneway directed direction traveldir dirtravel trafdir flow dir",
    "speed": "speed speedkph speedkmh kmh kph speedmph mph maxspeed speedlimit",
    "lanes": "lanes numlanes nlanes lanecount nooflanes",
    "name": "fullname roadname rdname street streetname stname name label trail road",
    "id": "id osmid segmentid linkid edgeid streetid objectid fid globalid",
}
_FIRST_WINS = "speed", "name", "id"
"""No route depends on these roles, so the likeliest column is taken without asking."""


def plain(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def named(header: Sequence[str], name: str) -> list[int]:
    exact = [column for column, title in enumerate(header) if title == name]
    return exact or [column for column, title in enumerate(header) if plain(title) == plain(name)]


def column_named(table: Table, name: str, option: str) -> int:
    if found := named(table.header, name):
        return found[0]
    near = difflib.get_close_matches(name, table.header, n=1)
    advice = f"Did you mean {quoted(near[0])}?" if near else f"There are {_listed(table.header)}."
    raise InputError(f"{table.source}: there is no column {quoted(name)} for {option}. {advice}")


def chosen_name(role: str, options: Options) -> str | None:
    name: str | None = getattr(options, f"{role}_column")
    return name


def candidates(header: Sequence[str], role: str, options: Options) -> list[int]:
    """The columns that the option names or, without it, that have a usual name for the role."""
    if (chosen := chosen_name(role, options)) is not None:
        return named(header, chosen)
    names, usual = [plain(name) for name in header], _USUAL_NAMES[role].split()
    found = [column for wanted in usual for column, name in enumerate(names) if name == wanted]
    if role in _FIRST_WINS:
        return found[:1]
    return [column for column in found if names[column] == usual[0]] or sorted(found)


def find_column(
    table: Table,
    role: str,
    options: Options,
    *,
    needed: bool = False,
    among: list[int] | None = None,
) -> int | None:
    """The one column for a role, of all that are likely or of `among`. "none" turns a role off."""
    found = candidates(table.header, role, options) if among is None else among
    option, chosen = flag(f"{role}_column"), chosen_name(role, options)
    if len(found) > 1:
        names = " and ".join(quoted(table.header[column]) for column in found)
        raise InputError(
            f"{table.source}: {names} could each be the {role} column. Choose with {option}."
        )
    if not found and chosen not in (None, "none"):
        return column_named(table, str(chosen), option)
    if not found and needed:
        raise InputError(
            f"{table.source}: there is no {role} column. Name one of {_listed(table.header)} with "
            f"{option}."
        )
    return found[0] if found else None


def _listed(header: Sequence[str]) -> str:
    return ", ".join(map(quoted, header[:40])) + (" and more" if len(header) > 40 else "") or "none"
