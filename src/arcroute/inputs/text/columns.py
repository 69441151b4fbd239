"""Which column of a table holds what."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import CUT_SHORT, Table, as_code, spell
from arcroute.model.units import Quantity, unit
from arcroute.options import Options
from arcroute.options.keys import flag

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
_POSTGIS_NAMES = "wkbgeometry", "stastext"
_FIRST_WINS = "speed", "name", "id"
"""No route depends on these roles, so the likeliest column is taken without asking."""
_NODE = "(node|nd|junction|jct|junc|jnct|intersection|int|vertex|point|pt)"
_STREET = "(full|street|str|st|road|rd|linear|segment|way)"
# Matched against a name's words, joined by spaces.
_HINTS = {
    "from": rf"(f|fr|frm|from|start|begin|beg|source|origin) ?({_NODE} ?(id|no|num|number)?|id)",
    "to": rf"(t|to|end|target|dest|destination) ?({_NODE} ?(id|no|num|number)?|id)",
    "cost": r"(?!.*\b(max|limit|reverse|back|kerb|curb|sidewalk))"
    r".*(length|distance|\b(len|dist|cost)\b).*|km|miles|feet|kilomet(re|er)s",
    "demand": r".*demand.*|(load|quantity|qty) (in )?(kg|t|tonnes|tons|lbs?|l|litres|liters|m3)",
    "required": r"(service|must|to|is) (required|serve|served)|required (flag|service|yn)",
    "speed": r"(?!.*(hump|bump|cam|cat|zone|unit|source|id\b)).*(speed|\b(spd|mph|kph|kmh)\b).*"
    r"|posted( limit)?",
    "name": rf"({_STREET} ?)+(name?|nm)( full)?|full ?st(reet)?|stra(ss|ß)e(nname)?|straatnaam"
    "|nom( de)?( la)? (rue|voie)",
}
_WORD = re.compile(r"[mM]3|[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_GLUED = re.compile("(?<=length|height|weight|demand)(?=[a-z]+$)|(?<=distance)(?=[a-z]+$)")


def plain(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def words(name: str) -> list[str]:
    """SEGMENT_LENGTH and SegmentLength each have two."""
    return [word.lower() for word in _WORD.findall(name[:100].replace("³", "3"))]


def unit_in(name: str, *kinds: str) -> Quantity | None:
    """The unit that ends a name, as in "Length (km)", or else one that starts it."""
    parts = _GLUED.sub(" ", " ".join(words(name))).split()
    if "per" in parts or "/" in name:
        return None
    # In a name, these are more often a street, the left, and a preposition.
    found = (unit(word) for word in parts[-1:] + parts[:1] if word not in ("st", "lt", "in"))
    return next((one for one in found if one and one.kind in kinds), None)


def without_unit(name: str, kind: str) -> str:
    found = unit_in(name, kind)
    return plain(name).removesuffix(found.text).removesuffix("in") if found else plain(name)


def counted(table: Table, column: int, most: int) -> Counter[str] | None:
    """How often each code occurs; None if there are more than `most` kinds."""
    values, counts, start = table.columns[column], Counter[str](), 0
    while start < len(values):
        part = values[start : (start := 4 * start + 2 * most)]
        try:
            found = Counter(part)
        except TypeError:  # Lists.
            return None
        for value, count in found.items():
            is_empty = value is CUT_SHORT or (isinstance(value, float) and value != value)
            counts["" if is_empty else as_code(spell(value))] += count
        if len(counts) > most:
            return None
    return counts


def named(header: Sequence[str], name: str) -> list[int]:
    exact = [column for column, title in enumerate(header) if title == name]
    return exact or [column for column, title in enumerate(header) if plain(title) == plain(name)]


def column_named(table: Table, name: str, option: str) -> int:
    if found := named(table.header, name):
        return found[0]
    near = difflib.get_close_matches(name, table.own_header, n=1)
    advice = (
        f"Did you mean {quoted(near[0])}?" if near else f"There are {_listed(table.own_header)}."
    )
    raise InputError(f"{table.source}: there is no column {quoted(name)} for {option}. {advice}")


def chosen_name(role: str, options: Options) -> str | None:
    name: str | None = getattr(options, f"{role}_column", None)
    return name


def candidates(header: Sequence[str], role: str, options: Options) -> list[int]:
    """The columns that the option names or, without it, that have a usual name for the role."""
    if (chosen := chosen_name(role, options)) is not None:
        return named(header, chosen)
    names, usual = [plain(name) for name in header], _USUAL_NAMES.get(role, role).split()
    found = [column for wanted in usual for column, name in enumerate(names) if name == wanted]
    if role == "geometry" and not found and not options.is_version_1:
        return [column for column, name in enumerate(names) if name in _POSTGIS_NAMES]
    if role in _FIRST_WINS:
        return found[:1]
    return [column for column in found if names[column] == usual[0]] or sorted(found)


def hinted(header: Sequence[str], role: str, options: Options) -> list[int]:
    """The columns whose names contain a known word for the role."""
    if role not in _HINTS or chosen_name(role, options) is not None or options.is_version_1:
        return []
    hint = re.compile(_HINTS[role])
    return [column for column, name in enumerate(header) if hint.fullmatch(" ".join(words(name)))]


def likely_columns(header: Sequence[str], role: str, options: Options) -> list[int]:
    """Those of a usual name, or else the only one that hints at the role."""
    if found := candidates(header, role, options):
        return found
    return found if len(found := hinted(header, role, options)) == 1 else []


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
            f"{table.source}: there is no {role} column. Name one of {_listed(table.own_header)} "
            f"with {option}."
        )
    return found[0] if found else None


def _listed(header: Sequence[str]) -> str:
    return ", ".join(map(quoted, header[:40])) + (" and more" if len(header) > 40 else "") or "none"
