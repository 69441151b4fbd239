"""One annealing, as plain data that any thread or machine can run."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from arcroute import _core
from arcroute.solver.instance.solution import Score
from arcroute.solver.search.kernel.arguments import KernelInput, KernelRoutes

_SLICE, _FLEET_SLICE = 5000, 1000
"""Steps between two looks at the clock."""
_QUENCH, _QUENCHED = 0.05, 0.15
"""The last share of a cooling, and the share of `cold` at which it ends."""


@dataclass(frozen=True)
class Cooling:
    """Geometric from `hot` to `cold`, where most is gained, and then quickly on down."""

    hot: float
    cold: float

    def at(self, share: float) -> float:
        if share > 1 - _QUENCH:
            return float(self.cold * _QUENCHED ** (1 - (1 - share) / _QUENCH))
        return float(self.hot * (self.cold / self.hot) ** (share / (1 - _QUENCH)))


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
    price: float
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
    price: float
    steps: int


Observer = Callable[[Score, Callable[[], Outcome]], bool]
"""It is given the best score and a way to get the outcome so far, and says whether to stop."""


def annealer_for(
    given: KernelInput, price: float = 1, seed: int = 0, feasible_share: float = 0.4
) -> _core.Annealer:
    return _core.Annealer(
        given.tasks,
        given.fleet,
        routes=given.routes,
        vehicles=given.vehicles,
        price=price,
        seed=seed,
        feasible_share=feasible_share,
    )


def anneal(given: KernelInput, annealing: Annealing, observe: Observer | None = None) -> Outcome:
    began, steps = time.monotonic(), 0
    annealer = annealer_for(given, annealing.price, annealing.seed, annealing.feasible_share)
    start, (first, last) = Score(*annealer.best_score), annealing.span
    size = int(min(_SLICE if given.fleet is None else _FLEET_SLICE, annealing.pace.steps / 20) + 1)

    def outcome() -> Outcome:
        best, latest = Score(*annealer.best_score), Score(*annealer.latest_score)
        return Outcome(
            start, annealer.best(), best, annealer.latest(), latest, annealer.price, steps
        )

    while (share := annealing.pace.share(steps, time.monotonic() - began)) < 1:
        ahead = max(share, min((steps + size) / annealing.pace.steps, 1))
        annealer.run(
            size, *(annealing.cooling.at(first + (last - first) * s) for s in (share, ahead))
        )
        steps += size
        if observe and observe(Score(*annealer.best_score), outcome):
            break
    return outcome()
