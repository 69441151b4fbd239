"""By how much windows are missed: in a plan, and at the least in any."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from arcroute.model.arrays import NONE, Bools, Floats
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.measures import time_of
from arcroute.solver.instance.timetable import Timetable
from arcroute.solver.search.penalties import Penalties

_NOISE = 1e-6


def missed_windows(problem: Problem, plan: Plan) -> Floats:
    """For each task, how long after a window's close it is served, or zero."""
    late, windows = np.zeros(len(problem.tasks)), problem.windows
    for route in plan.routes:
        if windows is None or route.times is None or (clocks := route.clocks) is None:
            break
        for step in np.flatnonzero(np.isin(route.served, windows.tasks)).tolist():
            begins = (route.start or 0) + clocks[step]
            ends = begins + (0 if windows.binds_start else route.times[step])
            own = windows.of(route.served[step])
            misses = (ends - closes for opens, closes in own if opens <= begins + _NOISE)
            late[route.served[step]] = min(misses, default=0)
    return np.where(late > _NOISE, late, 0)


def least_misses(
    instance: Instance, penalties: Penalties, timetable: Timetable
) -> tuple[Bools, Floats]:
    """For each of the instance's tasks: whether all its windows are too short, and how late it is
    by the quickest way. That may be one which no deadhead takes, along other tasks."""
    services, firsts = instance.services, instance.services.first_ways[: len(instance)]
    real = services.first_ways[len(services)]
    steps = timetable.steps(services.tasks[:real], time_of(services.spans[:real]))
    timed = np.flatnonzero(np.diff(steps.first_windows))
    lasts = steps.first_windows[timed + 1] - 1
    short, latest = np.zeros(real, dtype=bool), np.full(real, np.inf)
    short[timed], latest[timed] = steps.opens[lasts] > steps.latest[lasts], steps.latest[lasts]

    there = timetable.starts[:, None] + time_of(penalties.legs.out[:, 1, :real])
    late = np.minimum.reduceat(there.min(axis=0) - latest, firsts)
    if np.any(late > 0) and not instance.problem.network.direct:
        late = np.minimum.reduceat(_soonest(instance, timetable)[:real] - latest, firsts)
    unit = float(services.measures.time_unit)
    return np.minimum.reduceat(short, firsts), late.clip(min=0) * unit


def _soonest(instance: Instance, timetable: Timetable) -> Floats:
    """At which any vehicle can be at the entry of each way."""
    services, states = instance.services, instance.services.states
    times = time_of(services.measures.arc_spans)
    on_links = services.arcs != NONE
    np.minimum.at(times, services.arcs[on_links], time_of(services.spans[on_links]))
    graph = replace(states.graph, costs=times[states.arcs]).matrix()
    starts = dict.fromkeys(
        zip((own.start for own in services.vehicle_classes), timetable.starts, strict=True)
    )
    found = np.full(states.graph.size, np.inf)
    for state, start in starts:
        far = 0 if state == ANYWHERE else csgraph.dijkstra(graph, indices=state)
        found = np.minimum(found, start + far)
    return np.asarray(found[services.entries])
