"""How a running solve reports its cost and its bound, and saves its plans."""

import math
from collections.abc import Callable
from dataclasses import replace

from arcroute.model.plan import Moment, Plan
from arcroute.solver.incumbent import Incumbent
from arcroute.solver.instance.solution import Solution
from arcroute.solver.settings import Progress, Settings
from arcroute.solver.timing import Timing

_GRAIN = 1.02
"""The history keeps moments this far apart in time, as a ratio."""


class ProgressReporter:
    """For the calling thread only. `checked_plan` makes a plan of the incumbent."""

    def __init__(
        self, best: Incumbent, checked_plan: Callable[[], Plan], settings: Settings, timing: Timing
    ) -> None:
        self._best, self._checked_plan = best, checked_plan
        self._settings, self._timing = settings, timing
        self._record, self._improved_at = best.solution.score, timing.elapsed
        self._saved: Solution | None = None
        self._saved_at = self._saving_took = 0.0
        self._history: list[Moment] = []
        self.report()

    def report(self) -> None:
        best, seconds = self._best, self._timing.elapsed
        score, bound = min(best.solution.score, best.foreseen), best.bound
        original = best.instance.costs.original
        if score < self._record:
            self._record, self._improved_at = score, seconds
        cost = None if (scaled := best.cost_of(score)) is None else original(scaled)
        lower_bound = None if score.missed else original(bound.value)
        self._remember(Moment(round(seconds, 3), cost, lower_bound))
        if progress := self._settings.progress:
            progress(Progress(seconds, math.inf if cost is None else cost, lower_bound))
        self._save()

    def stamped(self, plan: Plan) -> Plan:
        """With the times of the solve so far."""
        return replace(
            plan,
            method=self._settings.method,
            seconds=self._timing.elapsed,
            details={**plan.details, "seconds_to_best": round(self._improved_at, 3)},
            history=tuple(self._history),
        )

    def _remember(self, now: Moment) -> None:
        if not self._history or now[1:] != self._history[-1][1:]:
            if len(self._history) > 1 and now.seconds < _GRAIN * self._history[-2].seconds:
                self._history.pop()
            self._history.append(now)

    def _save(self) -> None:
        solution, save = self._best.solution, self._settings.checkpoint
        # A plan with fewer vehicles is newer, though its score may be worse.
        is_new = not solution.score.violation and solution is not self._saved
        if save and is_new and self._is_due(solution):
            began = self._timing.elapsed
            save(self.stamped(self._checked_plan()))
            self._saved, self._saved_at = solution, self._timing.elapsed
            self._saving_took = self._saved_at - began

    def _is_due(self, solution: Solution) -> bool:
        if (period := self._settings.checkpoint_every) is None:
            return self._timing.is_checkpoint_due(self._saved_at)
        if (saved := self._saved) is None:
            return True
        vehicles = self._best.instance.vehicles
        is_smaller = vehicles(solution.vehicle_classes) < vehicles(saved.vehicle_classes)
        return (solution.score < saved.score or is_smaller) and self._timing.has_period_passed(
            self._saved_at, period, self._saving_took
        )
