"""Runs the strategy that suits an instance's size, in the phases that its goal needs."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from arcroute.model.arrays import Ints
from arcroute.solver.budget import Budget
from arcroute.solver.construct.fleet_routes import joined_to_fit
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Score, Solution
from arcroute.solver.search.context import Context
from arcroute.solver.search.population import search_whole
from arcroute.solver.search.regions import search_regions
from arcroute.solver.search.subproblem import scored

_WHOLE = 1100
"""Up to this many states, one table over all the tasks is the faster way."""
_MAX_WHOLE_TASKS = 2000
_LINKS_A_STEP = 0.03
"""On a larger network for its budget, a hierarchy would take too much of the time."""


@dataclass
class Search:
    """`target` gives a cost at which the search may end, and `report` is given each best plan."""

    context: Context
    target: Callable[[], int | None]
    report: Callable[[Solution], None]
    steps: int = 0
    """Taken by each thread."""
    uncompacted: Solution | None = None
    """The best solution before the weight on compact routes came in."""

    @property
    def has_phases(self) -> bool:
        goal = self.context.instance.problem.goal
        return bool(goal.allow_unserved or goal.minimize == "vehicles" or goal.compactness)

    def improve(self, start: Solution, budget: Budget) -> Solution:
        """The best solution found, which is never worse than `start`."""
        instance, best = self.context.instance, start
        goal = instance.problem.goal
        if not self.context.tables:
            if self._is_enough(start) or budget.over() or not budget.steps:
                return start
            paths, is_local = instance.services.subnetworks[0].paths, self._is_vast()
            if not (table := paths.local_table if is_local else paths.tables(budget.over)):
                return start
            self.context = replace(self.context, tables=[table], has_local_tables=is_local)
        self.context = replace(self.context, budget=budget, compact=False)
        if goal.allow_unserved and self.context.penalties is not None:
            best = self._priorities_first(best, self.context.penalties.ranks)
        if goal.minimize == "vehicles":
            best = self._fewest_routes(scored(self.context, best))
        if goal.compactness:
            best = self.uncompacted = self._run(scored(self.context, best), 0.35)
        self.context = replace(self.context, compact=True)
        return self._run(scored(self.context, best) if goal.compactness else best, 1)

    def trimmed(self, solution: Solution) -> Solution:
        """The last resort where tasks may be left out: shorten routes until they keep the rules."""
        kept = Solution([], [])
        for index in range(len(solution.routes)):
            part = solution.part([index])
            while part.routes and scored(self.context, part).score.violation:
                route = part.routes[0][: len(part.routes[0]) * 9 // 10]
                part = replace(part, routes=[route]) if len(route) else part.part([])
            kept += part
        return scored(self.context, kept)

    @cached_property
    def _is_small(self) -> bool:
        instance = self.context.instance
        return (
            len(instance) <= _MAX_WHOLE_TASKS
            and len(np.unique(instance.services.entries)) <= _WHOLE
        )

    def _is_vast(self) -> bool:
        """Whether to do without a hierarchy. Local tables need tasks that lie close together."""
        links = self.context.instance.problem.network.link_count
        steps = self.context.budget.expected_steps()
        is_dense = links < 4 * len(self.context.instance)
        return is_dense and not self._is_small and links > _LINKS_A_STEP * max(steps, 1e6)

    def _is_enough(self, solution: Solution, enough: Score | None = None) -> bool:
        if enough is None and (target := self.target()) is not None:
            enough = Score(0, 0, 0, target)
        return enough is not None and solution.score <= enough

    def _priorities_first(self, best: Solution, ranks: Ints) -> Solution:
        """Where a class is not all served, searches without the lower ones in its way."""
        whole, tasks = self.context, self.context.instance.services.tasks
        for rank in range(ranks.max(), 0, -1):
            self.context = replace(whole, enabled=ranks >= rank)
            kept = np.pad(
                ranks >= rank, (0, len(whole.instance.problem.fleet.dumps)), constant_values=True
            )
            part = scored(
                self.context,
                Solution([r[kept[tasks[r]]] for r in best.routes], best.vehicle_classes),
            )
            if part.score.missed:
                found = self._run(part, 0.3, Score(0, 0, 2**64, 0), whole.most_routes)
                best = min(
                    scored(whole, best), scored(whole, found), key=lambda solution: solution.score
                )
        self.context = whole
        return best

    def _fewest_routes(self, best: Solution) -> Solution:
        """Takes away one route after another, for as long as the rest can be made to fit."""
        instance = self.context.instance
        best = self._run(best, 0.15)
        while not best.score.violation and len(best.routes) > instance.least_routes:
            count = len(best.routes) - 1
            if self.context.penalties is None:
                fewer = joined_to_fit(instance, best.routes, count)
            else:
                fewer = best.part(
                    np.argsort([-len(route) for route in best.routes])[:count].tolist()
                )
            enough = Score(0, best.score.missed, 2**64, 0)
            trial = self._run(scored(self.context, fewer), 0.4, enough, count)
            if trial.score > enough:
                break
            best = trial
        if not best.score.violation:
            self.context = replace(self.context, most_routes=len(best.routes))
        return best

    def _run(
        self, start: Solution, share: float, enough: Score | None = None, routes: int | None = None
    ) -> Solution:
        """For a share of what is left of the budget."""
        context = self.context
        budget = context.budget.less(steps=self.steps).share(share)
        context = replace(context, budget=budget, most_routes=routes or context.most_routes)
        if self._is_enough(start, enough) or budget.steps <= 0 or budget.over():
            return start
        best, steps = start, 0
        with closing(
            (search_whole if self._is_small else search_regions)(context, start)
        ) as states:
            for best, steps in states:  # noqa: B007
                if routes is None:
                    self.report(best)
                if self._is_enough(best, enough):
                    break
        self.steps += steps
        return best


def temperature_scale(instance: Instance, ways: Ints) -> float:
    """The mean cost of a task and of a deadhead along a tour, with outliers cut down."""

    def mean(values: Ints) -> float:
        positive = values[values > 0]
        return float(np.minimum(values, 20 * np.median(positive)).mean()) if len(positive) else 0

    services = instance.services
    gaps = services.subnetworks[0].paths.measure(
        services.exits[ways[:-1]], services.entries[ways[1:]]
    )[0]
    scale = mean(instance.required.costs) + mean(gaps[gaps < services.no_path])
    return scale or max(
        float(instance.depot_distances[instance.required.tails].sum()) / max(len(ways), 1), 1
    )
