"""What every strategy of the search works with."""

import math
from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import Bools, Ints
from arcroute.solver.graph.paths import Table
from arcroute.solver.instance.instance import Instance
from arcroute.solver.search.kernel.annealing import Cooling
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.workers import Workers
from arcroute.solver.timing import Budget

HOT, WARM = 1.0, 0.15
"""A cooling from WARM keeps the shape of the plan that it starts from."""
_FULL_EFFORT = 400
_FLEET_SLOWNESS = 5


@dataclass(frozen=True)
class Context:
    instance: Instance
    tables: list[Table]
    """One for each of the service graph's subnetworks."""
    penalties: Penalties | None
    """None if capacity is the only rule."""
    budget: Budget
    random: np.random.Generator
    workers: Workers
    scale: float
    """The typical cost of a task and the deadhead to it: the unit of temperature."""
    most_routes: int
    enabled: Bools
    """The tasks that count. The others are on no route, and stay so."""
    hot: float = HOT
    compact: bool = True
    """Whether the goal's weight on compact routes counts."""
    has_local_tables: bool = False
    """Whether the tables may overstate a distance, and so the scores a cost."""

    @property
    def first_price(self) -> float:
        """Of breaking a rule. The kernel adapts it."""
        if self.penalties is not None:
            return max(3 * self.scale, self.penalties.least_price)
        return 3 * self.scale / max(float(self.instance.demands.values.mean()), 1)

    @property
    def effort(self) -> float:
        """For planning only: the steps that all the threads may take, for each task."""
        is_slow = self.penalties is not None and math.isinf(self.budget.steps)
        steps = (
            self.budget.expected_steps()
            * self.workers.threads
            / (_FLEET_SLOWNESS if is_slow else 1)
        )
        return steps / len(self.instance)

    def cooling(self, effort: float, hot: float, cold: float) -> Cooling:
        """In units of `scale`. Few steps a task leave no time to recover from much heat."""
        hot = min(hot, self.hot, (max(effort, 1) / _FULL_EFFORT) ** 0.7)
        return Cooling(self.scale * hot, self.scale * min(cold, hot / 4))

    def seed(self) -> int:
        return int(self.random.integers(2**63))


def temperature_scale(instance: Instance, ways: Ints) -> float:
    """The mean cost of a task and of a deadhead along a tour, with outliers cut down."""

    def mean(values: Ints) -> float:
        positive = values[values > 0]
        return float(np.minimum(values, 20 * np.median(positive)).mean()) if len(positive) else 0

    services = instance.services
    gaps = services.subnetworks[0].paths.measure(
        services.exits[ways[:-1]], services.entries[ways[1:]]
    )[0]
    scale = mean(instance.required.costs) + mean(gaps[gaps < services.no_path])
    return scale or max(
        float(instance.depot_distances[instance.required.tails].sum()) / max(len(ways), 1), 1
    )
