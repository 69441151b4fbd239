"""A plan as GIS features: one for each step of each route, and one for each unserved street."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, Floats
from arcroute.outputs.drawing import Drawing

Feature: TypeAlias = tuple[dict[str, Any], Floats]


def route_features(drawing: Drawing) -> Iterator[Feature]:
    """Each line runs the way that it is driven."""
    for number, route in enumerate(drawing.plan.routes, start=1):
        steps = np.flatnonzero(route.links != NONE)
        trips = 1 + np.cumsum(route.unloads)
        clock = route.clocks
        for step, item in zip(
            steps.tolist(), drawing.atlas.items(route.links[steps]).tolist(), strict=True
        ):
            properties = {
                "route": number,
                "vehicle": route.label,
                "trip": int(trips[step]),
                "sequence": step + 1,
                "served": bool(route.served[step] != NONE),
                **_street(drawing, item),
                "cost": tidy(route.costs[step]),
                "start_s": None if clock is None else round(float(clock[step]), 1),
            }
            yield properties, drawing.line(route, step)


def unserved_features(drawing: Drawing) -> Iterator[Feature]:
    reasons = {entry.link: entry.reason for entry in drawing.plan.unserved}
    for item in drawing.unserved_items.tolist():
        yield (
            {**_street(drawing, item), "reason": reasons[drawing.atlas.links[item]]},
            drawing.atlas.line(item),
        )


def _street(drawing: Drawing, item: int) -> dict[str, Any]:
    atlas = drawing.atlas
    return {
        "street_id": None if atlas.ids is None else atlas.ids[item],
        "name": None if atlas.names is None else atlas.names[item],
        "link": int(atlas.links[item]) + 1,
        "length_m": None if atlas.lengths is None else float(atlas.lengths[item]),
    }
