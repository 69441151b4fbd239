"""Where a walk waits and takes its breaks."""

import bisect
from dataclasses import replace

import numpy as np

from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.plan.route import Route
from arcroute.solver.finish.walks import Walk
from arcroute.solver.instance.measures import time_of
from arcroute.solver.instance.service_graph import ServiceGraph
from arcroute.solver.instance.timetable import Timetable, schedule

_NOISE = 1e-7
"""Of a running sum of seconds."""


class Pauses:
    """Each deadhead is one step here, as it is for the search: no break falls within it."""

    def __init__(self, services: ServiceGraph, timetable: Timetable, walk: Walk) -> None:
        is_stop = walk.tasks != NONE
        self._firsts: Ints = ints(np.flatnonzero(is_stop | np.r_[True, is_stop[:-1]]))
        durations = np.add.reduceat(time_of(walk.spans(services)), self._firsts)
        self._steps = timetable.steps(walk.tasks[self._firsts], durations)
        self._unit, self._start = services.measures.time_unit, timetable.starts[walk.vehicle_class]
        self._schedule = schedule(self._steps, self._start)
        self.are_kept = not self._schedule.late
        self.duration = self._schedule.end - int(self._start)

    def added_to(self, route: Route) -> Route:
        """Its true times are no longer than the rounded ones, so it is never later than planned."""
        assert route.times is not None
        waits, breaks = np.zeros((2, len(route.times)))
        clocks, paused = (route.start or 0) + np.cumsum(route.times) - route.times, 0.0
        _, _, until, rests = self._schedule
        for index in np.flatnonzero(until).tolist():
            step = self._firsts[index]
            pause = float(int(until[index]) * self._unit) - clocks[step] - paused
            if pause > _NOISE:
                breaks[step] = min(float(int(rests[index]) * self._unit), round(pause, 7))
                waits[step] = round(pause - breaks[step], 7)
                paused += waits[step] + breaks[step]
        route = replace(route, waits=waits.clip(min=0), breaks=breaks)
        return replace(route, later_start=self._later_start(route))

    def _later_start(self, route: Route) -> float | None:
        """By whole minutes."""

        def is_too_late(minutes: int) -> bool:
            found = schedule(self._steps, self._start - (-60 * minutes // self._unit))
            return bool(found.late or found.end > self._schedule.end)

        if route.start is None or not self.are_kept:
            return None
        delays = range(1, int(route.waiting // 60) + 1)
        minutes = bisect.bisect_left(delays, True, key=is_too_late)
        return tidy(route.start + 60 * minutes) if minutes else None
