"""Few tasks a vehicle, exactly: every route that fits is listed, and HiGHS picks among them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.solver.bounds.models import add_rows, new_model, run_until, run_whole, whole_bound
from arcroute.solver.graph.paths import Table
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.timing import Budget

_MAX_ROUTES, _MAX_WORK, _MAX_WAYS = 300_000, 200_000_000, 2000


@dataclass(frozen=True)
class Level:
    """The sets of one size that fit a vehicle, in lexical order."""

    members: Ints
    without: Ints
    """For each member, the set of the others, in the level before."""


def list_sets(instance: Instance) -> list[Level] | None:
    """None if capacity is not the only rule, or there are too many."""
    services, demands, turns = instance.services, instance.demands, instance.problem.network.turns
    count, ways = len(instance), int(np.diff(services.first_ways).max(initial=0))
    if services.has_fleet or not demands.exact or not 0 < count * ways <= _MAX_WAYS:
        return None
    if turns is not None and turns.has_penalties:
        return None
    tasks = np.arange(count)
    levels, keys, listed = [Level(tasks[:, None], np.zeros((count, 1), np.int64))], tasks, count
    while True:
        members, without = levels[-1].members, levels[-1].without
        room = demands.capacity - demands.values[members].sum(axis=1, keepdims=True)
        fits = (tasks > members[:, -1:]) & (demands.values <= room)
        listed += fits.sum()
        if listed > _MAX_ROUTES or fits.sum() * (ways * (len(levels) + 1)) ** 2 > _MAX_WORK:
            return None
        if not fits.any():
            return levels
        parents, added = np.nonzero(fits)
        others = np.searchsorted(keys, without[parents] * count + added[:, None])
        levels.append(Level(np.c_[members[parents], added], np.c_[others, parents]))
        keys = parents * count + added


def solve_covering(
    instance: Instance, levels: list[Level], table: Table, most: float, known: int, budget: Budget
) -> Iterator[tuple[Routes | None, int]]:
    """Yield each better plan or bound, for `most` routes. `known` is the cost of a plan; costs are
    the instance's."""
    tours = _Tours(instance, levels, table)
    base = instance.services.total_surcharge
    places = np.concatenate(
        [np.c_[[size] * len(c), : len(c)] for size, c in enumerate(tours.costs)]
    )
    costs, sizes = np.concatenate(tours.costs), places[:, 0] + 1
    members = np.concatenate([level.members.ravel() for level in levels])
    rows = csr_array((np.ones(len(members)), members, np.r_[0, np.cumsum(sizes)])).T
    rows = vstack([rows, np.ones((1, len(costs)))], format="csc")
    lower = np.r_[np.ones(len(instance)), instance.least_routes]
    upper = np.r_[np.ones(len(instance)), most]

    def model_of(columns: Ints) -> highspy.Highs:
        model: highspy.Highs = new_model(
            costs[columns], np.zeros(len(columns)), np.full(len(columns), np.inf)
        )
        add_rows(model, rows[:, columns].tocsr(), lower, upper)
        return model

    # A route whose reduced cost exceeds the gap is in no better plan.
    columns = ints(np.flatnonzero(np.isfinite(costs)))
    if run_until(model := model_of(columns), budget) != highspy.HighsModelStatus.kOptimal:
        return
    value = model.getInfo().objective_function_value
    slack = 1e-7 * abs(value) + 1e-4
    yield None, min(base + math.ceil(value - slack), known)
    columns = columns[value + np.array(model.getSolution().col_dual) <= known - base - 1 + slack]
    if not len(columns):
        return
    model = model_of(columns)
    model.setOptionValue("objective_bound", known - base - 0.5)
    status = run_whole(model, budget)
    routes = None
    if model.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        chosen = places[columns[np.array(model.getSolution().col_value) > 0.5]]
        orders = [tours.order(size, index) for size, index in chosen.tolist()]
        routes = best_ways(instance.services, orders, [0] * len(orders))
    yield routes, min(base + whole_bound(model, status, known - base), known)


class _Tours:
    """The cheapest route for each set, by its last task and way (Held and Karp)."""

    def __init__(self, instance: Instance, levels: list[Level], table: Table) -> None:
        services, vehicle_class = instance.services, instance.services.vehicle_classes[0]
        firsts, counts = services.first_ways[:-1], np.diff(services.first_ways)
        ways = firsts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        apart = table(
            np.r_[services.exits, vehicle_class.start], np.r_[services.entries, vehicle_class.end]
        )[0]
        steps = np.where(apart < services.no_path, apart + np.r_[services.costs, 0], np.inf)
        self._levels, self._ways, self._steps = levels, ways, steps

        self._best = [steps[-1, ways][:, None] + vehicle_class.fixed_cost]
        for size, level in enumerate(levels[1:], start=1):
            lasts = [
                self._reach(size - 1, level.without[:, place], ways[level.members[:, place]]).min(
                    axis=(1, 2)
                )
                for place in range(size + 1)
            ]
            self._best.append(np.stack(lasts, axis=1))
        self.costs = [
            (best + steps[ways[level.members], -1]).min(axis=(1, 2))
            for best, level in zip(self._best, levels, strict=True)
        ]

    def _reach(self, size: int, sets: Ints, targets: Ints) -> Floats:
        """By set, its last member and that one's way, and the way that follows."""
        sources = self._ways[self._levels[size].members[sets]]
        onwards = self._steps[sources[..., None], targets[:, None, None]]
        return np.asarray(self._best[size][sets][..., None] + onwards)

    def order(self, size: int, index: int) -> Ints:
        tasks, following = [], -1
        for own in range(size, -1, -1):
            costs = self._reach(own, ints([index]), ints([[following]]))[0, ..., 0]
            place, way = np.unravel_index(costs.argmin(), costs.shape)
            tasks.append(self._levels[own].members[index, place])
            following, index = self._ways[tasks[-1], way], self._levels[own].without[index, place]
        return ints(tasks[::-1])
