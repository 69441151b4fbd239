"""From clicks on the map to options and tasks. A street is its number in the page's data."""

import json
from collections.abc import Sequence

import numpy as np
import shapely

from arcroute.checker.audit import Audit
from arcroute.editing.assembly import task_days
from arcroute.errors import InputError
from arcroute.model.arrays import NONE, Floats, Ints, ints, least_in_groups
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.plan.route import task_routes
from arcroute.model.problem import Problem

_FAMILIES = ("close", "open", "serve", "skip"), ("two-way", "forward", "backward")


def place(problem: Problem, arc: int | None, point: Floats) -> str:
    """The point itself on the Earth, and otherwise the node at which the arc starts."""
    network = problem.network
    if network.atlas is not None and network.atlas.geographic:
        return f"{point[1]:.6f},{point[0]:.6f}"
    if arc is None or arc >= 2 * network.link_count:
        raise InputError("Click on a street.")
    return str(network.node_ids[network.arc_tails[arc]])


def with_correction(problem: Problem, earlier: list[str], street: int, action: str) -> list[str]:
    """It takes the place of the street's earlier ones of that family, where it undoes them."""
    if not any(action in family for family in _FAMILIES):
        raise InputError(f'"{action}" is not a correction.')
    atlas, item = _street(problem, street)
    line = shapely.LineString(atlas.line(item))

    def at(share: float) -> str:
        x, y = line.interpolate(share, normalized=True).coords[0]
        return f"{y:.7f},{x:.7f}" if atlas.geographic else f"{x:.7f},{y:.7f}"

    def text(own: str) -> str:
        ends = {"forward": (0.4, 0.6), "backward": (0.6, 0.4)}.get(own)
        return f"one-way {at(ends[0])} to {at(ends[1])}" if ends else f"{own} {at(0.5)}"

    undone = {text(own) for own in (_FAMILIES[1] if action in _FAMILIES[1] else (action,))}
    return [own for own in earlier if own not in undone] + [text(action)]


def _street(problem: Problem, street: int) -> tuple[Atlas, int]:
    """Those that were left out follow the links."""
    atlas, count = problem.network.atlas, problem.network.link_count
    if street >= count and problem.survey is not None:
        atlas, street = problem.survey.left_out, street - count
    if atlas is None or atlas.points is None or not 0 <= street < len(atlas.links):
        raise InputError("Only streets with coordinates can be corrected.")
    return atlas, street


def area(ring: Floats) -> str:
    """As GeoJSON. A line that crosses itself bounds all that it goes round."""
    drawn = shapely.make_valid(shapely.Polygon(ring), method="structure") if len(ring) > 2 else None
    if drawn is None or not drawn.area:
        raise InputError("An area needs three corners or more.")
    shape = shapely.geometry.mapping(drawn)
    feature = {"type": "Feature", "properties": {"name": "Drawn area"}, "geometry": shape}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def tasks_on(
    problem: Problem, plan: Plan, streets: Sequence[int], among: Sequence[int], day: int | None
) -> Ints:
    """Those that the routes `among` serve, or none does. Of a street that is served on several
    days, one visit moves: the one on the `day` to which it goes, if there is one."""
    routes, links = task_routes(plan.routes, len(problem.tasks)), problem.tasks.links
    tasks = ints(np.flatnonzero(np.isin(links, streets) & np.isin(routes, [*among, NONE])))
    if not len(tasks):
        raise InputError("None of these streets is to be served, outside the locked routes.")
    audit = Audit(problem)  # A lasso may take in a street that is out of reach.
    can_move = [routes[task] != NONE or audit.can_be_served(task) for task in tasks.tolist()]
    tasks = tasks[can_move] if any(can_move) else tasks
    if problem.calendar is None:
        return tasks
    days = task_days(problem, plan.routes)[tasks]
    return tasks[least_in_groups(problem.calendar.series[tasks], days != day)]
