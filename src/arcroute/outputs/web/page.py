"""The page that shows a plan."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.model import formatting
from arcroute.model.arrays import NONE
from arcroute.model.plan import Plan, Route, deadhead_share
from arcroute.outputs.directions import directions
from arcroute.outputs.drawing import Drawing, colour
from arcroute.outputs.web.chart import chart
from arcroute.outputs.web.document import placed, write_document


def write(plan: Plan, path: Path) -> None:
    data, scripts = _data(Drawing(plan)), ("routes.js", "panel.js")
    write_document(path, plan.name or "Plan", "routes.html", scripts, data, chart=chart(plan))


def _data(drawing: Drawing) -> dict[str, Any]:
    plan, atlas = drawing.plan, drawing.atlas

    item_of = dict(zip(atlas.links.tolist(), range(len(atlas.links)), strict=True))
    return {
        "geographic": atlas.geographic,
        "credit": drawing.caption,
        "summary": _summary(plan),
        "points": placed(drawing.points, drawing.atlas),
        "places": {kind: placed(spots, drawing.atlas) for kind, spots in drawing.places().items()},
        "priorities": [formatting.completion(*priority) for priority in plan.priorities],
        "offsets": drawing.offsets.tolist(),
        "routes": [_route(drawing, index, route) for index, route in enumerate(plan.routes)],
        "unserved": [
            {
                "street": item_of.get(e.link),
                "name": e.label,
                "reason": e.reason,
            }
            for e in plan.unserved
        ],
    }


def _summary(plan: Plan) -> list[str]:
    parts = [formatting.counted(len(plan.routes), "route"), *_measures(plan)]
    if plan.optimal:
        return [*parts, "optimal"]
    return (
        parts
        if plan.gap is None
        else [*parts, f"at most {math.ceil(1000 * plan.gap) / 10}% above the optimum"]
    )


def _measures(work: Plan | Route) -> list[str]:
    parts = [
        f"cost {formatting.amount(work.cost)}"
        if work.distance is None
        else formatting.distance(work.distance)
    ]
    if work.duration is not None:
        parts.append(formatting.duration(work.duration))
    share = deadhead_share(work.routes if isinstance(work, Plan) else [work])
    return [*parts, f"{share:.0%} deadhead"]


def _route(drawing: Drawing, index: int, route: Route) -> dict[str, Any]:
    drives = route.links != NONE
    dumps = int(route.unloads.sum())
    clocks = route.clocks
    streets = np.full(len(drives), NONE)
    streets[drives] = drawing.atlas.items(route.links[drives])
    return {
        "colour": colour(index),
        "name": ", ".join(filter(None, (f"Route {index + 1}", route.label))),
        "summary": [
            *_measures(route),
            f"load {formatting.amount(round(route.load, 1))}",
            *([formatting.counted(dumps, "dump")] if dumps else []),
        ],
        "streets": streets.tolist(),
        "backwards": route.backwards.astype(int).tolist(),
        "served": (route.served != NONE).astype(int).tolist(),
        "times": None if route.times is None else route.times.tolist(),
        "directions": [
            {
                "step": move.steps.start,
                "manoeuvre": move.manoeuvre,
                "clock": None if clocks is None else formatting.clock(clocks[move.steps.start]),
                "street": move.street,
                "action": move.action,
                "size": formatting.amount(round(move.cost, 3))
                if move.length is None
                else formatting.distance(move.length),
            }
            for move in directions(drawing, route)
        ],
    }
