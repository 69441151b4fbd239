"""The native annealing of districts: what it is told of a group of routes, and how it is run."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints, ranges
from arcroute.model.turns import successions
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.limits import Limits
from arcroute.solver.instance.measures import distance_of, time_of
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.instance.solution import Solution
from arcroute.solver.timing import Budget

_NEIGHBOURS = 12
_GRID = 2**24
"""Positions are whole numbers up to this."""
_FIRST_STEPS_A_TASK, _LATER_STEPS_A_TASK, _REHEATED = 250, 80, 0.35
"""A slower cooling gains little, so further steps go to others, from that point of the first."""
_STEPS_A_CALL = 2000
"""Between two looks at the clock."""


class Outcome(NamedTuple):
    routes: Routes
    """In the order of those given."""
    spent: Ints
    """What they cost more, with their penalties and without."""
    value: float
    """Of their shape: the less, the better."""


class Annealing:
    """Threads may share it. `spots` has each task's position, and no route may take longer than
    `longest`, in the instance's unit of time."""

    def __init__(self, instance: Instance, spots: Floats, loads: Ints, longest: int) -> None:
        services, states = instance.services, instance.services.states
        self._instance, self._spots, self._limits = instance, spots, Limits(instance)
        self._loads = loads
        self._ends = np.column_stack([instance.required.tails, instance.required.heads])

        spans = services.measures.arc_spans[states.arcs]
        moves = _efforts(states.graph.costs, states.arcs == NONE, spans)
        subsets = [np.ones(len(moves), dtype=bool)]
        subsets += [np.append(mask, True)[states.arcs // 2] for mask in services.masks.values()]
        self._subnetworks = [
            _core.DistrictNetwork(
                states.graph.size, states.graph.tails[kept], states.graph.heads[kept], moves[kept]
            )
            for kept in subsets
        ]
        self._ways = _efforts(services.costs, False, services.spans)
        limits = self._limits
        self._classes = np.column_stack(
            [
                ints([(c.start, c.end, c.subnetwork_index) for c in services.vehicle_classes]),
                *(limits.capacities, np.minimum(limits.times, longest), limits.distances),
                instance.timetable.starts if instance.timetable else 0 * limits.times,
            ]
        )

    def run(self, group: Solution, spare: Ints, budget: Budget, seed: int) -> Outcome:
        """The routes may cost `spare` more, with their penalties and without."""
        if budget.over():
            return Outcome(group.routes, np.zeros_like(spare), math.inf)
        annealer, ways = self._start(group, spare, seed)
        tasks, left = sum(map(len, group.routes)), budget.steps
        begin, steps = 0.0, _FIRST_STEPS_A_TASK * tasks
        while left > 0 and not budget.over():
            _cool(annealer, begin, replace(budget, steps=min(steps, left)))
            begin, steps, left = _REHEATED, _LATER_STEPS_A_TASK * tasks, left - steps
        routes = [ways[route] for route in annealer.routes()]
        return Outcome(routes, ints(annealer.spent), annealer.value)

    def _start(
        self, group: Solution, spare: Ints, seed: int
    ) -> tuple[_core.DistrictAnnealer, Ints]:
        """With the service graph's way for each of its own."""
        services, limits = self._instance.services, self._limits
        visited = np.unique(services.tasks[np.concatenate(group.routes)])
        tasks, counts = visited[visited < len(services)], np.diff(services.first_ways)[visited]
        ways = ranges(services.first_ways[visited], counts)
        ends = np.unique(self._ends[tasks], return_inverse=True)[1].reshape(-1, 2)
        spots = self._spots[tasks] - self._spots[tasks].min(axis=0)
        own = np.searchsorted(tasks, services.tasks[ways]).clip(max=len(tasks) - 1)
        timetable, times = self._instance.timetable, time_of(services.spans[ways])
        annealer = _core.DistrictAnnealer(
            self._subnetworks,
            tasks=_table(
                np.cumsum(counts)[: len(tasks)],
                ends,
                self._loads[tasks],
                limits.deadlines[tasks],
                spots * (_GRID / (spots.max() or 1)),
            ),
            neighbours=_neighbours(ends, spots),
            ways=_table(
                services.entries[ways],
                services.exits[ways],
                ends[own, 1 - services.arcs[ways] % 2],
                self._ways[ways],
            ),
            classes=self._classes,
            allowed=ints(limits.allowed[:, tasks]),
            has_deadlines=limits.has_deadlines,
            steps=timetable.steps(services.tasks[ways], times) if timetable else None,
            routes=[ints(np.searchsorted(ways, route)) for route in group.routes],
            vehicle_classes=ints(group.vehicle_classes),
            spare=int(spare[0]),
            spare_plain=int(spare[1]),
            seed=seed,
        )
        return annealer, ways


def _cool(annealer: _core.DistrictAnnealer, begin: float, budget: Budget) -> None:
    """From `begin` to the end, by the steps or by the clock, whichever runs out first."""
    began = time.monotonic()
    steps, done, pace = 0, 0.0, 0.0
    while done < 1 and not budget.over():
        more = math.ceil(min(_STEPS_A_CALL, budget.steps - steps))
        shares = done, done + max(pace, more / budget.steps)
        annealer.run(more, *(min(begin + (1 - begin) * share, 1) for share in shares))
        steps += more
        by_clock = (time.monotonic() - began) / (budget.deadline - began)
        done, pace = max(steps / budget.steps, by_clock), by_clock * more / steps


def _table(*columns: Ints | Floats) -> Ints:
    return ints(np.column_stack(columns))


def _efforts(costs: Ints, is_turn: Bools | bool, spans: Ints) -> Ints:
    """On a map, all that a turn costs is a penalty."""
    return _table(costs, costs * is_turn, time_of(spans), distance_of(spans))


def _neighbours(ends: Ints, spots: Floats) -> Ints:
    """For each task, those that meet it and then the nearest."""
    from scipy.spatial import KDTree

    count = len(ends)
    most = min(_NEIGHBOURS, count - 1)
    one, other = (pair // 2 for pair in successions(ends.ravel(), ends.ravel()))
    one = np.r_[one, np.repeat(np.arange(count), most + 1)]
    other = np.r_[other, KDTree(spots).query(spots, most + 1)[1].ravel()]
    firsts = np.sort(np.unique(one * count + other, return_index=True)[1])
    firsts = firsts[one[firsts] != other[firsts]]
    order = firsts[np.argsort(one[firsts], kind="stable")]
    starts = np.searchsorted(one[order], np.arange(count))
    return ints(other[order][starts[:, None] + np.arange(most)])
