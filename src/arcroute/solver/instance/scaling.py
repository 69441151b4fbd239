"""From decimal costs and demands to integers.

Where no power of ten makes them whole within range, costs round down, so that a lower bound
stays one, and demands round up, so that a feasible route stays feasible.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from arcroute.model.amounts import as_written, tidy
from arcroute.model.arrays import Floats, Ints, ints

_MAX_SUM = 2.0**50
_MAX_PLAN = 2.0**58
_MAX_DECIMALS = 9
_ROUNDED_MEDIAN = 2e5
"""Rounded costs keep four or five digits: fine enough for a plan, and small enough for 32 bits."""


@dataclass(frozen=True)
class Costs:
    """How a problem's costs become integers."""

    unit: Fraction
    exact: bool

    def scaled(self, costs: Floats) -> Ints:
        """An infinite cost becomes zero: callers leave closed arcs out."""
        values = np.where(np.isinf(costs), 0, costs) * float(1 / self.unit)
        return ints(np.round(values) if self.exact else values * (1 - 2.0**-50))

    def original(self, value: int | Fraction) -> float:
        """An integer cost in the user's unit."""
        return tidy(float(value * self.unit))


@dataclass(frozen=True)
class Demands:
    values: Ints
    capacity: int
    """No more than the sum of the demands: one vehicle can then serve all."""
    exact: bool
    scale: Fraction

    def room(self, capacity: float) -> int:
        """A vehicle's capacity, on the same scale."""
        if math.isinf(capacity):
            return self.capacity
        return min(self.capacity, math.floor(as_written(capacity) * self.scale))


def scale_costs(costs: Floats, tasks: int) -> Costs:
    # A plan has two deadheads a task at most, and none costs more than the whole network.
    limit = min(_MAX_SUM, _MAX_PLAN / (tasks + 1))
    for decimals in range(_MAX_DECIMALS + 1):
        if _whole(costs, decimals, limit) is not None:
            return Costs(Fraction(1, 10**decimals), exact=True)
    finest = min(limit / float(costs.sum()), _ROUNDED_MEDIAN / float(np.median(costs[costs > 0])))
    decimals = math.floor(math.log10(min(finest, 1e300)))
    return Costs(Fraction(10) ** -decimals, exact=False)


def scale_demands(demands: Floats, capacity: float) -> Demands:
    for decimals in range(_MAX_DECIMALS + 1):
        if (values := _whole(demands, decimals, _MAX_SUM)) is not None:
            return _limited(values, capacity, Fraction(10**decimals), exact=True)
    if np.all(demands == demands[0]):
        ones = np.ones(len(demands), dtype=np.int64)
        return _limited(ones, capacity, 1 / as_written(demands[0]), exact=True)
    scale = Fraction(_MAX_SUM / 2) / as_written(demands.sum())
    values = ints([math.ceil(as_written(demand) * scale) for demand in demands.tolist()])
    return _limited(values, capacity, scale, exact=False)


def unit_for(values: Floats, limit: float) -> Fraction:
    """The largest power of ten that makes the values whole, or else the least that keeps their sum
    within `limit`."""
    for decimals in range(_MAX_DECIMALS + 1):
        if _whole(values, decimals, limit) is not None:
            return Fraction(1, 10**decimals)
    return Fraction(10) ** math.ceil(math.log10(max(values.sum() / limit, 1e-300)))


def _whole(values: Floats, decimals: int, limit: float) -> Ints | None:
    scaled = np.round(values * 10.0**decimals)
    fits = scaled.sum() <= limit and np.array_equal(scaled / 10.0**decimals, values)
    return ints(scaled) if fits else None


def _limited(values: Ints, capacity: float, scale: Fraction, exact: bool) -> Demands:
    limit = max(int(values.sum()), 1)
    if math.isfinite(capacity):
        limit = max(min(limit, math.floor(as_written(capacity) * scale)), 1)
    # A demand that was rounded up past the capacity still fits a vehicle of its own.
    return Demands(np.minimum(values, limit), limit, exact, scale)
