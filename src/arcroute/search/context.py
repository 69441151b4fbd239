"""What every strategy of the search works with."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from arcroute.instance.instance import Instance, Routes
from arcroute.model.arrays import Ints
from arcroute.search.budget import Budget

_HOT, _COLD = 1.0, 0.02


@dataclass(frozen=True)
class Solution:
    routes: Routes
    cost: int


@dataclass(frozen=True)
class Context:
    instance: Instance
    table: Callable[[Ints], Ints]
    budget: Budget
    random: np.random.Generator
    pool: Executor
    threads: int
    scale: float
    """The typical cost of a task and the deadhead to it: the unit of temperature."""

    @property
    def first_price(self) -> float:
        """Of a unit of overload. The kernel adapts it."""
        return 3 * self.scale / max(float(self.instance.demands.values.mean()), 1)

    def temperature(self, share: float) -> float:
        """At this share of a cooling."""
        return float(self.scale * _HOT * (_COLD / _HOT) ** share)

    def seed(self) -> int:
        return int(self.random.integers(2**63))
