"""One annealing, as plain data that any thread or machine can run."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from arcroute import _core
from arcroute.solver.instance.solution import Score
from arcroute.solver.search.kernel.arguments import KernelInput, KernelRoutes, Prices

_SLICE = 4000
"""Steps between two looks at the clock."""
_QUENCH, _QUENCHED = 0.05, 0.15
"""The last share of a cooling, and the share of `cold` at which it ends."""
_STRICT, _LOOSEST = 2, 10
"""The multiples of `cold` between which the leeway falls."""


@dataclass(frozen=True)
class Cooling:
    """Geometric from `hot` to `cold`, where most is gained, and then quickly on down."""

    hot: float
    cold: float
    leeway: float = 0
    """The load beyond the capacity that a trip may carry at first. Heat keeps room free in every
    vehicle, and so favours plans that cannot be packed tight; this makes up for it."""

    def at(self, share: float) -> float:
        if share > 1 - _QUENCH:
            return float(self.cold * _QUENCHED ** (1 - (1 - share) / _QUENCH))
        return float(self.hot * (self.cold / self.hot) ** (share / (1 - _QUENCH)))

    def leeway_at(self, share: float) -> int:
        """It falls with the temperature, and is gone well before the end."""
        last, first = _STRICT * self.cold, min(self.hot, _LOOSEST * self.cold)
        if first <= last:
            return 0
        return int(self.leeway * min(max((self.at(share) - last) / (first - last), 0), 1))


@dataclass(frozen=True)
class Pace:
    """How far some work has come, from 0 to 1. It lasts `steps`, unless `seconds` end first."""

    steps: float
    seconds: float = math.inf
    repeatable: bool = False

    def share(self, steps: float, seconds: float) -> float:
        by_time = seconds / max(self.seconds, 1e-9)
        if self.repeatable:  # The clock counts only once it is clear that the steps will not fit.
            by_time = 2 * by_time - 1
        return min(max(steps / max(self.steps, 1e-9), by_time, self.seconds <= 0), 1)


@dataclass(frozen=True)
class Annealing:
    cooling: Cooling
    pace: Pace
    prices: Prices
    feasible_share: float
    seed: int
    span: tuple[float, float] = 0, 1
    """The part of the cooling that it goes through."""


@dataclass(frozen=True)
class Outcome:
    start_score: Score
    best: KernelRoutes
    best_score: Score
    latest: KernelRoutes
    """Recent feasible routes, from which an annealing can go on."""
    latest_score: Score
    prices: Prices
    steps: int


Observer = Callable[[Score, Callable[[], Outcome]], bool]
"""It is given the best score and a way to get the outcome so far, and says whether to stop."""


def annealer_for(
    given: KernelInput, prices: Prices, seed: int = 0, feasible_share: float = 0.4
) -> _core.Annealer:
    return _core.Annealer(
        given.tasks,
        given.fleet,
        routes=given.routes,
        vehicles=given.vehicles,
        prices=prices,
        seed=seed,
        feasible_share=feasible_share,
    )


def anneal(given: KernelInput, annealing: Annealing, observe: Observer | None = None) -> Outcome:
    began, steps = time.monotonic(), 0
    annealer = annealer_for(given, annealing.prices, annealing.seed, annealing.feasible_share)
    start, (first, last) = Score(*annealer.best_score), annealing.span
    size = int(min(_SLICE, annealing.pace.steps / 20) + 1)

    def outcome() -> Outcome:
        best, latest = Score(*annealer.best_score), Score(*annealer.latest_score)
        return Outcome(
            start, annealer.best(), best, annealer.latest(), latest, tuple(annealer.prices), steps
        )

    while (share := annealing.pace.share(steps, time.monotonic() - began)) < 1:
        ahead = max(share, min((steps + size) / annealing.pace.steps, 1))
        cooling, shares = annealing.cooling, [first + (last - first) * s for s in (share, ahead)]
        annealer.run(
            size, cooling.at(shares[0]), cooling.at(shares[1]), cooling.leeway_at(shares[1])
        )
        steps += size
        if observe and observe(Score(*annealer.best_score), outcome):
            break
    return outcome()
