"""One HTML file that shows the plan, and needs no network. Leaflet comes from its pip package."""

import json
import math
import re
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
from xstatic.pkg import leaflet

from arcroute.model import formatting
from arcroute.model.arrays import NONE
from arcroute.model.plan import Plan, Route, deadhead_share
from arcroute.outputs.directions import directions
from arcroute.outputs.drawing import Drawing, colour
from arcroute.outputs.markup import escape
from arcroute.outputs.web.chart import chart


def write(plan: Plan, path: Path) -> None:
    assets, library = resources.files("arcroute.outputs.web") / "assets", Path(leaflet.BASE_DIR)
    script = (library / "leaflet.js").read_text("utf-8")
    parts = {
        "title": escape(plan.name or "Plan"),
        "style": (library / "leaflet.css").read_text("utf-8")
        + (assets / "page.css").read_text("utf-8"),
        "chart": chart(plan),
        "library": re.sub(r"//# sourceMappingURL=.*", "", script),
        # With no "<" left in it, nothing in the data can end its element.
        "data": json.dumps(_data(Drawing(plan)), separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(
            (assets / name).read_text("utf-8") for name in ("drawing.js", "panel.js")
        ),
    }
    template = (assets / "page.html").read_text("utf-8")
    path.write_text(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template), "utf-8")


def _data(drawing: Drawing) -> dict[str, Any]:
    plan, atlas = drawing.plan, drawing.atlas

    def placed(points: Any) -> list[Any]:
        points = np.reshape(points, (-1, 2))
        if not atlas.geographic and len(points):  # A drawing is scaled to the size of a town.
            points = (
                (points - drawing.points.min(axis=0))
                * 0.05
                / max(np.ptp(drawing.points, axis=0).max(), 1e-12)
            )
        return list(points.round(6).ravel().tolist())

    item_of = dict(zip(atlas.links.tolist(), range(len(atlas.links)), strict=True))
    return {
        "geographic": atlas.geographic,
        "credit": drawing.caption,
        "summary": _summary(plan),
        "points": placed(drawing.points),
        "places": {kind: placed(spots) for kind, spots in drawing.places().items()},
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
