"""The search for large instances: one long annealing, which moves from region to region."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arcroute import _core
from arcroute.instance.instance import Instance
from arcroute.instance.roadmap import Routes
from arcroute.model.arrays import Ints, ints
from arcroute.search.budget import Pace
from arcroute.search.context import Context, Solution
from arcroute.search.subproblem import Subproblem

_REGION = 600
"""Free tasks in a subproblem: few enough for its table to stay in the cache."""
_STEPS = 25_000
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

    def __init__(self, instance: Instance, start: Solution) -> None:
        self.instance = instance
        self.score = start.score
        self.routes: dict[int, Ints] = {}
        self._next_id = 0
        self._route_of = np.zeros(len(instance), dtype=np.int64)
        self._visits = np.zeros(len(instance))
        self._tasks_at = ints(np.bincount(instance.required.tails, minlength=instance.graph.size))
        self.replace([], start.routes)

    def replace(self, old: list[int], new: Routes) -> None:
        for route_id in old:
            del self.routes[route_id]
        for route in new:
            self.routes[self._next_id] = route
            self._route_of[self.instance.roadmap.tasks[route]] = self._next_id
            self._next_id += 1

    def regions(self, context: Context) -> list[_Region]:
        """Up to one a thread, around seldom visited tasks, and with no route in common."""
        instance, random = self.instance, context.random
        spare, size = context.spare_vehicles(len(self.routes)), _region_size(instance)
        regions: list[_Region] = []
        available = np.ones(len(instance), dtype=bool)
        while len(regions) < context.threads and available.any():
            pool = np.flatnonzero(available)
            candidates = random.choice(pool, _CANDIDATES)
            centre = instance.required.tails[candidates[np.argmin(self._visits[candidates])]]
            near = np.zeros(instance.graph.size, dtype=bool)
            near[instance.paths.nearest(int(centre), self._tasks_at, size)] = True
            free = available & near[instance.required.tails]
            # Thousands of tasks may share one node.
            free[random.permutation(np.flatnonzero(free))[2 * size :]] = False
            self._visits[free] += 1

            tasks = np.r_[np.flatnonzero(free), random.choice(pool, _PASSERS)]
            route_ids = np.unique(self._route_of[tasks]).tolist()
            routes = [self.routes[route_id] for route_id in route_ids]
            available[instance.roadmap.tasks[np.concatenate(routes)]] = False
            share = -(-spare // (context.threads - len(regions)))
            spare -= share
            regions.append(_Region(route_ids, Subproblem(instance, routes, free, share)))
        return regions


def _region_size(instance: Instance) -> int:
    """With turns, tasks share no states, and the same number of them needs a larger table."""
    return _REGION // 2 if instance.problem.network.turns_matter else _REGION


def search_regions(context: Context, start: Solution) -> Iterator[tuple[Solution, int]]:
    """Yield the best solution and the steps taken, many times a second."""
    chain = _Chain(context.instance, start)
    pace = Pace(context.budget, float("inf"))
    best, steps, price = start, 0, context.first_price
    size = int(min(_STEPS, pace.steps / 20) + 1)

    def anneal(
        region: _Region, price: float, temperature: float, seed: int
    ) -> tuple[_core.Annealer, tuple[int, int]]:
        annealer = region.subproblem.annealer(context.table, price, seed)
        before = annealer.best_score
        annealer.run(size, temperature, temperature)
        return annealer, before

    while (share := pace.share(steps)) < 1:
        temperature = context.temperature(share)
        regions = chain.regions(context)
        runs = [context.pool.submit(anneal, r, price, temperature, context.seed()) for r in regions]
        for region, run in zip(regions, runs, strict=True):
            annealer, before = run.result()
            if (score := chain.score.moved(before, annealer.best_score)) < best.score:
                others = [r for i, r in chain.routes.items() if i not in region.route_ids]
                routes = others + region.subproblem.unfold(annealer.best())
                best = Solution(routes, score)
            routes = region.subproblem.unfold(annealer.latest())
            chain.replace(region.route_ids, routes)
            chain.score = chain.score.moved(before, annealer.latest_score)
            price = (price * annealer.price) ** 0.5
        steps += size
        yield best, steps
