"""How a running solve reports its cost and its bound."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from arcroute.model.plan import Moment, Plan, relative_gap
from arcroute.solver.finish.finisher import Finisher
from arcroute.solver.instance.solution import UNSCORED, Solution

_GRAIN = 1.02
"""The history keeps moments this far apart in time, as a ratio."""
_AT_STAKE, _SAVING_PERIOD = 61, 40
"""A plan is saved after the second many seconds, unless the solve ends within the first."""


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    cost: float
    """Of the best plan so far, with its penalties for turns; infinite while there is none."""
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.lower_bound)


class ProgressReporter:
    """Passes the search's scores on as `Progress`, notes when they changed, and saves plans."""

    def __init__(
        self,
        finisher: Finisher,
        start: Solution,
        began: float,
        progress: Callable[[Progress], object] | None,
        checkpoint: Callable[[Plan], object] | None,
        method: str,
    ) -> None:
        self._checkpoint, self._method = checkpoint, method
        self._saved, self._safe_at = UNSCORED, began
        self._finisher, self._began, self._progress = finisher, began, progress
        self._surcharge = finisher.instance.services.total_surcharge
        self._best, self._improved = start.score, time.monotonic() - began
        self._history: list[Moment] = []
        self.report(start)

    def report(self, best: Solution) -> None:
        score = best.score
        seconds, original = time.monotonic() - self._began, self._finisher.instance.costs.original
        if score < self._best:
            self._best, self._improved = score, seconds
        cost = None if score.violation else original(score.cost + self._surcharge)
        bound = self._finisher.lower_bound
        now = Moment(
            round(seconds, 3), cost, None if bound is None or score.missed else original(bound)
        )
        if not self._history or now[1:] != self._history[-1][1:]:
            if len(self._history) > 1 and seconds < _GRAIN * self._history[-2].seconds:
                self._history.pop()
            self._history.append(now)
        if self._progress:
            self._progress(Progress(seconds, math.inf if cost is None else cost, now.lower_bound))
        self._save(best)

    def stamped(self, plan: Plan) -> Plan:
        """With the times of the solve so far."""
        details = {**plan.details, "seconds_to_best": round(self._improved, 3)}
        seconds, history = time.monotonic() - self._began, tuple(self._history)
        return replace(plan, method=self._method, seconds=seconds, details=details, history=history)

    def _save(self, best: Solution) -> None:
        now, deadline = time.monotonic(), self._finisher.budget.deadline
        if self._checkpoint is None or best.score.violation or best.score >= self._saved:
            return
        if now - self._safe_at >= _SAVING_PERIOD and deadline - self._safe_at > _AT_STAKE:
            self._checkpoint(self.stamped(self._finisher.plan(best, hurried=True)))
            self._saved, self._safe_at = best.score, time.monotonic()
