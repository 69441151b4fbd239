"""The search for small instances: anneal the whole plan, again and again."""

from collections.abc import Iterator

import numpy as np

from arcroute.search.budget import Pace
from arcroute.search.context import Context, Solution
from arcroute.search.subproblem import Subproblem

_SLICE = 4000
"""Steps between two looks at the clock."""
_STALL = 8
"""Coolings without a better plan that count as a long stall."""


def search_whole(context: Context, start: Solution) -> Iterator[tuple[Solution, int]]:
    """Yield the best solution and the steps taken, many times a second."""
    instance, budget = context.instance, context.budget
    everything = np.ones(len(instance), dtype=bool)
    best, steps, fruitless = start, 0, 0
    while steps < budget.steps and not (budget.ends_on_stall and fruitless >= _STALL):
        origin, taken = best, 0
        subproblem = Subproblem(
            instance, origin.routes, everything, context.spare_vehicles(len(origin.routes))
        )
        annealers = [
            subproblem.annealer(context.table, context.first_price, context.seed())
            for _ in range(context.threads)
        ]
        before = annealers[0].best_score
        pace = Pace(budget.less(steps=steps), max(12 * len(instance) ** 2, 10_000))
        size = int(min(_SLICE, pace.steps / 20) + 1)
        while (share := pace.share(taken)) < 1:
            hot = context.temperature(share)
            runs = [context.pool.submit(annealer.run, size, hot, hot) for annealer in annealers]
            for run in runs:
                run.result()
            taken += size
            leader = min(annealers, key=lambda annealer: annealer.best_score)
            if (score := origin.score.moved(before, leader.best_score)) < best.score:
                best = Solution(subproblem.unfold(leader.best()), score)
            yield best, steps + taken
        steps += taken
        fruitless = fruitless + 1 if best is origin and not best.score.overload else 0
        yield best, steps
