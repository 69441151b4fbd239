"""What every strategy of the search works with."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute.graph.paths import Table
from arcroute.instance.instance import Instance
from arcroute.instance.roadmap import Routes
from arcroute.search.budget import Budget

HOT, _COLD = 1.0, 0.02


class Score(NamedTuple):
    """The lesser score is the better."""

    overload: int
    cost: int

    def moved(self, before: tuple[int, int], after: tuple[int, int]) -> "Score":
        """This score, once a part of its plan has gone from `before` to `after`."""
        return Score(self.overload + after[0] - before[0], self.cost + after[1] - before[1])


@dataclass(frozen=True)
class Solution:
    routes: Routes
    score: Score


@dataclass(frozen=True)
class Context:
    instance: Instance
    table: Table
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

    def temperature(self, share: float, hot: float = HOT) -> float:
        """At this share of a cooling."""
        return float(self.scale * hot * (_COLD / hot) ** share)

    def spare_vehicles(self, routes: int) -> int:
        return (self.instance.problem.fleet.count or len(self.instance)) - routes

    def seed(self) -> int:
        return int(self.random.integers(2**63))
