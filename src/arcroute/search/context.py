"""What every strategy of the search works with."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from arcroute.graph.paths import Table
from arcroute.instance.instance import Instance
from arcroute.model.arrays import Bools
from arcroute.search.budget import Budget
from arcroute.search.stakes import Stakes

HOT, WARM, _COLD = 1.0, 0.15, 0.02
"""A cooling from WARM keeps the shape of the plan that it starts from."""


@dataclass(frozen=True)
class Context:
    instance: Instance
    tables: list[Table]
    """One for each of the roadmap's profiles."""
    stakes: Stakes | None
    """None if capacity is the only rule."""
    budget: Budget
    random: np.random.Generator
    pool: Executor
    threads: int
    scale: float
    """The typical cost of a task and the deadhead to it: the unit of temperature."""
    most_routes: int
    enabled: Bools
    """The tasks that count. The others are on no route, and stay so."""
    hot: float = HOT
    compact: bool = True
    """Whether the goal's weight on compact routes counts."""

    @property
    def first_price(self) -> float:
        """Of breaking a rule. The kernel adapts it."""
        if self.stakes is not None:
            return max(3 * self.scale, self.stakes.least_price)
        return 3 * self.scale / max(float(self.instance.demands.values.mean()), 1)

    def temperature(self, share: float, hot: float | None = None) -> float:
        """At this share of a cooling."""
        hot = hot or self.hot
        return float(self.scale * hot * (_COLD / hot) ** share)

    def seed(self) -> int:
        return int(self.random.integers(2**63))
