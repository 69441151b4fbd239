"""Lengths and loads in the units that the user thinks in."""

import re

from arcroute.model.formatting import amount, distance
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.units import quantity

_FOOT, _MILE, _POUND = map(quantity("length", "mass"), ("1ft", "1mi", "1lb"))
_MEASURES = (
    "capacity", "max_distance", "fixed_cost", "demand_rate", "speed", "service_speed",
    "speed_unit", "u_turn_cost", "cross_turn_cost", "day_change_cost",
)  # fmt: skip
"""The options whose units show a habit. A vehicle's size follows the signs instead."""


class Units:
    """Those of `--units`, or else of the plan's other options."""

    def __init__(self, plan: Plan | Problem) -> None:
        chosen, types = plan.options.get("units"), plan.options.get("vehicles")
        tables = [plan.options, *(types if isinstance(types, list) else [types])]
        given = [own.get(key) for own in tables if hasattr(own, "get") for key in _MEASURES]
        words = set(re.findall("[a-z]+", str(given).lower()))
        self.in_miles = chosen == "imperial" if chosen else bool(words & {"mi", "ft", "mph", "lb"})
        self._in_pounds = chosen == "imperial" if chosen else "lb" in words
        self._load_kind = plan.load_kind

    def distance(self, metres: float) -> str:
        if not self.in_miles:
            return distance(metres)
        feet = metres / _FOOT
        return f"{feet:,.0f} ft" if feet < 999.5 else f"{metres / _MILE:,.1f} mi"

    def of_scale(self, metres: float) -> tuple[float, str]:
        """The unit for a scale bar of at most this length: its metres, and its word."""
        small, large = ((_FOOT, "ft"), (_MILE, "mi")) if self.in_miles else ((1, "m"), (1000, "km"))
        return large if metres >= large[0] else small

    def speed(self, km_an_hour: float) -> str:
        """As a flag takes it."""
        value, word = (1000 * km_an_hour / _MILE, "mph") if self.in_miles else (km_an_hour, "km/h")
        return f"{value:.{2 if value < 99.5 else 3}g}{word}"

    def load(self, load: float) -> str:
        match self._load_kind:
            case "length":
                return self.distance(load)
            case "mass" if self._in_pounds:
                return f"{load / _POUND:,.0f} lb"
            case "mass":
                return f"{_short(load)} kg" if load < 999.5 else f"{load / 1000:,.1f} t"
            case "volume":
                return f"{_short(load)} l" if load < 999.5 else f"{load / 1000:,.1f} m³"
        return _short(load)


def _short(value: float) -> str:
    return amount(round(value) if value >= 100 else float(f"{value:.3g}"))
