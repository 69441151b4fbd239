"""Quantities with units, such as 8h, 30km, 9t and 20kg/km."""

import math
import re
from collections.abc import Callable
from typing import Any

# The base units are the second, the metre, the kilogram and the litre.
_UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "min": 60, "h": 3600},
    "length": {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344},
    "mass": {"g": 0.001, "kg": 1, "t": 1000, "lb": 0.45359237},
    "volume": {"l": 1, "m3": 1000},
    "speed": {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344},
}
_PART = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(km/h|m3|[a-z]*)\s*")


class Quantity(float):
    """A number in its base unit, which remembers its kind and how it was written."""

    kind: str
    text: str

    def __new__(cls, value: float, kind: str = "", text: str = "") -> "Quantity":
        self = super().__new__(cls, value)
        self.kind, self.text = kind, text
        return self


def quantity(*kinds: str, zero: bool = False, infinite: bool = False) -> Callable[[Any], Quantity]:
    """A parser for a bare number, or one with a unit of these kinds. 1h30min adds up."""

    def parse(value: Any) -> Quantity:
        found = _parse(value, kinds)
        if not (found >= 0 if zero else found > 0) or (
            found > 1e15 and not (infinite and found == math.inf)
        ):
            raise ValueError
        return found

    return parse


def rate(value: Any) -> Quantity:
    """An amount for each length, as so much a metre."""
    amount, _, length = str(value).partition("/")
    top = quantity("mass", "volume", "length")(amount)
    per = quantity("length")(length if length.strip()[:1].isdigit() else f"1{length}")
    return Quantity(top / per, top.kind, str(value))


def _parse(value: Any, kinds: tuple[str, ...]) -> Quantity:
    if isinstance(value, bool):
        raise ValueError
    if isinstance(value, Quantity):
        return value
    try:
        return Quantity(float(value))
    except ValueError:
        text = str(value).lower()
    parts = _PART.findall(text)
    for kind in kinds:
        if parts and not _PART.sub("", text) and all(unit in _UNITS[kind] for _, unit in parts):
            size = math.fsum(float(number) * _UNITS[kind][unit] for number, unit in parts)
            return Quantity(float(f"{size:.12g}"), kind, str(value))
    raise ValueError
