"""The search for large instances: one long annealing, which moves from region to region."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Ints, ints
from arcroute.search.budget import Pace
from arcroute.search.context import Context
from arcroute.search.solution import Score, Solution
from arcroute.search.subproblem import Subproblem, subproblem

_REGION = 600
"""Free tasks in a subproblem: few enough for its table to stay in the cache."""
_STEPS, _FLEET_STEPS = 25_000, 10_000
"""Steps in a subproblem: enough to repay the making of its table."""
_CANDIDATES = 3
_PASSERS = 4
"""Routes from elsewhere that join a subproblem, as their deadheads may cross its region."""


@dataclass(frozen=True)
class _Region:
    route_ids: list[int]
    subproblem: Subproblem


class _Chain:
    """The annealing's current routes, and where it has been."""

    def __init__(self, context: Context, start: Solution) -> None:
        self._context, instance = context, context.instance
        self.score = start.score
        self._routes: dict[int, tuple[Ints, int]] = {}
        self._next_id = 0
        self._route_of = np.full(len(instance.roadmap.first_ways), NONE)
        self._visits = np.zeros(len(instance))
        self._tasks_at = ints(
            np.bincount(instance.required.tails[context.enabled], minlength=instance.graph.size)
        )
        self.replace([], start)

    def without(self, route_ids: list[int]) -> Solution:
        return self._part(sorted(self._routes.keys() - set(route_ids)))

    def replace(self, old: list[int], new: Solution) -> None:
        tasks = self._context.instance.roadmap.tasks
        for route_id in old:
            self._route_of[tasks[self._routes.pop(route_id)[0]]] = NONE
        for route, course in zip(new.routes, new.courses, strict=True):
            self._routes[self._next_id] = route, course
            self._route_of[tasks[route]] = self._next_id
            self._next_id += 1

    def regions(self) -> list[_Region]:
        """Up to one a thread, with no route in common. Only the first may take more vehicles."""
        context, problem = self._context, self._context.instance.problem
        route_of = self._route_of[: len(context.instance)]
        # The finish depends on all routes at once, and so does the room in each beat.
        together = problem.goal.minimize == "makespan" or (
            problem.tasks.beats is not None and NONE in route_of
        )
        regions: list[_Region] = []
        available = context.enabled.copy()
        while len(regions) < (1 if together else context.threads) and available.any():
            free = self._free_tasks(available)
            tasks = np.r_[
                np.flatnonzero(free), context.random.choice(np.flatnonzero(available), _PASSERS)
            ]
            route_ids = np.setdiff1d(route_of if together else route_of[tasks], NONE).tolist()
            available &= ~(free | np.isin(route_of, route_ids))
            others = None if regions else self.without(route_ids).courses
            regions.append(
                _Region(route_ids, subproblem(context, self._part(route_ids), free, others))
            )
        return regions

    def _free_tasks(self, available: Bools) -> Bools:
        """Those around a seldom visited one."""
        instance, random = self._context.instance, self._context.random
        # With turns, tasks share no states, and the same number of them needs a larger table.
        size = _REGION // 2 if instance.problem.network.turns_matter else _REGION
        candidates = random.choice(np.flatnonzero(available), _CANDIDATES)
        centre = instance.required.tails[candidates[np.argmin(self._visits[candidates])]]
        near = np.zeros(instance.graph.size, dtype=bool)
        near[instance.paths.nearest(int(centre), self._tasks_at, size)] = near[centre] = True
        free: Bools = available & near[instance.required.tails]
        # Thousands of tasks may share one node.
        free[random.permutation(np.flatnonzero(free))[2 * size :]] = False
        self._visits[free] += 1
        return free

    def _part(self, route_ids: list[int]) -> Solution:
        chosen = [self._routes[route_id] for route_id in route_ids]
        return Solution([route for route, _ in chosen], [course for _, course in chosen])


def search_regions(context: Context, start: Solution) -> Iterator[tuple[Solution, int]]:
    """Yield the best solution and the steps taken, many times a second."""
    chain, pace = _Chain(context, start), Pace(context.budget, math.inf)
    best, steps, price = start, 0, context.first_price
    size = int(min(_STEPS if context.stakes is None else _FLEET_STEPS, pace.steps / 20) + 1)

    def anneal(
        region: _Region, price: float, temperature: float, seed: int
    ) -> tuple[_core.Annealer, Score]:
        annealer = region.subproblem.annealer(price, seed)
        before = Score(*annealer.best_score)
        annealer.run(size, temperature, temperature)
        return annealer, before

    while (share := pace.share(steps)) < 1:
        temperature, regions = context.temperature(share), chain.regions()
        runs = [context.pool.submit(anneal, r, price, temperature, context.seed()) for r in regions]
        for region, run in zip(regions, runs, strict=True):
            annealer, before = run.result()
            if (score := chain.score.moved(before, annealer.best_score)) < best.score:
                routes = chain.without(region.route_ids) + region.subproblem.unfold(annealer.best())
                best = replace(routes, score=score)
            chain.replace(region.route_ids, region.subproblem.unfold(annealer.latest()))
            chain.score = chain.score.moved(before, annealer.latest_score)
            if context.stakes is None:
                price = (price * annealer.price) ** 0.5
        steps += size
        yield best, steps
