"""The clock and the calendar of a subproblem, as the kernel takes them."""

import numpy as np

from arcroute.model.arrays import NONE, Bools, Ints, ints, ranges
from arcroute.solver.instance.measures import time_of
from arcroute.solver.search.context import Context
from arcroute.solver.search.kernel.arguments import KernelCalendar, KernelClock
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.subproblems.pieces import Pieces

_PAUSE = 0.1
"""To the annealing, a pause costs this share of driving for as long. To a score it breaks ties."""


def clock_of(
    context: Context, penalties: Penalties, pieces: Pieces, gaps: Ints
) -> KernelClock | None:
    """`gaps` has the span before each of the pieces' ways. A stretch keeps all its steps, as a
    break may fall anywhere within it."""
    services, timetable = context.instance.services, context.instance.timetable
    if timetable is None:
        return None
    ways, own, legs = pieces.ways, pieces.opening, penalties.legs
    owners = [np.column_stack([0 * ways + NONE, services.tasks[ways]]).ravel(), services.tasks[own]]
    spans = [np.column_stack([gaps, services.spans[ways]]).ravel(), services.spans[own]]
    runs = 2 * len(ways) + np.arange(len(own))[:, None] + [0, 1]
    stretches = pieces.owners[pieces.stretches]
    starts = pieces.starts[stretches]
    runs[pieces.stretches] = 2 * np.column_stack([starts, starts + pieces.lengths[stretches]])
    runs[pieces.stretches, 0] += 1

    count, size = legs.closing_owners.shape
    closings = 2 * len(ways) + len(own) + size * (np.arange(count)[:, None] + [0, 1])
    steps = timetable.steps(
        np.concatenate([*owners, legs.closing_owners.ravel()]),
        time_of(np.concatenate([*spans, legs.closing_spans.ravel()])),
    )
    cost_of_time = penalties.cost_of_time
    weight = context.instance.problem.fleet.has_clock * _PAUSE * cost_of_time
    return KernelClock(steps, ints(runs), ints(closings), timetable.starts, cost_of_time, weight)


def calendar_of(
    context: Context, pieces: Pieces, free: Bools, served: Ints, counts: Ints
) -> KernelCalendar | None:
    """`served` has the day of every task of the plan, and `counts` the routes that each day may
    have here. A group may change its days only if all of it is free. Each other piece becomes a
    group of its own, which keeps its day."""
    instance, days = context.instance, context.instance.days
    if days is None or context.day_prices is None:
        return None
    real = np.minimum(instance.services.tasks[pieces.ways], len(instance) - 1)
    tasks = real[pieces.starts]
    own, frequencies = days.groups[tasks], days.frequencies[days.groups]
    is_here = np.zeros(len(instance), dtype=bool)
    is_here[tasks[pieces.lengths == 1]] = True
    is_held = np.bincount(days.groups, context.enabled & ~(is_here & free[: len(instance)])) > 0
    held = np.flatnonzero(is_held[own])

    whole, numbers = np.unique(own[~is_held[own]], return_inverse=True)
    groups = np.zeros(len(tasks), dtype=np.int64)
    groups[~is_held[own]], groups[held] = numbers, len(whole) + np.arange(len(held))
    rows = ranges(ints(np.searchsorted(days.owners, whole)), days.choices[whole])

    # A task that is left out may join the rest of its group, if it needs but one visit.
    is_out, repeats = served[tasks[held]] == NONE, pieces.reduce(np.maximum, frequencies[real]) > 1
    joined = days.sets(served, days.groups)[own[held]] * ~repeats[held]
    patterns = np.where(is_out, joined, 1 << served[tasks[held]].clip(min=0))
    dailies = 0 * tasks if instance.daily_demands is None else instance.daily_demands[tasks]
    return KernelCalendar(
        offsets=ints(days.cycle.offsets),
        length=days.cycle.length,
        counts=counts,
        order=ints(np.argsort(tasks)),
        groups=groups,
        dailies=ints(dailies * ~is_held[own]),
        frequencies=ints(np.r_[days.frequencies[whole], np.ones(len(held))]),
        must_stay=ints(np.r_[0 * whole, repeats[held] & ~is_out]),
        owners=ints(np.r_[np.searchsorted(whole, days.owners[rows]), groups[held][patterns > 0]]),
        patterns=ints(np.r_[days.patterns[rows], patterns[patterns > 0]]),
        prices=np.pad(context.day_prices[rows], (0, int(np.sum(patterns > 0)))),
    )
