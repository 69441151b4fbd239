"""The options that turn a file into a problem: one list for flags, jobs, the API and plans."""

import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import Field, dataclass, fields, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from arcroute.errors import InputError
from arcroute.model.units import Quantity, rate
from arcroute.options import kinds
from arcroute.options.corrections import read_correction
from arcroute.options.keys import flag, plain_key, unknown_key, with_plain_keys
from arcroute.options.periods import read_zone
from arcroute.options.schedule import phrases

OF_OUTPUTS = "units", "paper", "tiles", "max_cues"
"""The options that only say how a plan is shown."""
OF_TRACES = (
    "since", "until", "timezone", "date_order", "time_column", "position_columns", "trace_crs",
    "vehicle_column", "working",
)  # fmt: skip
"""Those that say how GPS traces are read."""
COMMON = (
    "depot", "dump", "area", "profile", "vehicles", "capacity", "demand_rate", "service",
    "service_speed", "max_duration", "max_distance", "dump_time", "start", "days", "minimize",
    "serve",
)  # fmt: skip
"""Those that come first in `--help` and in the app."""
_GROUPS = {
    "capacity": "the fleet and its goal",
    "serve": "what to serve",
    "window": "the clock, with --start",
    "days": "the calendar",
    "u_turns": "the rules of the road",
    "layer": "reading the input",
    "done": "GPS traces",
    "units": "showing the plan",
}
"""By the option that starts each."""
_DONE = {"done", "done_tasks"}


def _vehicle(value: Any) -> "VehicleOptions":
    """From a number, a table, or text such as "name=van, count=2, capacity=3t"."""
    if isinstance(value, str) and "=" in value:
        pairs = (part.partition("=") for part in re.split(r",\s*(?=[\w-]+=[^=])", value))
        value = {key.strip(): text.strip() for key, _, text in pairs}
    values = value if isinstance(value, Mapping) else {"count": value}
    others = {o.name for o in fields(Options)} - {o.name for o in fields(VehicleOptions)}
    for key in sorted(others.intersection(map(plain_key, values))):
        raise InputError(f'"{key}" is not for one type of vehicle. Put it above [[vehicles]].')
    return VehicleOptions.parse(values)


@dataclass(frozen=True, kw_only=True)
class _Shared:
    """What can be said of one type of vehicle, or of all. None means not given."""

    capacity: Quantity | None = kinds.limit(
        "Q|inf", "what a vehicle holds", "900, 9t or 30km", "mass", "volume", "length"
    )
    depot: tuple[str, ...] = kinds.several(
        "PLACE", "where routes start: NODE, LAT,LON or anywhere", kinds.places, "a place"
    )
    end: str | None = kinds.option(
        "PLACE", "where routes end, if not at their depot", kinds.place, "a place"
    )
    start: Quantity | None = kinds.option(
        "HH:MM", "when routes leave", phrases.read_start, "a time of day"
    )
    max_duration: Quantity | None = kinds.limit("TIME", "of a route", "8h", "time")
    max_distance: Quantity | None = kinds.limit("LENGTH", "of a route", "80km", "length")
    fixed_cost: Quantity | None = kinds.amount("COST", "of each route", "length", "time")
    profile: str | None = kinds.choice(
        ("drive", "truck", "bike", "walk"), "who travels (default: drive)"
    )
    height: Quantity | None = kinds.size("LENGTH", "3.8m", "length")
    width: Quantity | None = kinds.size("LENGTH", "2.5m", "length")
    length: Quantity | None = kinds.size("LENGTH", "10m", "length")
    weight: Quantity | None = kinds.size("WEIGHT", "18t", "mass")

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """From typed values or their spellings, refusing unknown names and bad values."""
        known = {option.name: option.metadata for option in fields(cls)}
        parsed = {}
        for name, value in with_plain_keys(values).items():
            if name not in known:
                raise unknown_key(name, known)
            if value is not None:
                try:
                    parsed[name] = known[name]["convert"](value)
                except InputError:
                    raise
                except (TypeError, ValueError, OverflowError):
                    cause = f'{flag(name)} must be {known[name]["expected"]}, not "{value}".'
                    hint = " Write a number with no comma." * bool(re.match(r"\d+,\d", str(value)))
                    raise InputError(cause + hint) from None
        return cls(**parsed)

    def given(self) -> dict[str, Any]:
        """The options that were set, as JSON can hold them and `parse` reads them."""
        values = ((o.name, getattr(self, o.name), o.default) for o in fields(self))
        return {name: _plain(value) for name, value, default in values if value != default}


@dataclass(frozen=True, kw_only=True)
class VehicleOptions(_Shared):
    name: str | None = kinds.option("NAME", "")
    count: int | None = kinds.option("N", "", kinds.count, "a whole number from 1")
    use: str | None = kinds.option("CONDITION", "")
    serve: str | None = kinds.option("CONDITION", "")


@dataclass(frozen=True, kw_only=True)
class Options(_Shared):
    """`unit_demand` here is `--unit-demand` on the command line."""

    vehicles: tuple[VehicleOptions, ...] = kinds.several(
        "N|TYPE",
        'how many, or a type such as "name=van,count=2,capacity=3t"',
        kinds.listed(_vehicle),
        "a number or a type",
    )
    dump: tuple[str, ...] = kinds.several(
        "PLACE", "where to unload or refill", kinds.places, "a place"
    )
    dump_time: Quantity | None = kinds.amount("TIME", "of each visit to a dump", "time")
    refill: bool = kinds.switch("vehicles leave full, and need no dump on the way home")
    minimize: str | None = kinds.choice(
        ("distance", "time", "vehicles", "makespan"), "default: distance"
    )
    compact: Quantity | str | None = kinds.option(
        "auto|WEIGHT",
        "auto, the default, makes districts on a map for up to 1% more; 0 does not",
        kinds.auto_or_amount,
        "auto, or a number from zero",
    )
    priority: tuple[str, ...] = kinds.several(
        "CONDITION",
        'a class of streets, as in "class = main within 2h"',
        kinds.listed(kinds.text),
        "text",
    )
    allow_unserved: bool = kinds.switch("serve as much as fits, highest priority first")
    unit_demand: bool = kinds.switch("make every demand 1, so that the capacity counts tasks")

    serve: str | None = kinds.option("CONDITION", 'the streets to serve, as in "highway = primary"')
    area: str | None = kinds.file("serve only the streets within its polygons")
    area_where: str | None = kinds.option("CONDITION", "which of the area's polygons to use")
    open: str | None = kinds.option("CONDITION", "streets to use and serve, whatever their access")
    closed: str | None = kinds.option("CONDITION", "streets that no vehicle may use")
    correct: tuple[str, ...] = kinds.several(
        "CHANGE",
        'to one street: close, open, serve, skip or two-way LAT,LON, or "one-way POINT to POINT"',
        kinds.listed(kinds.checked(read_correction)),
        'text such as "close 43.7384,7.4246"',
    )
    service: str | None = kinds.choice(
        ("once", "each-side", "each-lane"), "passes a street (default: once)"
    )
    each_side: str | None = kinds.option("CONDITION", "the streets that need a pass for each side")
    each_lane: str | None = kinds.option("CONDITION", "the streets that need a pass for each lane")
    working_side: str | None = kinds.choice(
        ("right", "left"), "of the vehicle (default: the driving side)"
    )
    one_way_sides: str | None = kinds.choice(
        ("once", "twice"), "passes for a one-way street's sides (default: once)"
    )
    demand_rate: Quantity | None = kinds.option(
        "RATE", "demand by length, as in 40kg/km", rate, "a rate such as 40kg/km"
    )
    demand_points: str | None = kinds.file("a layer of bins or addresses, which make the demand")
    point_demand: str | None = kinds.option("Q|COLUMN", "of each of those points (default: 1)", str)
    beat_column: str | None = kinds.column("fixed beats, each of which is one route")

    window: tuple[str, ...] = kinds.several(
        "RULE",
        'when to serve, as in "class = main [not] between 06:00 and 07:30"',
        kinds.listed(kinds.checked(phrases.read_window)),
        "text",
    )
    window_column: tuple[str, ...] = kinds.several(
        "NAME|FROM,TO",
        "the column of windows, or those of their ends, of streets or demand points",
        kinds.listed(kinds.joined),
        "text",
    )
    breaks: tuple[str, ...] = kinds.several(
        "RULE",
        'as in "30min after 4h" or "30min between 11:30 and 13:30"',
        kinds.listed(kinds.checked(phrases.read_break)),
        "text",
    )
    dump_hours: tuple[str, ...] = kinds.several(
        "HH:MM-HH:MM",
        "when dumps are open: once for all, or once for each",
        kinds.listed(kinds.checked(phrases.read_dump_hours)),
        "text such as 07:00-15:00",
    )

    days: str | None = kinds.option("DAYS", "the working days, as in Mon-Fri", kinds.days)
    weeks: int | None = kinds.option(
        "N", "after which the days repeat (default: 1)", kinds.count, "a whole number from 1"
    )
    frequency_column: str | None = kinds.column("visits, such as 2 or weekly; or none")
    day_column: str | None = kinds.column("the days that streets have now; or none")
    pattern: tuple[str, ...] = kinds.several(
        "DAYS",
        "days that a street may get, as in Mon,Thu (default: the most even)",
        kinds.listed(kinds.joined),
        "text",
    )
    day_change_cost: Quantity | None = kinds.amount(
        "COST", "lets a street's day change, at this price", "length", "time"
    )
    daily_demand: bool = kinds.switch("demands are for one day, and build up between visits")
    split_kerbs: bool = kinds.switch("a street's kerbs and lanes may have different days")

    u_turns: str | None = kinds.choice(
        ("allow", "penalize", "dead-ends"), "default: penalize when driving on a map"
    )
    u_turn_cost: Quantity | None = kinds.amount(
        "COST", "the penalty for a U-turn (default: that of 100 m)", "length", "time"
    )
    cross_turn_cost: Quantity | None = kinds.amount(
        "COST", "a penalty for turning across traffic", "length", "time"
    )
    driving_side: str | None = kinds.choice(("right", "left"), "default: right")
    speed: Quantity | None = kinds.speed("one speed for every street")
    limit_share: Quantity | None = kinds.option(
        "SHARE",
        "of a speed limit, that traffic averages (default: 0.8)",
        kinds.share,
        "from 0.01 to 1",
    )
    service_speed: Quantity | None = kinds.speed("the highest speed while serving")

    layer: str | None = kinds.option("NAME", "the layer or sheet of the streets")
    schema: str | Mapping[str, Any] | None = kinds.option(
        "NAME", "the publisher whose columns these are, or none", kinds.name_or_table, "a name"
    )
    nodes: str | None = kinds.file("a table of node coordinates")
    crs: str | None = kinds.option("CRS", "the coordinate system, such as EPSG:27700, or none")
    snap: Quantity | None = kinds.amount(
        "METRES", "join line ends this close to a line (default: 1)", "length"
    )
    join_crossings: bool = kinds.switch("join lines where they merely cross")
    keep_duplicates: bool = kinds.switch("take a street that is drawn twice for two streets")
    from_column: str | None = kinds.column("first nodes")
    to_column: str | None = kinds.column("second nodes")
    cost_column: str | None = kinds.column("costs or lengths")
    back_cost_column: str | None = kinds.column("costs from the second node to the first")
    demand_column: str | None = kinds.column("demands")
    required_column: str | None = kinds.column("flags for the streets to serve")
    oneway_column: str | None = kinds.column("one-way codes")
    oneway_codes: str | None = kinds.option("CODES", 'their meanings, as in "F=forward,T=backward"')
    speed_column: str | None = kinds.column("speeds")
    speed_unit: str | None = kinds.choice(("km/h", "mph"), "of that column (default: km/h)")
    lanes_column: str | None = kinds.column("numbers of lanes")
    class_column: str | None = kinds.column("road classes")
    level_column: str | None = kinds.column("levels, such as 1 for a bridge")
    name_column: str | None = kinds.column("street names")
    id_column: str | None = kinds.column("your own street ids")
    geometry_column: str | None = kinds.column("WKT")
    decimal: str | None = kinds.choice(
        ("point", "comma"), "the decimal mark, where a table is unclear"
    )
    encoding: str | None = kinds.option("NAME", "the encoding of a text file that is not Unicode")

    done: tuple[str, ...] = kinds.several(
        "TRACE",
        "plan only what these GPS traces, or a folder or zip of them, have not done",
        kinds.listed(kinds.file_name),
        "the name of a file",
    )
    done_tasks: str | None = kinds.option(
        "NUMBERS",
        "what was done, as a plan stores it: 1-5,9 or none",
        kinds.numbers,
        "numbers such as 1-5,9, or none",
    )
    since: str | None = kinds.moment("count only the fixes from this date or time on")
    until: str | None = kinds.moment("count only the fixes up to this date or time")
    timezone: str | None = kinds.option(
        "ZONE",
        "of times that state none, and of the report (default: this computer's)",
        kinds.checked(read_zone),
        "a zone such as Europe/London, UTC or +01:00",
    )
    date_order: str | None = kinds.choice(
        ("dmy", "mdy"), "where a date such as 01/02/26 is unclear"
    )
    time_column: str | None = kinds.option(
        "NAME|DATE,TIME", "the column of a trace's times, or its two; or none", kinds.joined
    )
    position_columns: str | None = kinds.option(
        "LAT,LON", "the columns of a trace's positions, with y first", kinds.joined
    )
    trace_crs: str | None = kinds.option("CRS", "of a trace that is not in degrees")
    vehicle_column: str | None = kinds.column("a trace's vehicles; or none")
    working: str | None = kinds.option(
        "CONDITION", 'the fixes that count, as in "spreader = on"; or none, for all'
    )

    units: str | None = kinds.choice(
        ("metric", "imperial"), "of what people read (default: those of the other options)"
    )
    paper: str | None = kinds.choice(("a4", "letter"), "of the route book (default: a4)")
    tiles: str | None = kinds.option(
        "ADDRESS|none",
        "of the page's base map, with {z}, {x} and {y}",
        kinds.tile_address,
        "none, or an http or https address with {z}, {x} and {y}",
    )
    max_cues: int | None = kinds.option(
        "N", "in one FIT course (default: 200)", kinds.count, "a whole number from 1"
    )

    is_version_1: ClassVar[bool] = False

    @property
    def has_start(self) -> bool:
        return any(own.start is not None for own in (self, *self.vehicles))

    def files(self) -> list[str]:
        return named_files(self.given())

    def relative_to(self, folder: Path) -> "Options":
        """With files named from `folder`, so that a plan can move together with its inputs."""

        def relative(file: str) -> str:
            try:
                return Path(os.path.relpath(Path(file).resolve(), folder.resolve())).as_posix()
            except ValueError:  # On another drive.
                return str(Path(file).resolve())

        return self.with_files(relative)

    def found_from(self, folder: Path) -> "Options":
        """The reverse of `relative_to`."""
        return self.with_files(lambda file: str(locate(file, folder)))

    def with_files(self, renamed: Callable[[str], str]) -> "Options":
        named = ((name, getattr(self, name)) for name in _OF_FILES)
        moved: dict[str, Any] = {name: renamed(file) for name, file in named if file is not None}
        return replace(self, done=tuple(map(renamed, self.done)), **moved)


_OF_FILES = [option.name for option in fields(Options) if option.metadata["metavar"] == "FILE"]


@dataclass(frozen=True, kw_only=True)
class Version1Options(Options):
    """They read a file as it was read for plans and certificates of version 1.

    Those know links and nodes by number, so they can be checked only against that very reading.
    """

    is_version_1: ClassVar[bool] = True


def grouped() -> Iterator[tuple["Field[Any]", str]]:
    """Each option, with the title of its group."""
    title = ""
    for option in fields(Options):
        yield option, (title := _GROUPS.get(option.name, title))


def named_files(given: Mapping[str, Any]) -> list[str]:
    return [file for name in (*_OF_FILES, "done") for file in values_of(given.get(name))]


def values_of(given: Any) -> list[Any]:
    """Of an option that may repeat, or be missing."""
    return given if isinstance(given, list) else [] if given is None else [given]


def as_text(value: Any) -> str:
    """One value of `Options.given`, as a flag takes it."""
    if isinstance(value, dict):
        return ",".join(f"{key}={part}" for key, part in value.items())
    return str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value] if len(value) > 1 else _plain(value[0])
    if isinstance(value, VehicleOptions):
        return value.given()
    if isinstance(value, Quantity):
        return value.text or (
            "inf" if value == math.inf else int(value) if value.is_integer() else float(value)
        )
    return value


def overridden(options: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The two ways to say what is done count as one option."""
    dropped = _DONE if _DONE & given.keys() else ()
    return {**{key: value for key, value in options.items() if key not in dropped}, **given}


def locate(name: str, folder: Path) -> Path:
    """A file that a job or a plan names, though Windows or macOS spelt its name."""
    spellings = name, name.replace("\\", "/")
    forms = (unicodedata.normalize(form, text) for text in spellings for form in ("NFC", "NFD"))
    return next(filter(os.path.exists, (folder / form for form in (name, *forms))), folder / name)
