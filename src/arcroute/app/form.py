"""The form, made from the one list of options; its presets; and which field an error belongs to."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import Field, fields
from typing import Any

from arcroute.errors import InputError
from arcroute.model.units import quantity
from arcroute.options import COMMON, Options, as_text, flag, grouped, values_of

PRESETS: dict[str, dict[str, Any]] = {
    "Waste collection": {
        "profile": "truck",
        "service": "each-side",
        "demand_rate": "250kg/km",
        "capacity": "9t",
        "max_duration": "8h",
        "service_speed": "5km/h",
    },
    "Gritting": {
        "profile": "truck",
        "demand_rate": "120kg/km",
        "capacity": "6t",
        "max_duration": "3h",
        "service_speed": "30km/h",
    },
    "Sweeping": {"service": "each-side", "max_duration": "7h", "service_speed": "8km/h"},
    "Every street by bike": {"profile": "bike", "max_distance": "60km"},
}
"""Figures to start from, which a planner is to replace with their own."""

_LABELS = {
    "profile": "Who travels",
    "vehicles": "Vehicles",
    "max_duration": "Longest shift",
    "max_distance": "Longest route",
    "service": "Passes a street",
    "demand_rate": "Load by length",
    "service_speed": "Speed while serving",
    "dump_time": "Time at a dump",
    "start": "Start time",
    "days": "Working days",
    "serve": "Streets to serve",
    "minimize": "Aim",
    "crs": "Coordinate system",
    "trace_crs": "Coordinate system of traces",
    "oneway_column": "One-way column",
    "oneway_codes": "One-way codes",
    "u_turns": "U-turns",
    "u_turn_cost": "U-turn cost",
    "correct": "Corrections",
    "since": "From",
    "until": "To",
}
_EXAMPLES = {
    "capacity": "9t",
    "vehicles": "as many as needed",
    "max_duration": "8h",
    "max_distance": "80km",
    "demand_rate": "250kg/km",
    "service_speed": "5km/h",
    "dump_time": "20min",
    "start": "06:30",
    "days": "Mon-Fri",
}
_HIDDEN = "tiles", "done_tasks"
_NOT_OF_THE_STREETS = "time_column", "vehicle_column"


def describe() -> dict[str, Any]:
    described = [
        _field(own) | {"group": title} for own, title in grouped() if own.name not in _HIDDEN
    ]
    return {"fields": described, "common": COMMON, "presets": list(PRESETS)}


def label(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").capitalize()


def _field(option: "Field[Any]") -> dict[str, Any]:
    name, shape = option.name, option.metadata["metavar"]
    if shape is None:
        kind = "switch"
    elif shape in ("FILE", "TRACE"):
        kind = "file"
    elif name.endswith("_column") and shape == "NAME" and name not in _NOT_OF_THE_STREETS:
        kind = "column"
    else:
        kind = "condition" if shape == "CONDITION" else "choice" if shape.islower() else "text"
    return {
        "name": name,
        "flag": flag(name),
        "label": label(name),
        "help": option.metadata["summary"].removesuffix("; may be repeated"),
        "kind": kind,
        "choices": shape.split("|") if kind == "choice" else [],
        "repeats": option.default == (),
        "example": _EXAMPLES.get(name, ""),
    }


def as_typed(options: Mapping[str, Any]) -> dict[str, Any]:
    """What each field shows: a switch's state, or a line for each value."""
    return {
        name: value if value is True else "\n".join(map(as_text, values_of(value)))
        for name, value in options.items()
    }


def with_preset(options: Mapping[str, Any], name: str, has_demands: bool) -> dict[str, Any]:
    """In place of any other preset. Demands that the data state are kept."""
    if name not in PRESETS:
        raise InputError(f'There is no preset "{name}".')
    replaced = {key for preset in PRESETS.values() for key in preset}
    preset = {k: v for k, v in PRESETS[name].items() if not (has_demands and k == "demand_rate")}
    return {key: value for key, value in options.items() if key not in replaced} | preset


def preset_of(options: Mapping[str, Any]) -> str | None:
    """The one that the options still follow."""
    return next(
        (
            name
            for name in PRESETS
            if any(with_preset(options, name, has) == options for has in (False, True))
        ),
        None,
    )


def wrong_values(options: Mapping[str, Any]) -> dict[str, str]:
    errors = {}
    for name, value in options.items():
        try:
            Options.parse({name: value})
        except InputError as error:
            errors[name] = str(error)
    return errors


def field_of(error: str, given: Iterable[str], changed: Iterable[str]) -> str:
    """The option that a message names or, failing that, the one that was just changed."""
    given, changed = list(given), list(changed)
    flags = re.findall(r"--[a-z-]+", error)
    named = [option.name for option in fields(Options) if flag(option.name) in flags]
    spoken = [name for name in given if re.search(rf"\b{re.escape(name)}\b", error)]
    likely = [name for name in named if name in given] + [n for n in spoken if n in changed]
    return next(iter([*likely, *changed[: len(changed) == 1], *spoken, *named]), "")


def seconds(text: Any) -> float:
    try:
        return float(quantity("time", zero=True)(text))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f'The time limit must be a time such as 30s, not "{text}".') from None
