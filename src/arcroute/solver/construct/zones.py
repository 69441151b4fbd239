"""The first days of a calendar: zones with about the same work on each day.

They are the cells of a power diagram, found by k-means in which each day has a charge that rises
while it has too much. Streets whose days are set pull their day's zone towards them.
"""

import math
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.solver.instance.days import Days
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.measures import time_of
from arcroute.solver.search.spread import task_spots

_ROUNDS, _FIRST_PACE, _LAST_PACE = 80, 0.5, 0.03
_PULL, _MOST_PULL, _LEAST_PULL = 2.0, 2.0, 0.05
"""The price of a task in another zone, in typical tasks: for each width of a zone that it lies
beyond its own, at the most, and at the least."""


class Zones(NamedTuple):
    days: Ints
    """Of each task."""
    pulls: Floats
    """For each row of the calendar, how far it is from the group's zone, as a number of tasks."""


def zones(instance: Instance, days: Days, order: Ints) -> Zones:
    """Without a map, the tasks lie along `order`."""
    sizes = np.bincount(days.groups)
    sums = np.column_stack([np.bincount(days.groups, own) for own in _spots(instance, order).T])
    spots = sums / sizes[:, None]
    spots -= spots.mean(axis=0)
    spots /= math.sqrt(6 * spots.var(axis=0).sum() / days.count) or 1  # A zone's width is about 1.
    work, shares = _work(instance, days)
    served = (days.gaps_of(days.distinct) > 0).astype(float)
    kinds, rows = np.searchsorted(days.distinct, days.patterns), np.arange(len(days.patterns))
    stays = ~days.loses_a_day(rows)
    stays |= (np.bincount(days.owners, stays) == 0)[days.owners]
    closed = np.full((len(sizes), len(days.distinct)), np.inf)
    closed[days.owners[stays], kinds[stays]] = 0

    middles = (np.arange(days.count) + 0.5) * len(order) / days.count
    centres, charges = spots[days.groups[order[ints(middles)]]], np.zeros(days.count)
    for pace in np.geomspace(_FIRST_PACE, _LAST_PACE, _ROUNDS):
        far = (centres**2).sum(axis=1) - 2 * spots @ centres.T + charges
        chosen = ((costs := far @ served.T) + closed).argmin(axis=1)
        weights = work[:, None] * shares[chosen]
        loads = weights.sum(axis=0)
        centres[loads > 0] = (weights.T @ spots)[loads > 0] / loads[loads > 0, None]
        charges += pace * (loads / loads.mean() - 1).clip(max=1)

    beyond = (costs - costs[np.arange(len(sizes)), chosen, None])[days.owners, kinds]
    pulls = (_PULL / 2 * beyond / days.frequencies[days.owners]).clip(_LEAST_PULL, _MOST_PULL)
    pulls[kinds == chosen[days.owners]] = 0
    visits = np.arange(len(order)) - np.searchsorted(days.series, days.series)
    in_order = np.argsort(-served, axis=1, kind="stable")
    return Zones(ints(in_order[chosen[days.groups], visits]), pulls * sizes[days.owners])


def _spots(instance: Instance, order: Ints) -> Floats:
    atlas = instance.problem.network.atlas
    if atlas is not None and atlas.points is not None:
        return task_spots(instance.problem)[instance.task_ids]
    angles = np.argsort(order) * (2 * math.pi / len(order))
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _work(instance: Instance, days: Days) -> tuple[Floats, Floats]:
    """Of a visit to each group, by what fills the vehicles; and its multiple for each distinct
    pattern and day."""
    fleet, services = instance.problem.fleet, instance.services
    gaps = days.gaps_of(days.distinct).astype(float)
    work, shares = time_of(services.spans[services.first_ways[: len(instance)]]), gaps.clip(max=1)
    shift = services.measures.time_limit(max(own.max_duration for own in fleet.vehicles))
    loads = instance.demands.values.sum() / instance.demands.capacity
    if not fleet.dumps and loads > max(work.sum() / max(shift, 1), 1):
        work = instance.demands.values
        if instance.daily_demands is not None:
            work, shares = instance.daily_demands, gaps
    return np.bincount(days.groups, work + 1e-9) / days.frequencies, shares
