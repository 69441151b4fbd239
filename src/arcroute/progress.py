"""How a running solve reports its cost and its bound."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from arcroute.finish import Finisher
from arcroute.model.plan import Moment, relative_gap
from arcroute.search.solution import Score

_GRAIN = 1.02
"""The history keeps moments this far apart in time, as a ratio."""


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


class Watch:
    """Passes the search's scores on as `Progress`, and notes when they changed."""

    def __init__(
        self,
        finisher: Finisher,
        start: Score,
        began: float,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._finisher, self._began, self._progress = finisher, began, progress
        self._surcharge = int(finisher.instance.roadmap.surcharges.sum())
        self._best, self.improved = start, time.monotonic() - began
        self.history: list[Moment] = []
        self.report(start)

    def report(self, score: Score) -> None:
        seconds, original = time.monotonic() - self._began, self._finisher.instance.costs.original
        if score < self._best:
            self._best, self.improved = score, seconds
        cost = None if score.violation else original(score.cost + self._surcharge)
        bound = self._finisher.lower_bound
        now = Moment(
            round(seconds, 3), cost, None if bound is None or score.missed else original(bound)
        )
        if not self.history or now[1:] != self.history[-1][1:]:
            if len(self.history) > 1 and seconds < _GRAIN * self.history[-2].seconds:
                self.history.pop()
            self.history.append(now)
        if self._progress:
            self._progress(Progress(seconds, math.inf if cost is None else cost, now.lower_bound))
