"""The working days of a cycle, and on which of them each task may be served."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import validate
from arcroute.model.arrays import Floats, Ints, freeze, ints

MOST_DAYS = 62
"""A pattern of days is the bits of one integer: bit d stands for working day d."""


class Cycle(NamedTuple):
    names: tuple[str, ...]
    """Of the working days, in order."""
    offsets: tuple[int, ...]
    """How many days after the start of the cycle each comes."""
    length: int = 7
    """The days after which it repeats."""

    def gaps(self, pattern: int) -> list[int]:
        """For each day of a pattern, the days since the one before."""
        own = [self.offsets[day] for day in days_of(pattern)]
        return [(offset - own[i - 1] - 1) % self.length + 1 for i, offset in enumerate(own)]


def days_of(pattern: int) -> list[int]:
    return [day for day in range(pattern.bit_length()) if pattern >> day & 1]


@dataclass(frozen=True, eq=False, kw_only=True)
class Calendar:
    """Each visit is a task of its own, and each type of vehicle works on one day.

    The visits that repeat one piece of work are a *series*, and are all served or all left out. The
    series of a *group*, such as a street's two kerbs, are served on the days of one pattern.
    `arcroute.over_days` makes all this from the problem of one day.
    """

    cycle: Cycle
    series: Ints
    """Of each task. They count from zero, and a series' tasks follow each other."""
    groups: Ints
    """Of each task."""
    patterns: tuple[tuple[int, ...], ...]
    """Those that each group may have."""
    usual: Ints | None = None
    """For each group, the days that residents have now, or zero. It changes if it loses one."""
    change_price: float = 0
    """What the search charges for each group that changes. It is no part of a plan's cost."""
    daily_demands: Floats | None = None
    """Of each task, where a visit collects that much for every day since the one before. The tasks'
    own demands are then only the least that they could be."""

    def __post_init__(self) -> None:
        freeze(self, series=np.int64, groups=np.int64)
        names, offsets, length = self.cycle
        if not 0 < len(set(names)) == len(names) == len(offsets) <= MOST_DAYS:
            raise InputError(f"A cycle needs from 1 to {MOST_DAYS} working days, each named once.")
        if list(offsets) != sorted(set(offsets).intersection(range(length))):
            raise InputError("The working days must be in order, and lie within their cycle.")
        self._validate_groups()
        if self.usual is not None:
            freeze(self, usual=np.int64)
            if self.usual.shape != (len(self.patterns),):
                raise InputError("A calendar needs the usual days of each group, or of none.")
        if not 0 <= self.change_price < math.inf:
            raise InputError("The price of changing a street's day must be zero or more.")
        if self.daily_demands is not None:
            freeze(self, daily_demands=np.float64)
            if self.daily_demands.shape != self.series.shape:
                raise InputError("A calendar needs the daily demand of each task, or of none.")
            validate(self.daily_demands, "daily demand", lambda task: f"task {task + 1}")

    def _validate_groups(self) -> None:
        series, groups, days = self.series, self.groups, len(self.cycle.names)
        steps = np.diff(series, prepend=-1)
        if series.shape != groups.shape or not np.isin(steps, (0, 1)).all() or series[:1].any():
            raise InputError("Each task needs a group and a series, and the series must count up.")
        if np.any((groups < 0) | (groups >= len(self.patterns))) or np.any(
            np.diff(groups)[steps[1:] == 0]
        ):
            raise InputError("Each series must lie in one of the calendar's groups.")
        for own in set(self.patterns):
            if len({p.bit_count() for p in own}) != 1 or not 0 < min(own) <= max(own) < 1 << days:
                raise InputError("A group needs patterns of working days, all equally many.")
        if np.any(np.bincount(series)[series] != self.frequencies[groups]):
            raise InputError("A series needs one task for each day of its patterns.")

    @cached_property
    def frequencies(self) -> Ints:
        """Of each group: its visits in a cycle."""
        return ints([own[0].bit_count() for own in self.patterns])
