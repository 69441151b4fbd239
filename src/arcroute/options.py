"""The options that turn a file into a problem: one list for the API, the flags and saved plans."""

import difflib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from arcroute.errors import InputError


def _positive(value: Any) -> float:
    if isinstance(value, bool) or not float(value) > 0:
        raise ValueError
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError
    return str(value)


def _finite(value: Any) -> float:
    if isinstance(value, bool) or not 0 <= float(value) <= 1e12:
        raise ValueError
    return float(value)


def _speed(value: Any) -> float:
    return _finite(_positive(value))


def _place(value: Any) -> str:
    """A node's id, or a pair of coordinates. An id of any type is found by its spelling."""
    if isinstance(value, list | tuple):
        return str(tuple(getattr(item, "item", lambda item=item: item)() for item in value))
    return str(value)


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError
    return bool(value)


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
    return _option(
        "|".join(choices),
        summary,
        lambda value: choices[choices.index(value)],
        "one of " + ", ".join(choices),
    )


def _amount(metavar: str, summary: str) -> Any:
    return _option(metavar, summary, _finite, "a number from zero")


def _column(what: str) -> Any:
    return _option("NAME", f"the column of {what}")


def _switch(summary: str) -> Any:
    return _option(None, summary, _flag, "true or false", default=False)


@dataclass(frozen=True, kw_only=True)
class Options:
    """`unit_demand` here is `--unit-demand` on the command line. None means not given."""

    capacity: float | None = _option(
        "Q|inf", "what a vehicle holds, in place of the file's", _positive, "above zero, or inf"
    )
    depot: str | None = _option(
        "NODE|LAT,LON", "where routes start and end", _place, "a node's id, or a point"
    )
    unit_demand: bool = _switch("make every demand 1, so that the capacity counts tasks")

    profile: str | None = _choice(("drive", "bike", "walk"), "who travels (default: drive)")
    serve: str | None = _option("CONDITION", 'the streets to serve, as in "highway = primary"')
    area: str | None = _option("FILE", "serve only the streets within its polygons")
    area_where: str | None = _option("CONDITION", "which of the area's polygons to use")
    u_turns: str | None = _choice(
        ("allow", "penalize", "dead-ends"), "default: penalize when driving on a map"
    )
    u_turn_cost: float | None = _amount("COST", "the penalty for a U-turn (default: that of 100 m)")
    cross_turn_cost: float | None = _amount("COST", "a penalty for turning across traffic")
    driving_side: str | None = _choice(("right", "left"), "default: right")
    speed: float | None = _option("KMH", "one speed for every street", _speed, "above zero")

    layer: str | None = _option("NAME", "the layer or sheet of the streets")
    nodes: str | None = _option("FILE", "a table of node coordinates")
    crs: str | None = _option("CRS", "the coordinate system, such as EPSG:27700, or none")
    snap: float | None = _amount("METRES", "join line ends this close to a line (default: 1)")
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
    name_column: str | None = _column("street names")
    id_column: str | None = _column("your own street ids")
    geometry_column: str | None = _column("WKT")
    decimal: str | None = _choice(("point", "comma"), "the decimal mark, where a table is unclear")
    encoding: str | None = _option("NAME", "the encoding of a text file that is not Unicode")

    @staticmethod
    def parse(values: Mapping[str, Any]) -> "Options":
        """Options from typed values or their spellings, refusing unknown names and bad values."""
        known = {option.name: option.metadata for option in fields(Options)}
        parsed = {}
        for name, value in values.items():
            if name not in known:
                near = difflib.get_close_matches(name, known, n=1)
                advice = f' Did you mean "{near[0]}"?' if near else ""
                raise InputError(f'"{name}" is not an option.{advice}')
            if value is not None:
                try:
                    parsed[name] = known[name]["convert"](value)
                except (TypeError, ValueError, OverflowError):
                    expected = known[name]["expected"]
                    raise InputError(f'{flag(name)} must be {expected}, not "{value}".') from None
        return Options(**parsed)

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

    def given(self) -> dict[str, Any]:
        """The options that were set, as JSON can hold them."""
        values = ((o.name, getattr(self, o.name), o.default) for o in fields(self))
        return {name: _plain(value) for name, value, default in values if value != default}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return "inf" if value == math.inf else int(value) if value.is_integer() else value
    return value


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
