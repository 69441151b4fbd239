"""The search for large instances: one long annealing, which moves from region to region."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints, ranges
from arcroute.solver.instance.solution import Score, Solution
from arcroute.solver.search.context import Context
from arcroute.solver.search.dispatcher import Dispatcher
from arcroute.solver.search.kernel.annealing import Annealing
from arcroute.solver.search.subproblem import Subproblem, subproblem

_REGION = 240
"""Free tasks in a subproblem: few enough for its table to stay in the cache."""
_STEPS, _FLEET_STEPS = 8000, 6000
"""Steps in a subproblem: enough to repay the making of its table."""
_REMOTE_SCALE = 8
"""On a cluster it takes so many times as many, to repay its journey too."""
_LEAST_VISITS = 8
"""Where the budget is too small to come by each task this often, regions are twice the size,
and each visit cools to the end and hands on its best."""
_HOT, _COLD = 0.6, 0.04
_FEASIBLE, _FLEET_FEASIBLE = 0.25, 0.45
"""The share of states that keep a rule. An annealing hands on only such a state."""
_DRIFT = 25
"""Heat keeps a region up to so many temperatures above its best. An annealing that ends higher
broke its routes to regain feasibility, and hands on its best instead."""
_CANDIDATES = 3
_PASSERS = 4
"""Routes from elsewhere that join a subproblem, as their deadheads may cross its region."""
_SAMPLE = 64


class _Region(NamedTuple):
    route_ids: list[int]
    free: Ints
    tasks: Ints
    has_spares: bool


class _CurrentPlan:
    """The annealing's current routes, which of them are out in a subproblem, and where it has been.

    The work for one region grows with its own routes, and hardly with the whole plan.
    """

    def __init__(self, context: Context, start: Solution, size: int) -> None:
        self._context, self._size, instance = context, size, context.instance
        self.score = start.score
        self._routes: dict[int, tuple[Ints, int]] = {}
        self._next_id = 0
        self._route_of = np.full(len(instance.services.first_ways), NONE)
        self._visits = np.zeros(len(instance))
        self._is_out = np.zeros(len(self._route_of), dtype=bool)
        self._has_spares = True
        self._prices, self._last_price = np.full(len(instance), np.nan), context.first_price
        enabled = np.flatnonzero(context.enabled)
        nodes = instance.required.tails[enabled]
        self._by_node = enabled[np.argsort(nodes, kind="stable")]
        self._tasks_at = ints(np.bincount(nodes, minlength=instance.graph.size))
        self._firsts = np.cumsum(self._tasks_at) - self._tasks_at
        self._add(start)

    def without(self, route_ids: list[int]) -> Solution:
        return self._part(sorted(self._routes.keys() - set(route_ids)))

    def check_out(self) -> tuple[_Region, Subproblem] | None:
        """A region with no route that is out. Only one at a time may take more vehicles."""
        context, problem = self._context, self._context.instance.problem
        route_of = self._route_of[: len(context.instance)]
        # The finish depends on all routes at once, and so does the room in each beat.
        together = problem.goal.minimize == "makespan" or (
            problem.tasks.beats is not None and NONE in route_of
        )
        sample = context.random.choice(self._by_node, _SAMPLE)
        sample = sample[~self._is_out[sample]]
        if not len(sample) or (together and self._is_out.any()):
            return None
        candidates = sample[:_CANDIDATES]
        free = self._near(candidates[np.argmin(self._visits[candidates])])
        self._visits[free] += 1
        reached = route_of if together else route_of[np.r_[free, sample[-_PASSERS:]]]
        route_ids = np.setdiff1d(reached, NONE).tolist()
        part = self._part(route_ids)
        tasks = np.r_[
            free, context.instance.services.tasks[np.concatenate([ints([]), *part.routes])]
        ]
        region = _Region(route_ids, free, tasks, self._has_spares)
        others = self.without(route_ids).vehicle_classes if self._has_spares else None
        self._is_out[tasks], self._has_spares = True, False
        is_free = np.zeros(len(route_of), dtype=bool)
        is_free[free] = True
        return region, subproblem(context, part, is_free, others)

    def price(self, region: _Region) -> float:
        """Room in a vehicle is worth more far from the depot, so each place has its own price."""
        known = np.nan_to_num(self._prices[region.free], nan=self._last_price)
        return float(np.exp(np.log(known).mean()))

    def check_in(self, region: _Region, routes: Solution, score: Score, price: float) -> None:
        """`score` is that of the whole plan."""
        self.score = score
        if self._context.penalties is None:
            # Where the capacity never binds, the price would sink without end.
            price = max(price, 1e-6 * self._context.first_price)
            self._prices[region.free] = self._last_price = price
        for route_id in region.route_ids:
            del self._routes[route_id]
        self._route_of[region.tasks], self._is_out[region.tasks] = NONE, False
        self._has_spares |= region.has_spares
        self._add(routes)

    def _add(self, new: Solution) -> None:
        for route, vehicle_class in zip(new.routes, new.vehicle_classes, strict=True):
            self._routes[self._next_id] = route, vehicle_class
            self._route_of[self._context.instance.services.tasks[route]] = self._next_id
            self._next_id += 1

    def _near(self, centre: int) -> Ints:
        instance = self._context.instance
        node = int(instance.required.tails[centre])
        nodes = np.union1d(instance.paths.nearest(node, self._tasks_at, self._size), node)
        tasks = self._by_node[ranges(self._firsts[nodes], self._tasks_at[nodes])]
        # Thousands of tasks may share one node.
        return ints(self._context.random.permutation(tasks[~self._is_out[tasks]])[: 2 * self._size])

    def _part(self, route_ids: list[int]) -> Solution:
        chosen = [self._routes[route_id] for route_id in route_ids]
        return Solution(
            [route for route, _ in chosen], [vehicle_class for _, vehicle_class in chosen]
        )


def search_regions(
    context: Context, start: Solution
) -> Generator[tuple[Solution, int], None, None]:
    """Yield the best solution and the steps taken, many times a second."""
    steps = _STEPS if context.penalties is None else _FLEET_STEPS
    steps *= _REMOTE_SCALE if context.workers.cluster else 1
    is_rare = context.effort * _REGION / steps < _LEAST_VISITS
    steps = int(min(steps, context.budget.steps / 20 + 1))
    cooling = context.cooling(context.effort, _HOT, _COLD)
    feasible = _FEASIBLE if context.penalties is None else _FLEET_FEASIBLE
    current, best = _CurrentPlan(context, start, 2 * _REGION if is_rare else _REGION), start

    def send_more() -> None:
        while dispatcher.has_room and (taken := current.check_out()):
            span, price = (
                (dispatcher.share, 1 if is_rare else dispatcher.share),
                current.price(taken[0]),
            )
            dispatcher.send(
                *taken,
                Annealing(cooling, dispatcher.pace(steps), price, feasible, context.seed(), span),
            )

    with Dispatcher[_Region](context) as dispatcher:
        send_more()
        while dispatcher.runs:
            for run, outcome in dispatcher.finished():
                region, unfold = run.tag, run.subproblem.unfold
                score = current.score.moved(outcome.start_score, outcome.best_score)
                if score < best.score:
                    best = replace(
                        current.without(region.route_ids) + unfold(outcome.best), score=score
                    )
                drift = outcome.latest_score.cost - outcome.best_score.cost
                if goes_on := not is_rare and drift < _DRIFT * cooling.at(dispatcher.share):
                    score = current.score.moved(outcome.start_score, outcome.latest_score)
                routes = unfold(outcome.latest if goes_on else outcome.best)
                current.check_in(region, routes, score, outcome.price)
                send_more()  # Only here, as the draws of a run must not depend on its timing.
            yield best, dispatcher.steps
