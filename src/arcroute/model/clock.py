"""Rules of the clock. A time is in seconds from the midnight before the first route leaves, so it
runs on past 24 hours. A benchmark file has its own unit, and its routes leave at zero."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Floats, Ints, freeze, ints, ranges

DAY = 86_400
MOST_BREAKS = 3
"""Of each of the two kinds."""


class Interval(NamedTuple):
    opens: float
    closes: float


class Break(NamedTuple):
    """A rest between two steps. Any pause that is long enough counts as one, a wait too.

    With `after`, a route never works for longer than that without one. With `between`, one lies
    wholly in that interval, unless there is room for it before the route leaves or once it is back.
    """

    length: float
    after: float = math.inf
    between: Interval | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Windows:
    """When tasks may be served: a row for each window, by task and then by time.

    A task with no row may be served at any time. A pass lies wholly within one window.
    """

    tasks: Ints
    opens: Floats
    closes: Floats
    """It may be infinite."""
    binds_start: bool = False
    """Whether a pass need only begin within its window, as in benchmark files."""

    def __post_init__(self) -> None:
        freeze(self, tasks=np.int64, opens=np.float64, closes=np.float64)
        if not self.tasks.shape == self.opens.shape == self.closes.shape == (self.tasks.size,):
            raise InputError("Windows need one task, one opening and one closing each.")
        if not np.all((self.opens >= 0) & (self.opens < math.inf) & (self.opens <= self.closes)):
            raise InputError("A window must open at a time from zero, and not close before that.")
        steps = np.diff(self.tasks)
        if np.any((steps < 0) | ((steps == 0) & (self.opens[1:] < self.closes[:-1]))):
            raise InputError("Windows must be in order of task and time, and not overlap.")

    def of(self, task: int) -> list[Interval]:
        rows = slice(*np.searchsorted(self.tasks, [task, task + 1]))
        return list(map(Interval, self.opens[rows].tolist(), self.closes[rows].tolist()))

    def for_tasks(self, tasks: Ints) -> "Windows":
        """In which task i has the windows of `tasks[i]`."""
        firsts = ints(np.searchsorted(self.tasks, tasks))
        counts = np.searchsorted(self.tasks, tasks, "right") - firsts
        rows = ranges(firsts, counts)
        return Windows(
            tasks=np.repeat(np.arange(len(tasks)), counts),
            opens=self.opens[rows],
            closes=self.closes[rows],
            binds_start=self.binds_start,
        )


def validate_hours(hours: tuple[Interval, ...]) -> None:
    times = [0, *(time for interval in hours for time in interval)]
    if times != sorted(times) or any(map(math.isnan, times)) or math.inf in times[:-1]:
        raise InputError("A dump's hours must be in order, and not overlap.")


def validate_breaks(breaks: tuple[Break, ...]) -> None:
    for length, after, between in breaks:
        if not (0 < length < math.inf and after > 0) or (after < math.inf) == (between is not None):
            raise InputError("A break needs a length, and either `after` or `between`.")
        if between and not 0 <= between.opens <= between.closes - length < math.inf:
            raise InputError("A break is longer than the time in which it must be taken.")
    fixed = sorted(own.between for own in breaks if own.between)
    if any(one.closes > other.opens for one, other in pairwise(fixed)):
        raise InputError("The hours of two breaks overlap.")
    if max(len(fixed), len(breaks) - len(fixed)) > MOST_BREAKS:
        raise InputError(f"There can be up to {MOST_BREAKS} breaks of each kind.")
