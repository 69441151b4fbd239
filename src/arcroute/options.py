"""The options that turn a file into a problem: one list for flags, jobs, the API and plans."""

import difflib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from arcroute.errors import InputError
from arcroute.quantities import Quantity, quantity, rate


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError
    return str(value)


def _count(value: Any) -> int:
    if isinstance(value, bool) or int(value) != float(value) or not 0 < int(value) <= 10**6:
        raise ValueError
    return int(value)


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError
    return bool(value)


def _place(value: Any) -> str:
    """A node's id, or a pair of coordinates. An id of any type is found by its spelling."""
    if isinstance(value, list | tuple):
        return str(tuple(item.item() if hasattr(item, "item") else item for item in value))
    return str(value)


def _places(value: Any) -> tuple[str, ...]:
    """A list is several places, unless it is two decimal numbers. A tuple is one."""
    is_point = (
        isinstance(value, list) and len(value) == 2 and any(isinstance(v, float) for v in value)
    )
    return tuple(map(_place, value if isinstance(value, list) and not is_point else [value]))


def _listed(convert: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda value: tuple(map(convert, value if isinstance(value, list | tuple) else [value]))


def _vehicle(value: Any) -> "VehicleOptions":
    """From a number, a table, or text such as "name=van, count=2, capacity=3t"."""
    if isinstance(value, str) and "=" in value:
        pairs = (part.partition("=") for part in re.split(r",\s*(?=[\w-]+=[^=])", value))
        value = {key.strip(): text.strip() for key, _, text in pairs}
    return VehicleOptions.parse(value if isinstance(value, Mapping) else {"count": value})


def _option(
    metavar: str | None,
    summary: str,
    convert: Callable[[Any], Any] = _text,
    expected: str = "text",
    default: Any = None,
) -> Any:
    about = {"metavar": metavar, "summary": summary, "convert": convert, "expected": expected}
    return field(default=default, metadata=about)


def _choice(choices: tuple[str, ...], summary: str) -> Any:
    expected = "one of " + ", ".join(choices)
    return _option("|".join(choices), summary, lambda v: choices[choices.index(v)], expected)


def _amount(metavar: str, summary: str, *kinds: str) -> Any:
    return _option(metavar, summary, quantity(*kinds, zero=True), "a number from zero")


def _limit(metavar: str, summary: str, example: str, *kinds: str) -> Any:
    return _option(
        metavar, summary, quantity(*kinds, infinite=True), f"above zero, such as {example}, or inf"
    )


def _speed(summary: str) -> Any:
    return _option("SPEED", summary, quantity("speed"), "above zero, such as 12km/h")


def _column(what: str) -> Any:
    return _option("NAME", f"the column of {what}")


def _switch(summary: str) -> Any:
    return _option(None, summary, _flag, "true or false", default=False)


def _several(metavar: str, summary: str, convert: Callable[[Any], Any], expected: str) -> Any:
    return _option(metavar, f"{summary}; may be repeated", convert, expected, default=())


@dataclass(frozen=True, kw_only=True)
class _Shared:
    """What can be said of one type of vehicle, or of all. None means not given."""

    capacity: Quantity | None = _limit(
        "Q|inf", "what a vehicle holds", "900, 9t or 30km", "mass", "volume", "length"
    )
    depot: tuple[str, ...] = _several(
        "PLACE", "where routes start: NODE, LAT,LON or anywhere", _places, "a place"
    )
    end: str | None = _option("PLACE", "where routes end, if not at their depot", _place, "a place")
    max_duration: Quantity | None = _limit("TIME", "of a route", "8h", "time")
    max_distance: Quantity | None = _limit("LENGTH", "of a route", "80km", "length")
    fixed_cost: Quantity | None = _amount("COST", "of each route", "length", "time")

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """From typed values or their spellings, refusing unknown names and bad values."""
        known = {option.name: option.metadata for option in fields(cls)}
        parsed = {}
        for key, value in values.items():
            if (name := str(key).replace("-", "_")) not in known:
                raise unknown_key(str(key), known)
            if value is not None:
                try:
                    parsed[name] = known[name]["convert"](value)
                except InputError:
                    raise
                except (TypeError, ValueError, OverflowError):
                    expected = known[name]["expected"]
                    raise InputError(f'{flag(name)} must be {expected}, not "{value}".') from None
        return cls(**parsed)

    def given(self) -> dict[str, Any]:
        """The options that were set, as JSON can hold them and `parse` reads them."""
        values = ((o.name, getattr(self, o.name), o.default) for o in fields(self))
        return {name: _plain(value) for name, value, default in values if value != default}


@dataclass(frozen=True, kw_only=True)
class VehicleOptions(_Shared):
    name: str | None = _option("NAME", "")
    count: int | None = _option("N", "", _count, "a whole number from 1")
    use: str | None = _option("CONDITION", "")
    serve: str | None = _option("CONDITION", "")


@dataclass(frozen=True, kw_only=True)
class Options(_Shared):
    """`unit_demand` here is `--unit-demand` on the command line."""

    vehicles: tuple[VehicleOptions, ...] = _several(
        "N|TYPE",
        'how many, or a type such as "name=van,count=2,capacity=3t"',
        _listed(_vehicle),
        "a number or a type",
    )
    dump: tuple[str, ...] = _several("PLACE", "where to unload or refill", _places, "a place")
    dump_time: Quantity | None = _amount("TIME", "of each visit to a dump", "time")
    refill: bool = _switch("vehicles leave full, and need no dump on the way home")
    minimize: str | None = _choice(
        ("distance", "time", "vehicles", "makespan"), "default: distance"
    )
    compact: Quantity | None = _amount("WEIGHT", "prefer compact routes; try 1")
    priority: tuple[str, ...] = _several(
        "CONDITION", 'a class of streets, as in "class = main within 2h"', _listed(_text), "text"
    )
    allow_unserved: bool = _switch("serve as much as fits, highest priority first")
    unit_demand: bool = _switch("make every demand 1, so that the capacity counts tasks")

    profile: str | None = _choice(("drive", "bike", "walk"), "who travels (default: drive)")
    serve: str | None = _option("CONDITION", 'the streets to serve, as in "highway = primary"')
    area: str | None = _option("FILE", "serve only the streets within its polygons")
    area_where: str | None = _option("CONDITION", "which of the area's polygons to use")
    closed: str | None = _option("CONDITION", "streets that no vehicle may use")
    service: str | None = _choice(
        ("once", "each-side", "each-lane"), "passes a street (default: once)"
    )
    each_side: str | None = _option("CONDITION", "the streets that need a pass for each side")
    each_lane: str | None = _option("CONDITION", "the streets that need a pass for each lane")
    working_side: str | None = _choice(
        ("right", "left"), "of the vehicle (default: the driving side)"
    )
    one_way_sides: str | None = _choice(
        ("once", "twice"), "passes for a one-way street's sides (default: once)"
    )
    demand_rate: Quantity | None = _option(
        "RATE", "demand by length, as in 40kg/km", rate, "a rate such as 40kg/km"
    )
    demand_points: str | None = _option(
        "FILE", "a layer of bins or addresses, which make the demand"
    )
    point_demand: str | None = _option("Q|COLUMN", "of each of those points (default: 1)", str)
    beat_column: str | None = _column("fixed beats, each of which is one route")

    u_turns: str | None = _choice(
        ("allow", "penalize", "dead-ends"), "default: penalize when driving on a map"
    )
    u_turn_cost: Quantity | None = _amount(
        "COST", "the penalty for a U-turn (default: that of 100 m)", "length", "time"
    )
    cross_turn_cost: Quantity | None = _amount(
        "COST", "a penalty for turning across traffic", "length", "time"
    )
    driving_side: str | None = _choice(("right", "left"), "default: right")
    speed: Quantity | None = _speed("one speed for every street")
    service_speed: Quantity | None = _speed("the highest speed while serving")

    layer: str | None = _option("NAME", "the layer or sheet of the streets")
    nodes: str | None = _option("FILE", "a table of node coordinates")
    crs: str | None = _option("CRS", "the coordinate system, such as EPSG:27700, or none")
    snap: Quantity | None = _amount(
        "METRES", "join line ends this close to a line (default: 1)", "length"
    )
    join_crossings: bool = _switch("join lines where they merely cross")
    from_column: str | None = _column("first nodes")
    to_column: str | None = _column("second nodes")
    cost_column: str | None = _column("costs or lengths")
    back_cost_column: str | None = _column("costs from the second node to the first")
    demand_column: str | None = _column("demands")
    required_column: str | None = _column("flags for the streets to serve")
    oneway_column: str | None = _column("one-way codes")
    oneway_codes: str | None = _option("CODES", 'their meanings, as in "F=forward,T=backward"')
    speed_column: str | None = _column("speeds")
    speed_unit: str | None = _choice(("km/h", "mph"), "of that column (default: km/h)")
    lanes_column: str | None = _column("numbers of lanes")
    name_column: str | None = _column("street names")
    id_column: str | None = _column("your own street ids")
    geometry_column: str | None = _column("WKT")
    decimal: str | None = _choice(("point", "comma"), "the decimal mark, where a table is unclear")
    encoding: str | None = _option("NAME", "the encoding of a text file that is not Unicode")

    def files(self) -> dict[str, str]:
        """The options that name a file."""
        names = (o.name for o in fields(self) if o.metadata["metavar"] == "FILE")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def relative_to(self, folder: Path) -> "Options":
        """With files named from `folder`, so that a plan can move together with its inputs."""
        moved: dict[str, Any] = {}
        for name, file in self.files().items():
            try:
                moved[name] = Path(
                    os.path.relpath(Path(file).resolve(), folder.resolve())
                ).as_posix()
            except ValueError:  # On another drive.
                moved[name] = str(Path(file).resolve())
        return replace(self, **moved)

    def found_from(self, folder: Path) -> "Options":
        """The reverse of `relative_to`."""
        moved: dict[str, Any] = {name: str(folder / file) for name, file in self.files().items()}
        return replace(self, **moved)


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


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    near = difflib.get_close_matches(key.replace("-", "_").lower(), list(known), n=1, cutoff=0.4)
    return InputError(
        f'"{key}" is not an option.' + (f' Did you mean "{near[0]}"?' if near else "")
    )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
