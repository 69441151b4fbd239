"""Turn-by-turn directions: a route's steps, grouped by street and by what the vehicle does."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from arcroute.model.arrays import NONE, Floats
from arcroute.model.plan import Plan, Route
from arcroute.model.turns import REVERSAL, REVERSAL_METRES, STRAIGHT
from arcroute.outputs import wording
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.timetable import Pause, pauses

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
    """"serve", "deadhead" or "dump"; or "wait" or "break", which have no steps."""
    cost: float
    length: float | None
    time: float | None
    begins: float | None
    """In seconds from the route's start."""


def directions(drawing: Drawing, route: Route) -> list[Direction]:
    before: dict[int, list[Pause]] = {}
    for pause in pauses(route):
        before.setdefault(pause.step, []).append(pause)
    starts, clocks = list(_changes(drawing, route, before)), route.clocks
    found = []
    for (first, manoeuvre, street), last in zip(
        starts, [s[0] for s in starts[1:]] + [None], strict=False
    ):
        found += [_rest(drawing.plan, route, pause, street) for pause in before.get(first, ())]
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
        cost = float(route.costs[steps].sum())
        begins = None if clocks is None else float(clocks[first])
        found.append(Direction(steps, manoeuvre, street, action, cost, length, time, begins))
    return found


def _rest(plan: Plan, route: Route, pause: Pause, street: str) -> Direction:
    step, kind, begins, seconds = pause
    words, length = wording.pause(route, pause, plan), None if route.lengths is None else 0
    return Direction(slice(step, step), words, street, kind, 0, length, seconds, begins)


def _changes(
    drawing: Drawing, route: Route, paused: Container[int]
) -> Iterator[tuple[int, str, str]]:
    """Each step at which the driver needs to be told something, what, and onto which street."""
    stretch = drawing.stretch
    previous: tuple[str, bool] | None = None
    heading, last_arc, turning_until = None, None, NONE
    for index, step in enumerate(route.walk):
        if step.link is None:
            if step.unloads:
                yield index, "Unload or refill", previous[0] if previous else f"node {step.start}"
                heading = last_arc = None
            else:
                yield index, "Stop", f"node {step.start}"
            previous = None
            continue
        street = _street(drawing, route, index)
        arc = 2 * step.link + int(route.backwards[index])
        line = drawing.line(route, index) * (1, stretch)
        angle = 0.0 if heading is None else (_heading(line) - heading + 180) % 360 - 180

        if last_arc == arc ^ 1:
            yield index, "Make a U-turn", street
        elif index <= turning_until:
            if index in paused or (previous and previous[1] != (step.task is not None)):
                yield index, "Continue", street
        elif heading is not None and (last := _end_of_u_turn(drawing, route, index, angle)) != NONE:
            turning_until = last
            yield index, "Make a U-turn", _street(drawing, route, last)
        elif (
            index in paused
            or previous != (street, step.task is not None)
            or (drawing.is_true and abs(angle) > _NOTICED and street != "roundabout")
        ):
            yield index, _manoeuvre(drawing, line, None if heading is None else angle), street
        previous = (street, step.task is not None)
        heading = _heading(line[::-1]) + 180
        last_arc = arc


def _street(drawing: Drawing, route: Route, step: int) -> str:
    if (names := drawing.atlas.names) is None:
        return f"{route.starts[step]} to {route.ends[step]}"
    return names[drawing.atlas.item(route.links[step])] or "unnamed street"


def _end_of_u_turn(drawing: Drawing, route: Route, first: int, angle: float) -> int:
    """The step that leads back, if a reversal starts with a turn by `angle` onto step `first`."""
    if route.lengths is None or not drawing.atlas.geographic:
        return NONE
    turned, driven, step = angle, 0.0, first
    while abs(turned) <= REVERSAL:
        driven += route.lengths[step]
        is_over = driven > REVERSAL_METRES or step + 1 == len(route.links)
        if is_over or abs(angle) <= STRAIGHT or route.links[step + 1] in (NONE, route.links[step]):
            return NONE
        if _street(drawing, route, step) == "roundabout":
            return NONE
        line, following = (drawing.line(route, s) * (1, drawing.stretch) for s in (step, step + 1))
        headings = _heading(line), _heading(line[::-1]) + 180, _heading(following)
        turned += sum((after - before + 180) % 360 - 180 for before, after in pairwise(headings))
        step += 1
    return step


def _manoeuvre(drawing: Drawing, line: Floats, angle: float | None) -> str:
    if not drawing.is_true or (angle is None and not drawing.atlas.geographic):
        return "Go"
    if angle is None:
        return f"Head {compass(_heading(line))}"
    words = next(words for limit, words in _TURNS if abs(angle) < limit)
    return words.format("right" if angle > 0 else "left")


def compass(heading: float) -> str:
    return _COMPASS[round(heading / 45) % 8]


def _heading(line: Floats) -> float:
    """In degrees from north, as the line leaves its first point. A first kink is passed over."""
    offsets = line[1:] - line[0]
    reach = np.hypot(*offsets.T)
    east, north = offsets[np.argmax(reach >= 0.08 * reach.max())]
    return math.degrees(math.atan2(east, north))
