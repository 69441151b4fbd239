"""How long a search may run."""

import math
import threading
import time
from dataclasses import dataclass, field, replace

_STEPS_A_SECOND = 200_000


@dataclass(frozen=True)
class Budget:
    """It is spent at `deadline` on the monotonic clock, after `steps`, or once `stop` is set."""

    deadline: float = math.inf
    steps: float = math.inf
    ends_on_stall: bool = False
    stop: threading.Event = field(default_factory=threading.Event)

    def over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline

    def expected_steps(self) -> float:
        """For planning only: how many steps a thread may take, on an ordinary machine."""
        if math.isfinite(self.steps):
            return self.steps
        return max(self.deadline - time.monotonic(), 0) * _STEPS_A_SECOND

    def share(self, share: float) -> "Budget":
        """Of what is left."""
        now = time.monotonic()
        return replace(self, deadline=now + share * (self.deadline - now), steps=share * self.steps)

    def less(self, *, seconds: float = 0, steps: float = 0) -> "Budget":
        return replace(self, deadline=self.deadline - seconds, steps=self.steps - steps)


class Pace:
    """How far one cooling has come, from 0 to 1. It lasts `steps`, unless the budget ends first."""

    def __init__(self, budget: Budget, steps: float) -> None:
        self.budget = budget
        self.steps = min(steps, budget.steps)
        self._start = time.monotonic()

    def share(self, steps_taken: float) -> float:
        elapsed = time.monotonic() - self._start
        by_time = elapsed / max(self.budget.deadline - self._start, 1e-9)
        if math.isfinite(self.budget.steps):
            # A run with a step limit must repeat exactly, so the clock counts only when it is
            # clear that the steps will not fit the time.
            by_time = 2 * by_time - 1
        return min(max(steps_taken / self.steps, by_time), 1)
