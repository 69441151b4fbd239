"""Turn-by-turn directions: a route's steps, grouped by street and by what the vehicle does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import NONE, Floats
from arcroute.model.plan import Route
from arcroute.outputs.drawing import Drawing

_COMPASS = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
_TURNS = (25, "Continue"), (50, "Bear {}"), (135, "Turn {}"), (181, "Turn sharp {}")
_NOTICED = 50
"""On a street that keeps its name, a smaller change of heading needs no direction."""


@dataclass(frozen=True)
class Direction:
    steps: slice
    manoeuvre: str
    street: str
    action: str
    """"serve", "deadhead" or "dump"."""
    cost: float
    length: float | None
    time: float | None


def directions(drawing: Drawing, route: Route) -> list[Direction]:
    starts = list(_changes(drawing, route))
    found = []
    for (first, manoeuvre, street), last in zip(
        starts, [s[0] for s in starts[1:]] + [None], strict=False
    ):
        steps = slice(first, last or len(route.links))
        length, time = (
            None if v is None else float(v[steps].sum()) for v in (route.lengths, route.times)
        )
        action = (
            "dump"
            if route.unloads[first]
            else "deadhead"
            if route.served[first] == NONE
            else "serve"
        )
        found.append(
            Direction(
                steps, manoeuvre, street, action, float(route.costs[steps].sum()), length, time
            )
        )
    return found


def _changes(drawing: Drawing, route: Route) -> Iterator[tuple[int, str, str]]:
    """Each step at which the driver needs to be told something, what, and onto which street."""
    names, stretch = drawing.atlas.names, drawing.stretch
    previous: tuple[str, bool] | None = None
    heading, last_arc = None, None
    for index, step in enumerate(route.walk):
        if step.link is None:
            if step.unloads:
                yield index, "Unload or refill", previous[0] if previous else f"node {step.start}"
                heading = last_arc = None
            else:
                yield index, "Stop", f"node {step.start}"
            previous = None
            continue
        street = "" if names is None else names[drawing.atlas.item(step.link)]
        street = street or (
            "unnamed street" if names is not None else f"{step.start} to {step.end}"
        )
        arc = 2 * step.link + int(route.backwards[index])
        line = drawing.line(route, index) * (1, stretch)
        angle = 0.0 if heading is None else (_heading(line) - heading + 180) % 360 - 180

        if last_arc == arc ^ 1:
            yield index, "Make a U-turn", street
        elif previous != (street, step.task is not None) or (
            drawing.is_true and abs(angle) > _NOTICED and street != "roundabout"
        ):
            yield index, _manoeuvre(drawing, line, None if heading is None else angle), street
        previous = (street, step.task is not None)
        heading = _heading(line[::-1]) + 180
        last_arc = arc


def _manoeuvre(drawing: Drawing, line: Floats, angle: float | None) -> str:
    if not drawing.is_true or (angle is None and not drawing.atlas.geographic):
        return "Go"
    if angle is None:
        return f"Head {_COMPASS[round(_heading(line) / 45) % 8]}"
    words = next(words for limit, words in _TURNS if abs(angle) < limit)
    return words.format("right" if angle > 0 else "left")


def _heading(line: Floats) -> float:
    """In degrees from north, as the line leaves its first point. A first kink is passed over."""
    offsets = line[1:] - line[0]
    reach = np.hypot(*offsets.T)
    east, north = offsets[np.argmax(reach >= 0.08 * reach.max())]
    return math.degrees(math.atan2(east, north))
