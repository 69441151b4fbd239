"""Costs and demands as users give them: their range, their sums and their spelling."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Floats

MAX_AMOUNT = 1e15
"""Up to here a float holds every whole number, with room to add a few."""


def validate(values: Floats, what: str, place: Callable[[int], str]) -> None:
    """Refuse the first value that is not a number from 0 to `MAX_AMOUNT`."""
    for index in np.flatnonzero(~((values >= 0) & (values <= MAX_AMOUNT)))[:1].tolist():
        value = float(values[index])
        if not math.isfinite(value):
            cause = "is not a finite number. Give it a value, or remove the row"
        elif value < 0:
            cause = "is negative. It must be zero or more"
        else:
            cause = f"is above the limit of {MAX_AMOUNT:.0e}. Use a larger unit"
        raise InputError(f"{place(index)}: {what} {tidy(value)} {cause}.")


def tidy(value: float) -> float:
    """A whole number as an int, and any other without the noise in a float's last digits."""
    value = float(value)
    if not value.is_integer() and abs(value) < MAX_AMOUNT:
        value = float(f"{value:.15g}")
    return int(value) if value.is_integer() and abs(value) < 2**63 else value


def total(values: Floats) -> float:
    return tidy(math.fsum(values.tolist()))


def as_written(value: float) -> Fraction:
    """The decimal that a float stands for: 0.1 is one tenth."""
    return Fraction(repr(float(value)))
