"""The part of a solve that raises the lower bound: cutting planes, and the exact methods."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from arcroute.model.amounts import tidy
from arcroute.solver.bounds.claims import claims_for
from arcroute.solver.incumbent import Incumbent
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.instance.solution import Solution, scored_by_capacity
from arcroute.solver.search.workers import Workers
from arcroute.solver.settings import Settings
from arcroute.solver.timing import Budget, Timing

if TYPE_CHECKING:  # HiGHS is imported only by a solve that has time for it.
    from arcroute.solver.bounds.exact.covering import Level
    from arcroute.solver.bounds.planes import CuttingPlanes
    from arcroute.solver.bounds.stages import Stages

_NO_COST = 2**53


class BoundProver:
    def __init__(
        self,
        instance: Instance,
        best: Incumbent,
        settings: Settings,
        timing: Timing,
        report: Callable[[], None],
    ) -> None:
        self._instance, self._best, self._timing, self._report = instance, best, timing, report
        self._seed, self._is_exact = settings.seed, settings.method == "exact"
        self._planes: CuttingPlanes | None = None
        self._settled, self._most_routes = 0, len(best.solution.routes)

    @contextmanager
    def cutting_planes(self, workers: Workers) -> Iterator[None]:
        """They run beside the block where a thread can be spared, and otherwise before it."""
        timing, budget = self._timing, self._timing.cutting_planes(self._is_exact)
        are_needed = self._is_exact or self._instance.fits_one_vehicle  # By an exact method.
        if workers.threads == 1 or timing.is_repeatable or are_needed:
            self._keep(self._cut(budget, self._report))
            yield
            return
        ended = threading.Event()
        running = workers.pool.submit(self._cut, budget and replace(budget, stop=ended), None)
        timing.reserve_for_certificate(None)
        try:
            yield
        finally:
            ended.set()
        self._keep(running.result())

    def has_exact_method(self) -> bool:
        """Unless it was asked for, only one that is quick counts."""
        if not self._instance.problem.goal.is_cost:
            return False
        if self._is_exact:
            return self._is_postman or self._route_sets is not None
        if self._planes is None or not self._is_postman:
            return False
        relaxation = self._planes.relaxation
        return self._timing.allows_exact_postman(len(relaxation.graph), relaxation.is_directed)

    def solve_exactly(self) -> None:
        best, one_way = self._best, bool(self._planes and self._planes.relaxation.is_directed)
        budget = self._timing.exact_method(self._is_exact, one_way)
        if best.is_optimal or budget.over():
            return
        for routes, bound in self._exact(_NO_COST if best.cost is None else best.cost, budget):
            if routes is not None:
                best.offer(scored_by_capacity(self._instance, Solution(routes, [0] * len(routes))))
            if bound < _NO_COST:
                best.raise_bound(bound)
            self._report()
            if best.is_optimal:
                break

    def _cut(self, budget: Budget | None, report: Callable[[], None] | None) -> "Stages | None":
        """Any thread may run it, as it changes nothing but the incumbent."""
        instance, best = self._instance, self._best
        if budget is None or best.is_optimal:
            return None
        from arcroute.solver.bounds.stages import Known, Stages

        claims, known = claims_for(instance, self._most_routes), None
        if not self._is_exact and (cost := best.cost) is not None:
            solution = best.solution
            longest = (
                solution.score.makespan
                and solution.score.makespan * instance.services.measures.time_unit
            )
            known = Known(cost, len(solution.routes), tidy(float(longest)))

        def raised() -> None:
            best.raise_bound(claims.cost // instance.costs.unit, claims.certificate)
            if report:
                report()

        stages = Stages(instance, claims, self._seed, raised)
        stages.run(budget, known=known)
        return stages

    def _keep(self, stages: "Stages | None") -> None:
        if stages is not None:
            self._planes, self._settled = stages.planes, stages.settled
        checking = None if stages is None else stages.claims.seconds_to_check
        self._timing.reserve_for_certificate(checking)

    @property
    def _is_postman(self) -> bool:
        if self._planes is None:
            return False
        from arcroute.solver.bounds.exact.postman import is_postman

        return is_postman(self._instance)

    @cached_property
    def _route_sets(self) -> "list[Level] | None":
        from arcroute.solver.bounds.exact.covering import list_sets

        return list_sets(self._instance)

    def _exact(self, known: int, budget: Budget) -> Iterator[tuple[Routes | None, int]]:
        from arcroute.solver.bounds.exact.covering import solve_covering
        from arcroute.solver.bounds.exact.postman import solve_postman

        paths = self._instance.services.subnetworks[0].paths
        if self._planes is not None and self._is_postman:
            yield from solve_postman(self._planes, self._settled, known, budget)
        elif self._route_sets and (table := paths.tables(budget.over)):
            problem, routes = self._instance.problem, len(self._best.solution.routes)
            most = routes if problem.is_for_one_vehicle else problem.fleet.count or math.inf
            yield from solve_covering(self._instance, self._route_sets, table, most, known, budget)
