"""Times and distances as integers, for the limits of a fleet.

A *span* packs both as `time << 31 | distance`, so that one sum along a path gives both. Where they
are not whole in the unit chosen, they round up and limits round down, so a limit that is kept here
is kept in truth.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from arcroute.model.amounts import as_written
from arcroute.model.arrays import Floats, Ints, ints
from arcroute.model.problem import Problem
from arcroute.solver.instance.scaling import unit_for

NEVER = 2**50
"""No limit, as the kernel knows it."""
_BITS = 31
_MAX_SUM, _MAX_CLOCKS = 2.0**28, 2.0**48


def time_of(spans: Ints) -> Ints:
    return spans >> _BITS


def distance_of(spans: Ints) -> Ints:
    return ints(spans & (2**_BITS - 1))


class Measures:
    def __init__(self, problem: Problem) -> None:
        network, serving = problem.network, problem.service_times_by_direction
        is_open = np.isfinite(network.arc_costs)
        times, lengths = (np.where(is_open, v, 0) for v in (network.arc_times, network.arc_lengths))
        dump_time = np.array([problem.fleet.dump_time], dtype=float)
        slower = [] if serving is None else serving.max(axis=1)
        self.time_unit = unit_for(np.r_[times, dump_time, slower], _MAX_SUM)
        if problem.has_timetable:
            finer = min(self.time_unit, unit_for(_clock_times(problem), _MAX_CLOCKS))
            if np.sum(np.r_[times, dump_time, slower]) <= _MAX_SUM * finer:
                self.time_unit = finer
        self.distance_unit = unit_for(lengths, _MAX_SUM)

        packed = _scaled(times, self.time_unit) << _BITS | _scaled(lengths, self.distance_unit)
        self.arc_spans = np.append(packed, 0)
        """Of the network's arcs, and last a zero for -1."""
        self.dump_span = int(_scaled(dump_time, self.time_unit)[0]) << _BITS
        self._serving = None if serving is None else _scaled(serving, self.time_unit) << _BITS

    def service_spans(self, tasks: Ints, arcs: Ints) -> Ints:
        """Of serving the problem's tasks on these arcs."""
        spans = self.arc_spans[arcs]
        if self._serving is None:
            return ints(spans)
        return ints(self._serving[tasks, arcs % 2] | distance_of(spans))

    def time_limit(self, limit: float) -> int:
        return _limit(limit, self.time_unit)

    def times_up(self, times: ArrayLike) -> Ints:
        longest = float(NEVER * self.time_unit)
        return _scaled(np.minimum(np.asarray(times, dtype=float), longest), self.time_unit)

    def times_down(self, times: ArrayLike) -> Ints:
        distinct, index = np.unique(np.asarray(times, dtype=float), return_inverse=True)
        return ints(ints(list(map(self.time_limit, distinct.tolist())))[index])

    def distance_limit(self, limit: float) -> int:
        return _limit(limit, self.distance_unit)


def _clock_times(problem: Problem) -> Floats:
    fleet, windows = problem.fleet, problem.windows
    times = [vehicle.start or 0 for vehicle in fleet.vehicles]
    times += [time for hours in fleet.dump_hours for interval in hours for time in interval]
    times += [time for own in fleet.breaks for time in (own.length, *(own.between or ()))]
    every = np.r_[times, [] if windows is None else np.r_[windows.opens, windows.closes]]
    return np.asarray(np.unique(every[np.isfinite(every)]))


def _scaled(values: Floats, unit: Fraction) -> Ints:
    # The margin keeps a float's last digit from pushing a whole number up.
    return ints(np.ceil(values * float(1 / unit) * (1 - 1e-15)))


def _limit(limit: float, unit: Fraction) -> int:
    return NEVER if math.isinf(limit) else min(math.floor(as_written(limit) / unit), NEVER)
