"""Which fixes the matcher is given. Close ones add noise and no knowledge."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from arcroute.coverage.matching.odds import by_step
from arcroute.model.arrays import Floats, Ints, ints, runs_of

_SPACING = 12.0
_WINDOW, _STILL, _RATIO = 8, 15.0, 1.6
"""So many fixes may be those of a standing vehicle, if they scatter by less than these metres."""


def steadied(flat: Floats) -> Floats:
    """With a running mean in place of fixes that jump to and fro about one spot.

    Those are known by steps that are longer than their scatter (von Neumann's ratio). A vehicle
    that creeps up a short street and back has short steps, and keeps its fixes.
    """
    if len(flat) < _WINDOW:
        return flat
    scatter = sum(sliding_window_view(axis, _WINDOW).var(axis=1) for axis in flat.T)
    steps = sliding_window_view((np.diff(flat, axis=0) ** 2).sum(axis=1), _WINDOW - 1).mean(axis=1)
    is_still = np.convolve((scatter < _STILL**2) & (steps > _RATIO * scatter), np.ones(_WINDOW)) > 0
    runs = runs_of(is_still)
    fixes = np.flatnonzero(is_still)
    firsts, ends = runs.repeat(np.diff(runs).ravel(), axis=0).T
    firsts, ends = np.maximum(fixes - _WINDOW + 1, firsts), np.minimum(fixes + _WINDOW, ends)
    sums, steady = np.r_[[[0, 0]], np.cumsum(flat, axis=0)], flat.copy()
    steady[fixes] = (sums[ends] - sums[firsts]) / (ends - firsts)[:, None]
    return steady


def spaced(flat: Floats, spacing: float = _SPACING) -> Ints:
    """The first fix and the last, and each that is some way from the one chosen before."""
    points = (flat @ [1, 1j]).tolist()
    chosen, last = [0], points[0]
    for fix, point in enumerate(points[:-1]):
        if abs(point - last) >= spacing:
            chosen.append(fix)
            last = point
    return ints(chosen + [len(points) - 1] * (len(points) > 1))


def steps_of(flat: Floats) -> Floats:
    return np.asarray(np.hypot(*np.diff(flat, axis=0).T))


def samples_of(flat: Floats, seconds: Floats) -> Floats:
    """As the matcher takes them. A short step among long ones may hide a long way round."""
    steps = np.r_[0, steps_of(flat)]
    # As a table, since SciPy's filter for one dimension overruns an array that is short.
    usual = np.maximum(steps, median_filter(steps[None], (1, 5), mode="nearest")[0])
    return np.column_stack([flat, seconds, by_step(usual)])
