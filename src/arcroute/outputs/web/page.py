"""The page that shows a plan."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.model import formatting
from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route, deadhead_share
from arcroute.outputs.directions import rows
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.palette import colour
from arcroute.outputs.text import wording
from arcroute.outputs.text.units import Units
from arcroute.outputs.timetable import Day, working_days
from arcroute.outputs.web.chart import chart
from arcroute.outputs.web.document import base_data, placed, write_document


def write(plan: Plan, path: Path) -> None:
    write_document(path, plan.name or "Plan", "routes", page_data(plan), chart=chart(plan))


def page_data(plan: Plan, *, directions: bool = True) -> dict[str, Any]:
    """What `drawRoutes` and the panel take. Only the panel needs the directions, which are slow.

    A street is an index into `links`, which holds the network's links, counted from 0.
    """
    drawing = Drawing(plan)
    atlas = drawing.atlas
    item_of = dict(zip(atlas.links.tolist(), range(len(atlas.links)), strict=True))
    return {
        **base_data(plan, atlas.geographic, drawing.caption),
        "summary": _summary(plan, drawing.units),
        "points": placed(drawing.points, drawing.atlas),
        "places": {kind: placed(spots, drawing.atlas) for kind, spots in drawing.places.items()},
        "notes": _notes(plan),
        "days": [_day(drawing, index, day) for index, day in enumerate(working_days(plan))],
        "names": None if atlas.names is None else atlas.names.tolist(),
        "links": atlas.links.tolist(),
        "offsets": drawing.offsets.tolist(),
        "routes": [
            _route(drawing, index, route)
            | {"directions": _directions(drawing, route) if directions else []}
            for index, route in enumerate(plan.routes)
        ],
        "unserved": [
            {
                "street": item_of.get(e.link),
                "name": e.label,
                "reason": e.reason,
            }
            for e in plan.unserved
        ],
    }


def _summary(plan: Plan, units: Units) -> list[str]:
    parts = [formatting.counted(len(plan.routes), "route"), *_measures(plan, units)]
    if plan.days:
        parts[:1] = (
            f"{parts[0]} over {wording.days_worked(plan)}",
            wording.vehicles(plan.vehicles, True),
        )
    if plan.optimal:
        return [*parts, "optimal"]
    return (
        parts
        if plan.gap is None
        else [*parts, f"at most {math.ceil(1000 * plan.gap) / 10}% above the optimum"]
    )


def _notes(plan: Plan) -> list[str]:
    changes = [] if plan.changed_days is None else [wording.changed_days(plan.changed_days)]
    return [*wording.priorities(plan), *_waiting(plan.routes), *changes]


def _waiting(routes: Sequence[Route]) -> list[str]:
    return [f"waiting {wording.waiting(routes)}"] if any(r.waiting for r in routes) else []


def _day(drawing: Drawing, index: int, day: Day) -> dict[str, Any]:
    plan, units = drawing.plan, drawing.units
    summary = [formatting.counted(len(day.routes), "vehicle")]
    if day.routes:
        summary += [] if plan.distance is None else [units.distance(day.total("distance"))]
        summary += [] if plan.duration is None else [formatting.duration(day.total("duration"))]
        summary.append(f"load {units.load(day.total('load'))}")
    return {"name": day.name, "colour": colour(index), "summary": summary}


def _measures(work: Plan | Route, units: Units) -> list[str]:
    parts = [
        f"cost {formatting.amount(work.cost)}"
        if work.distance is None
        else units.distance(work.distance)
    ]
    if work.duration is not None:
        parts.append(formatting.duration(work.duration))
    share = deadhead_share(work.routes if isinstance(work, Plan) else [work])
    return [*parts, f"{share:.0%} deadhead"]


def _route(drawing: Drawing, index: int, route: Route) -> dict[str, Any]:
    drives = route.links != NONE
    dumps = int(route.unloads.sum())
    clocks, (size, *measures) = route.clocks, _measures(route, drawing.units)
    streets = np.full(len(drives), NONE)
    streets[drives] = drawing.atlas.items(route.links[drives])
    return {
        "colour": drawing.colours[index],
        "name": wording.route_name(drawing.plan, index, labelled=True),
        "day": route.day,
        "summary": [
            size,
            *filter(None, [wording.hours(route)]),
            *measures,
            f"load {drawing.units.load(route.load)}",
            *([formatting.counted(dumps, "dump")] if dumps else []),
            *_waiting([route]),
        ],
        "streets": streets.tolist(),
        "backwards": route.backwards.astype(int).tolist(),
        "served": (route.served != NONE).astype(int).tolist(),
        "start": route.start and tidy(route.start),
        "duration": route.duration,
        "clocks": None if clocks is None else clocks.round(6).tolist(),
        "pauses": [
            {
                "kind": pause.kind,
                "at": placed(spot, drawing.atlas),
                "words": [
                    wording.when(route.start, pause.begins),
                    wording.pause(drawing.plan, route, pause),
                ],
            }
            for pause, spot in drawing.pauses(route)
        ],
    }


def _directions(drawing: Drawing, route: Route) -> list[dict[str, Any]]:
    return [_direction(route, move, drawing.units) for move in rows.directions(drawing, route)]


def _direction(route: Route, move: rows.Direction, units: Units) -> dict[str, Any]:
    size = formatting.amount(round(move.cost, 3))
    size = size if move.length is None else units.distance(move.length)
    return {
        "step": move.steps.start,
        "text": move.text,
        "clock": None if move.begins is None else wording.when(route.start, move.begins),
        "action": move.action,
        "size": size if move.length or (move.length is None and move.cost) else "",
    }
