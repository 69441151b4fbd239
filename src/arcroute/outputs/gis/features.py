"""A plan as GIS features: its steps, its pauses, its streets' days, and the unserved streets."""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, Floats
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.saved.json_text import plain_id
from arcroute.outputs.text import wording
from arcroute.outputs.text.phrases import compass
from arcroute.outputs.timetable import services

Feature: TypeAlias = tuple[dict[str, Any], Floats]
"""Its properties, and a line or one point."""
CALENDAR = (
    "street_id", "name", "days", "days_left", "days_right", "left_side", "routes", "link",
    "length_m", "from", "to",
)  # fmt: skip


def route_features(drawing: Drawing) -> Iterator[Feature]:
    """Each line runs the way that it is driven."""
    has_clock = drawing.plan.has_clock
    for index, route in enumerate(drawing.plan.routes):
        steps = np.flatnonzero(route.links != NONE)
        trips = 1 + np.cumsum(route.unloads)
        clock, whose = route.clocks, _route(drawing.plan, index)
        for step, item in zip(
            steps.tolist(), drawing.atlas.items(route.links[steps]).tolist(), strict=True
        ):
            properties = {
                **whose,
                "trip": int(trips[step]),
                "sequence": step + 1,
                "served": bool(route.served[step] != NONE),
                **street_properties(drawing.atlas, item),
                "cost": tidy(route.costs[step]),
                "start_s": None if clock is None else round(float(clock[step]), 1),
            }
            if has_clock and clock is not None and route.times is not None:
                properties |= _clocks(route, clock[step], clock[step] + route.times[step])
            yield properties, drawing.line(route, step)


def pause_features(drawing: Drawing) -> Iterator[Feature]:
    has_clock = drawing.plan.has_clock
    for index, route in enumerate(drawing.plan.routes):
        for pause, spot in drawing.pauses(route):
            properties = {
                **_route(drawing.plan, index),
                "sequence": pause.step + 1,
                "pause": pause.kind,
                "instruction": wording.pause(drawing.plan, route, pause),
                "duration_s": round(pause.seconds, 1),
                "start_s": round(pause.begins, 1),
            }
            yield properties | (_clocks(route, pause.begins, pause.ends) if has_clock else {}), spot


def calendar_features(drawing: Drawing) -> Iterator[Feature]:
    """Left and right are seen along the line."""
    plan = drawing.plan
    for link, service in services(plan).items():
        line = drawing.atlas.line(item := drawing.atlas.item(link))
        properties = street_properties(drawing.atlas, item) | {
            "days": wording.day_list(plan, service.days),
            "routes": ", ".join(str(index + 1) for index in sorted(service.routes)),
            "from": plain_id(service.ends[0]),
            "to": plain_id(service.ends[1]),
        }
        if kerbs := service.by_kerb:
            left, right = (wording.day_list(plan, days) for days in kerbs)
            properties |= {"days_left": left, "days_right": right}
            east, north = (line[-1] - line[0]) * (1, drawing.stretch)
            if drawing.atlas.geographic and (east or north):
                properties["left_side"] = compass(math.degrees(math.atan2(east, north)) - 90)
        yield {name: properties.get(name) for name in CALENDAR}, line


def unserved_features(drawing: Drawing) -> Iterator[Feature]:
    reasons = {entry.link: entry.reason for entry in drawing.plan.unserved}
    for item in drawing.unserved_items.tolist():
        yield (
            {
                "route": None,  # For a planner to fill in.
                **street_properties(drawing.atlas, item),
                "reason": reasons[drawing.atlas.links[item]],
            },
            drawing.atlas.line(item),
        )


def _route(plan: Plan, index: int) -> dict[str, Any]:
    route = plan.routes[index]
    day = {"day": wording.day_of(plan, route)} if plan.days else {}
    return {"route": index + 1, **day, "vehicle": route.label}


def _clocks(route: Route, begins: float, ends: float) -> dict[str, str]:
    start = route.start
    return {"start_clock": wording.when(start, begins), "end_clock": wording.when(start, ends)}


def street_properties(atlas: Atlas, item: int) -> dict[str, Any]:
    return {
        "street_id": None if atlas.ids is None else atlas.ids[item],
        "name": None if atlas.names is None else atlas.names[item],
        "link": int(atlas.links[item]) + 1,
        "length_m": None if atlas.lengths is None else float(atlas.lengths[item]),
    }
