"""What every strategy of the search works with."""

import math
from dataclasses import dataclass, replace

import numpy as np

from arcroute.model.arrays import Bools, Ints
from arcroute.solver.graph.paths import Table
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Score
from arcroute.solver.search.kernel.annealing import Cooling
from arcroute.solver.search.kernel.arguments import Prices
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.workers import Workers
from arcroute.solver.timing import Budget

HOT, WARM = 1.0, 0.15
"""A cooling from WARM keeps the shape of the plan that it starts from."""
_FULL_EFFORT = 400
"""The steps a task that can recover from the full heat."""
_FLEET_SLOWNESS = 2
_PRICE_RANGE, _OVERFILLING = 1e4, 0.22
_LEAST_FOR_OVERFILLING = 50
"""Among fewer tasks, it would shed the same ones every time."""
_LOOSEST_HEAT, _MOST_LEEWAY = 0.4, 0.04
"""Leeway grows with the heat up to the first, and is at most the second's share of the capacity."""


@dataclass(frozen=True)
class Context:
    instance: Instance
    tables: list[Table]
    """One for each of the service graph's subnetworks; none until the search has built them."""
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
    day_prices: Ints | None = None
    """For each row of the calendar."""
    most_a_day: int | None = None
    """Of the routes."""
    hot: float = HOT
    compact: bool = True
    """Whether the goal's weight on compact routes counts."""
    has_local_tables: bool = False
    """Whether the tables may overstate a distance, and so the scores a cost."""

    @property
    def first_prices(self) -> Prices:
        """The kernel adapts them."""
        if self.penalties is None:
            return (3 * self.scale / max(float(self.instance.demands.values.mean()), 1),)
        price = max(3 * self.scale, self.penalties.least_price)
        return tuple(price / unit for unit in self.penalties.task_sizes)

    def opening_prices(self, learnt: Prices, score: Score) -> Prices:
        """While tasks are left out, an annealing begins at prices that let too many in, and sheds
        the dearest as they rise. A loop of streets may be worth serving though none is alone."""
        if score.missed and not score.violation and len(self.instance) >= _LEAST_FOR_OVERFILLING:
            return tuple(_OVERFILLING * price for price in self.first_prices)
        return learnt

    def within_reason(self, prices: Prices) -> Prices:
        """The price of a limit that never binds, or cannot be kept, would drift without end."""
        pairs = zip(prices, self.first_prices, strict=True)
        return tuple(
            min(max(price, first / _PRICE_RANGE), first * _PRICE_RANGE) for price, first in pairs
        )

    @property
    def effort(self) -> float:
        """For planning only: the steps that all the threads may take, for each task."""
        steps = self.budget.expected_steps() * self.workers.threads
        if self.penalties is not None and math.isinf(self.budget.steps):
            steps /= _FLEET_SLOWNESS
        return steps / len(self.instance)

    def cooling(self, effort: float, hot: float, cold: float, looseness: float = 0) -> Cooling:
        """In units of `scale`. Few steps a task leave no time to recover from much heat."""
        hot = min(hot, self.hot, (max(effort, 1) / _FULL_EFFORT) ** 0.7)
        # Room for a unit of load is worth about the round trip that it shares.
        instance, heat = self.instance, self.scale * min(hot, _LOOSEST_HEAT)
        trip = 2 * float(instance.depot_distances[instance.required.tails].mean())
        share = min(looseness * heat / max(trip, 1), _MOST_LEEWAY)
        leeway = 0 if instance.fits_one_vehicle else share * instance.demands.capacity
        return Cooling(self.scale * hot, self.scale * min(cold, hot / 4), leeway)

    def with_vehicles(self, count: int) -> "Context":
        """No more than so many on any day."""
        if self.instance.days is None:
            return replace(self, most_routes=count)
        return replace(self, most_a_day=count)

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
