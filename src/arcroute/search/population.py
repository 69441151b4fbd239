"""The search for small instances: a few whole plans, annealed, crossed and annealed again.

One long cooling stalls on tight instances, whose good plans differ in many routes at once.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from arcroute.search.budget import Pace
from arcroute.search.context import WARM, Context
from arcroute.search.crossover import Crossover
from arcroute.search.solution import Score, Solution
from arcroute.search.subproblem import subproblem

_SLICE, _FLEET_SLICE = 4000, 1000
"""Steps between two looks at the clock."""
_LEAST_EFFORT = 6000
"""With fewer steps a task than this, one cooling does better than a population."""
_FLEET_SLOWNESS = 3
_DIVERSITY = 0.15
"""Members keep at least this far apart at first, and ever less as the budget runs out."""
_STALL = 60
"""Children without a better plan that count as a long stall."""


@dataclass(frozen=True)
class _Schedule:
    members: int
    founder_steps: float
    child_steps: float

    @staticmethod
    def of(context: Context) -> "_Schedule":
        tasks = len(context.instance)
        effort = context.budget.expected_steps() * context.threads / tasks
        effort /= (
            1 if context.stakes is None or math.isfinite(context.budget.steps) else _FLEET_SLOWNESS
        )
        if effort < _LEAST_EFFORT:
            return _Schedule(context.threads, math.inf, math.inf)
        effort = min(effort, 20_000 if context.budget.ends_on_stall else 200_000)
        members = context.threads * math.ceil(math.sqrt(effort) / 16 / context.threads)
        steps = max(effort * tasks / members, 20_000)
        return _Schedule(members, steps / 3.5, steps / 14)


def search_whole(context: Context, start: Solution) -> Iterator[tuple[Solution, int]]:
    """Yield the best solution and the steps taken, many times a second."""
    schedule, cooler, cross = _Schedule.of(context), _Cooler(context, start), Crossover(context)
    overall = Pace(context.budget, math.inf)
    members: list[Solution] = []
    while len(members) < max(schedule.members, 2) and not cooler.is_spent:
        members += yield from cooler.cool(
            [start] * context.threads, context.hot, schedule.founder_steps
        )

    fruitless = 0
    while not cooler.is_spent and not (context.budget.ends_on_stall and fruitless >= _STALL):
        before, children = cooler.best, []
        for _ in range(context.threads):
            base, donor = (members[i] for i in context.random.choice(len(members), 2, False))
            children.append(cross(base, donor))
        children = yield from cooler.cool(children, WARM, schedule.child_steps)
        for child in children:
            distances = [cross.distance(child.routes, member.routes) for member in members]
            crowded = min(distances) <= _DIVERSITY * (1 - overall.share(cooler.steps))
            worst = max(range(len(members)), key=lambda member: members[member].score)
            rival = int(np.argmin(distances)) if crowded else worst
            if child.score <= members[rival].score:
                members[rival] = child
        stalled = cooler.best is before and not before.score.violation
        fruitless = fruitless + len(children) if stalled else 0


class _Cooler:
    """Anneals whole plans side by side, and keeps the best that it has seen."""

    def __init__(self, context: Context, start: Solution) -> None:
        self._context, self._price = context, context.first_price
        self.best, self.steps = start, 0

    @property
    def is_spent(self) -> bool:
        return self.steps >= self._context.budget.steps or self._context.budget.over()

    def cool(
        self, starts: list[Solution], hot: float, steps: float
    ) -> Generator[tuple[Solution, int], None, list[Solution]]:
        context = self._context
        parts = [subproblem(context, start, context.enabled, []) for start in starts]
        seeds = [context.seed() for _ in parts]
        annealers = list(
            context.pool.map(lambda part, seed: part.annealer(self._price, seed), parts, seeds)
        )
        results = list(starts)

        pace, taken = Pace(context.budget.less(steps=self.steps), steps), 0
        size = int(min(_SLICE if context.stakes is None else _FLEET_SLICE, pace.steps / 4) + 1)
        while (share := pace.share(taken)) < 1:
            span = (
                context.temperature(share, hot),
                context.temperature(pace.share(taken + size), hot),
            )
            for run in [context.pool.submit(annealer.run, size, *span) for annealer in annealers]:
                run.result()
            taken, self.steps = taken + size, self.steps + size
            for index, annealer in enumerate(annealers):
                if (score := Score(*annealer.best_score)) < results[index].score:
                    results[index] = replace(parts[index].unfold(annealer.best()), score=score)
            self.best = min(self.best, *results, key=lambda solution: solution.score)
            yield self.best, self.steps
        if context.stakes is None:
            self._price = min(annealers[0].price, 1000 * context.first_price)
        return results
