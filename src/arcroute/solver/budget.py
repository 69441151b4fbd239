"""How long a search may run."""

import math
import threading
import time
from dataclasses import dataclass, field, replace

_STEPS_A_SECOND = 400_000


@dataclass(frozen=True)
class Budget:
    """It is spent at `deadline` on the monotonic clock, after `steps`, or once `stop` is set."""

    deadline: float = math.inf
    steps: float = math.inf
    ends_on_stall: bool = False
    stop: threading.Event = field(default_factory=threading.Event)

    def over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def expected_steps(self) -> float:
        """For planning only: how many steps a thread may take, on an ordinary machine."""
        if math.isfinite(self.steps):
            return self.steps
        return self.seconds * _STEPS_A_SECOND

    def share(self, share: float) -> "Budget":
        """Of what is left."""
        now = time.monotonic()
        return replace(self, deadline=now + share * (self.deadline - now), steps=share * self.steps)

    def less(self, *, seconds: float = 0, steps: float = 0) -> "Budget":
        return replace(self, deadline=self.deadline - seconds, steps=self.steps - steps)
