"""What the rows of the streets say, whichever column or tag says it."""

import numpy as np

from arcroute.inputs.maps.streets import Streets, Tags
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.decoding import number
from arcroute.model.arrays import Bools, Floats, Objects, objects
from arcroute.options import Options


def rows_where(streets: Streets, condition: str, option: str, options: Options) -> Bools:
    units = not options.is_version_1
    return select(streets.table, condition, option, tags=streets.tags, units=units)


def rows_chosen(streets: Streets, condition: str, option: str, options: Options) -> Bools:
    """The same with a warning if there are none, as a misspelt value is no error."""
    if not (rows := rows_where(streets, condition, option, options)).any():
        streets.warnings.append(f"No street meets the condition of {option}.")
    return rows


def names_of(streets: Streets) -> Objects | None:
    names = streets.attributes.names
    if streets.tags is None:
        return None if names is None else objects(names)
    pairs = zip(names or [""] * len(streets.tags), streets.tags, strict=True)
    return objects(name or _name(tags) for name, tags in pairs)


def tagged(streets: Streets, key: str, *values: str) -> Bools:
    if streets.tags is None:
        return np.zeros(len(streets.table), bool)
    return np.array([tags.get(key) in values for tags in streets.tags], bool)


def levels_of(streets: Streets) -> Floats:
    """0 for the ground. A bridge or a tunnel is off it, whatever its layer says."""
    if streets.tags is None:
        return np.zeros(len(streets.table))
    return np.array([_level(tags) for tags in streets.tags], float)


def end_levels_of(streets: Streets) -> Floats:
    """Of each row's first and last vertex, or NaN."""
    cells = ([t.get("layer:from", ""), t.get("layer:to", "")] for t in streets.tags or ())
    if not (levels := [[number(cell) if cell else None for cell in pair] for pair in cells]):
        return np.full((len(streets.table), 2), np.nan)
    return np.array(levels, float)


def _name(tags: Tags) -> str:
    circle = "roundabout" if tags.get("junction") == "roundabout" else ""
    return tags.get("name") or tags.get("ref") or circle


def _level(tags: Tags) -> float:
    if "layer" in tags and (level := number(tags["layer"])) and abs(level) < 100:
        return level
    is_under = tags.get("tunnel", "no") not in ("no", "building_passage")
    return (tags.get("bridge", "no") != "no") - is_under
