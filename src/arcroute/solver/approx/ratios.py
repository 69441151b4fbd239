"""The proven approximation ratios, as exact fractions. A vehicle serves k tasks."""

import math
from fractions import Fraction

from arcroute.errors import InputError


def paper_ratio(k: int) -> Fraction:
    """Zhao and Xiao's ratio for equal demands (Theorem 1). k = 1 and 2 are solved exactly."""
    if _checked(k) <= 2:
        return Fraction(1)
    ell = (_ceil_sqrt(8 * k - 7) + 2) // 4
    return Fraction(5, 2) - Fraction(2 * ell**2 + 10 * ell + k - 4, 2 * k * (4 * ell - 1))


def jansen_ratio(k: int) -> Fraction:
    """Jansen's ratio for equal demands, which the paper improves."""
    return Fraction(5, 2) - Fraction(3, 2 * _checked(k))


def node_ratio(k: int) -> Fraction:
    """The ratio for equal demands on nodes only (the CVRP; Remark 1)."""
    if _checked(k) <= 2:
        return Fraction(1)
    ell = _ceil_sqrt(2 * k - 1) // 2
    return Fraction(5 * k - 3, 2 * k) - Fraction(2 * ell**2 - 2 * ell + k - 1, 2 * k * ell)


def general_ratio(capacity: int) -> Fraction:
    """The ratio of the optimal partition for any whole demands (Jansen; Wøhlk)."""
    half = (_checked(capacity) + 1) // 2
    return Fraction(3, 2) + Fraction(2 * capacity - 3, 2 * half)


def _ceil_sqrt(value: int) -> int:
    return math.isqrt(value - 1) + 1


def _checked(k: int) -> int:
    if k < 1 or k != int(k):
        raise InputError(f"k must be a whole number from 1, not {k}.")
    return k
