"""The part of a solve that raises the lower bound: cutting planes, and the exact methods."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from arcroute.checker.certificate import can_certify
from arcroute.solver.budget import Budget
from arcroute.solver.finish.finisher import Finisher
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.instance.solution import Solution
from arcroute.solver.progress import ProgressReporter
from arcroute.solver.search.context import Context
from arcroute.solver.search.subproblem import scored

if TYPE_CHECKING:  # HiGHS is imported only by a solve that has time for it.
    from arcroute.solver.bounds.covering import Level
    from arcroute.solver.bounds.planes import CuttingPlanes

_SECONDS_A_LINK = 3e-5
"""To set up the linear program."""
_CHECK_SECONDS_A_LINK = 5e-6
_STEPS_A_ROUND = 40
"""For each link, how many steps of the search take as long as a round of cuts."""
_EXACT_ROUNDS = 500
_QUICK_TWO_WAY, _QUICK_ONE_WAY = (600, 0.7), (60, 0.3)
"""For the exact postman: the most links for each second of the budget, and its share of that.
On two-way streets its rounded tours beat the search's long before it ends."""


class Proving:
    """It tells the finisher and the watch of each better bound."""

    def __init__(self, finisher: Finisher, reporter: ProgressReporter, seed: int) -> None:
        self._finisher, self._reporter, self._seed = finisher, reporter, seed
        self._instance = finisher.instance
        self._planes: CuttingPlanes | None = None

    @property
    def seconds_to_check(self) -> float:
        """What the certificate adds to the check of a plan."""
        if self._planes is None:
            return _CHECK_SECONDS_A_LINK * self._instance.problem.network.link_count
        return self._planes.seconds_to_check

    @property
    def target(self) -> int | None:
        return self._finisher.target

    def is_settled(self, best: Solution) -> bool:
        return self.target is not None and best.score <= (0, 0, 0, self.target)

    def cut(self, budget: Budget, best: Solution, exact: bool) -> None:
        self._cut(budget, best, _EXACT_ROUNDS * exact, lambda: self._reporter.report(best))

    @contextmanager
    def beside(self, pool: Executor, budget: Budget, best: Solution) -> Iterator[None]:
        """Cuts in one thread of the pool, while the block runs."""
        ended = threading.Event()
        future = pool.submit(self._cut, replace(budget, stop=ended), best, 0, lambda: None)
        try:
            yield
        finally:
            ended.set()
        future.result()

    def _cut(
        self, budget: Budget, best: Solution, least_rounds: int, report: Callable[[], object]
    ) -> None:
        """Where the budget is in steps, it becomes rounds, so that a run repeats exactly."""
        instance, links = self._instance, self._instance.problem.network.link_count
        rounds = max(budget.steps / (_STEPS_A_ROUND * (links + 50)), least_rounds)
        if rounds < 1 or budget.less(seconds=_SECONDS_A_LINK * links).over():
            return
        if not len(instance) or not can_certify(instance.problem) or self.is_settled(best):
            return
        from arcroute.solver.bounds.planes import CuttingPlanes

        self._planes = planes = CuttingPlanes(instance, self._seed)

        def raised() -> None:
            self._finisher.raise_bound(planes.bound // instance.costs.unit, planes.certificate)
            report()

        known = None if least_rounds or best.score.violation else self._cost(best)
        planes.run(replace(budget, steps=rounds), raised, known=known)

    def _cost(self, solution: Solution) -> int:
        return solution.score.cost + self._instance.services.total_surcharge

    def solve_exactly(self, context: Context, best: Solution, budget: Budget) -> Solution:
        """The better of `best` and what the exact method finds."""
        if self.is_settled(best) or budget.over():
            return best
        known = 2**53 if best.score.violation else self._cost(best)
        for routes, bound in self._exact(known, budget):
            if routes is not None:
                found = scored(context, Solution(routes, [0] * len(routes)))
                best = min(best, found, key=lambda solution: solution.score)
            if bound < 2**53:
                self._finisher.raise_bound(bound)
            self._reporter.report(best)
            if self.is_settled(best):
                break
        return best

    def exact_share(self, budget: Budget, wanted: bool) -> float:
        """Of the budget. Unless it is `wanted`, an exact method runs only where it is quick."""
        if self.target is None:
            return 0
        if wanted:
            return 0.95 * (self.is_postman or self._route_sets is not None)
        if self._planes is None or not self.is_postman or math.isfinite(budget.steps):
            return 0
        relaxation = self._planes.relaxation
        links, share = _QUICK_ONE_WAY if relaxation.is_directed else _QUICK_TWO_WAY
        return share * (len(relaxation.graph) <= links * budget.seconds)

    @property
    def is_postman(self) -> bool:
        if self._planes is None:
            return False
        from arcroute.solver.bounds.postman import is_postman

        return is_postman(self._instance)

    @cached_property
    def _route_sets(self) -> "list[Level] | None":
        from arcroute.solver.bounds.covering import list_sets

        return list_sets(self._instance)

    def _exact(self, known: int, budget: Budget) -> Iterator[tuple[Routes | None, int]]:
        from arcroute.solver.bounds.covering import solve_covering
        from arcroute.solver.bounds.postman import solve_postman

        paths = self._instance.services.subnetworks[0].paths
        if self._planes is not None and self.is_postman:
            yield from solve_postman(self._planes, known, budget)
        elif self._route_sets and (table := paths.tables(budget.over)):
            yield from solve_covering(self._instance, self._route_sets, table, known, budget)
