"""What a table says of its streets: flags first, then its publisher's schema, then guesses."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from arcroute.inputs.publishers import known, oneway, osm_tags
from arcroute.inputs.publishers.guesses import Guesser
from arcroute.inputs.publishers.schema import DIRECTIONS, ROLES, Rule, fold
from arcroute.inputs.publishers.tagging import Reading, add_tags, looks_like_mph
from arcroute.inputs.text.columns import chosen_name, counted, find_column, named
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.atlas import OSM_CREDIT
from arcroute.options import Options

_FLAGS = {
    "oneway": ["direction"],
    "class": ["class"],
    "level": ["level", "from_level", "to_level", "bridge", "tunnel"],
    "name": ["name", "ref"],
    "speed": [role for role in ROLES if "speed" in role],
    "lanes": [role for role in ROLES if "lanes" in role],
    "from": ["from"],
    "to": ["to"],
    "id": ["id"],
    "cost": ["length"],
}
"""The roles that each option, such as --level-column, takes from a schema."""
_ROLE_OF = {tag: role for role, (tag, _) in ROLES.items() if tag}
_OSM_DIRECTIONS = {"yes", "no", "1", "0", "-1", "reverse", "reversible", "alternating"}
_WIDEST = 1000
"""The most columns whose values are judged. A wider table is mostly empty."""


@dataclass
class Meanings:
    table: Table
    tags: list[dict[str, str]] | None = None
    ways: list[str] | None = None
    """The rows' directions, where no schema gives them."""
    publisher: str | None = None
    credit: str = ""
    roles: dict[str, Reading] = field(default_factory=dict)
    """Those that the publisher fills."""
    used: dict[int, str] = field(default_factory=dict)
    """The role of each column that was read."""
    guessed: dict[str, int] = field(default_factory=dict)
    is_export: bool = False
    """Whether OpenStreetMap named the columns, so that "source" and "direction" are mere tags."""
    is_osmnx: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def column(self, role: str) -> int | None:
        return self.roles[role].columns[0] if role in self.roles else None

    def read(self, reading: Reading, missing: frozenset[str] = frozenset()) -> None:
        role = reading.rule.role
        if ROLES[role][0] or role == "other":
            self.tags = self.tags or [{} for _ in range(len(self.table))]
            self.warnings += add_tags(self.tags, self.table, reading, missing)
            for column in reading.columns:
                self.used.setdefault(column, _said(reading.rule))


def meanings_of(table: Table, options: Options, *, drawn: bool, osmnx: bool = False) -> Meanings:
    """Levels matter only to lines that are `drawn`, and whose junctions are still to be found."""
    found = Meanings(table)
    if options.is_version_1:
        _read_directions(found, options, Guesser(table, {}, found.notes, found.warnings))
        return found
    taken = {role for flag, roles in _FLAGS.items() if chosen_name(flag, options) for role in roles}
    if options.level_column != "none":
        taken -= {"bridge", "tunnel"}
    _read_publisher(found, options, taken, osmnx)
    for role in "class", "level":
        is_new = chosen_name(role, options) and role not in found.roles
        if is_new and (column := find_column(found.table, role, options)) is not None:
            found.read(Reading(Rule(role), (column,)))

    free = [] if found.is_export else [c for c, name in enumerate(table.header) if name][:_WIDEST]
    values = {c: few for c in free if c not in found.used and (few := counted(table, c, 60))}
    guesser = Guesser(table, values, found.notes, found.warnings)
    if "direction" not in found.roles and (options.oneway_column or not found.is_export):
        _read_directions(found, options, guesser)
    guesser.values = {c: few for c, few in values.items() if c not in found.used}
    if not found.is_export:
        for reading in _guesses(guesser, taken | found.roles.keys(), drawn):
            if reading.columns[0] not in found.used:
                found.read(reading)
                found.guessed[reading.rule.role] = reading.columns[0]

    is_implied = found.publisher == "OpenStreetMap"
    for row, tags in enumerate(found.tags or ()):
        if found.ways:
            tags["oneway"] = DIRECTIONS[found.ways[row]]["oneway"]
        elif not is_implied or (options.oneway_column and "direction" not in found.roles):
            tags.setdefault("oneway", "no")
    return found


def _read_publisher(found: Meanings, options: Options, taken: set[str], osmnx: bool) -> None:
    table, chosen = found.table, options.schema
    name = chosen.strip().lower() if isinstance(chosen, str) else None
    if name == "none":
        return
    is_osm = name in ("osm", "openstreetmap") or (osmnx and chosen is None)
    match = None
    if not is_osm:
        match = known.recognised(table) if chosen is None else known.chosen_schema(table, chosen)
    if match is None:
        if tagged := osm_tags.read_tags(table, is_sure=is_osm):
            _take_tags(found, tagged, options, taken)
        return
    found.publisher, found.credit = match.schema.title, match.schema.credit
    found.warnings += match.warnings
    for reading in match.readings:
        if reading.rule.role not in taken or _is_chosen(table, reading, options):
            found.roles[reading.rule.role] = reading
            found.read(_amended(reading, options), match.schema.missing)
    if not options.speed_unit:
        _doubt_speed_unit(found)
    _drop(found, taken)


def _doubt_speed_unit(found: Meanings) -> None:
    for role, (rule, (column, *_)) in found.roles.items():
        is_bare = role.endswith("speed_limit") and not rule.unit and not rule.codes
        if is_bare and looks_like_mph(found.table.cells(column, needed=False)):
            found.warnings.append(
                f"Column {quoted(found.table.header[column])} was read as km/h, but looks like "
                "limits in mph. Say which with --speed-unit."
            )
            return


def _take_tags(found: Meanings, tagged: osm_tags.Tagged, options: Options, taken: set[str]) -> None:
    found.table, found.tags, found.is_osmnx = tagged.table, tagged.tags, tagged.is_osmnx
    found.publisher, found.credit = "OpenStreetMap", OSM_CREDIT
    found.is_export = tagged.ids is not None or tagged.bundle is not None
    odd = {tags.get("oneway", "no").lower() for tags in tagged.tags} - _OSM_DIRECTIONS
    if options.oneway_codes or (odd and odd <= {"y", "n", "b", "f", "t", "ft", "tf"}):
        found.is_export, taken, odd = False, taken | {"direction"}, set()  # The planner's codes.
    if odd and "direction" not in taken:
        found.warnings.append(
            f"The tag oneway has the unknown value {quoted(min(odd))}, which was read as if it "
            "were not there. Say what it means with --oneway-codes."
        )
    for column, key in tagged.keys.items():
        role = _ROLE_OF.get(key, key)
        reading = Reading(Rule(role), (column,))
        if role not in taken or (role != "direction" and _is_chosen(found.table, reading, options)):
            found.roles[role], found.used[column] = reading, role
    if tagged.bundle is not None:
        found.used[tagged.bundle] = "tags"
    if tagged.ids is not None and "id" not in taken:
        found.roles["id"] = Reading(Rule("id"), (tagged.ids,))
    _drop(found, taken)


def _is_chosen(table: Table, reading: Reading, options: Options) -> bool:
    """Whether a flag names the very column of the schema, whose codes then still hold."""
    flag = {"direction": "oneway", "class": "class", "level": "level"}.get(reading.rule.role)
    name = flag and chosen_name(flag, options)
    return bool(name and reading.columns[0] in named(table.header, name))


def _amended(reading: Reading, options: Options) -> Reading:
    rule = reading.rule
    if rule.role == "direction":
        given = {fold(code): DIRECTIONS[way] for code, way in oneway.given_codes(options).items()}
        rule = replace(rule, codes={**rule.codes, **given})
    elif "speed" in rule.role and options.speed_unit:
        rule = replace(rule, unit=options.speed_unit)
    return Reading(rule, reading.columns)


def _drop(found: Meanings, taken: set[str]) -> None:
    for role in taken - found.roles.keys():
        for tags in found.tags or ():
            tags.pop(ROLES[role][0], None)


def _read_directions(found: Meanings, options: Options, guesser: Guesser) -> None:
    if options.profile == "walk" and not options.oneway_column:
        return
    table = found.table
    column = oneway.find_oneway_column(table, options, guesser.values, found.notes, found.warnings)
    if column is not None:
        found.ways = oneway.directions(table, column, options)
        found.used[column], found.guessed["oneway"] = "direction", column


def _guesses(guesser: Guesser, settled: set[str], drawn: bool) -> Iterator[Reading]:
    if "class" not in settled:
        yield from guesser.road_class()
    if "access" not in settled:
        yield from guesser.access()
    if drawn and "from_level" not in settled:
        yield from guesser.end_levels()
    if drawn and "level" not in settled:
        yield from guesser.levels()
    if "lanes" not in settled:
        yield from guesser.lanes()
    for role in ROLES:
        if role.startswith("max_") and role not in settled:
            yield from guesser.limit(role)


def _said(rule: Rule) -> str:
    if rule.role != "other":
        return rule.role
    keys = (key for tags in rule.codes.values() for key in tags)
    return ", ".join(dict.fromkeys(_ROLE_OF.get(key, key) for key in keys))
