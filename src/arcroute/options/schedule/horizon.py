"""From times of day, which recur, to the intervals of one run of the fleet."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from arcroute.model.clock import DAY, Interval
from arcroute.options.schedule.times import HOUR, Hours, Span

LONGEST_WAIT = 16 * HOUR
"""Without a shift, what opens later than this after the first start was meant for before it."""


class Horizon(NamedTuple):
    begins: float
    """The first start."""
    ends: float
    """When the last route must be back."""
    latest: float
    """What opens after this is not waited for."""

    def occurrences(self, span: Span) -> list[Interval]:
        """Those that a route may meet. The first may open before zero."""
        opens, closes = span
        if opens is None or closes is None:
            # For a crew that starts at 22:00, "before 07:00" is the next morning.
            time = opens or closes or 0
            time += DAY * (time <= self.begins - DAY / 2 or closes == 0)
            every = [Interval(0, time) if opens is None else Interval(time, math.inf)]
        else:
            length = (closes - opens) % DAY or DAY
            days = range(-1, int(self.ends // DAY) + 1)
            every = [Interval(opens + day * DAY, opens + day * DAY + length) for day in days]
        return [own for own in every if own.closes > self.begins and own.opens < self.ends]

    def intervals(self, all_of: Iterable[Hours]) -> list[Interval] | None:
        """When each of these hours holds; None for always."""
        free = [Interval(0, math.inf)]
        for permitted, forbidden in all_of:
            if permitted:
                free = _common(free, self._union(permitted))
            edges = [0, *(time for own in self._union(forbidden) for time in own), math.inf]
            free = _common(free, list(map(Interval, edges[::2], edges[1::2])))
        free = [own for own in free if own.closes > self.begins and own.opens <= self.latest]
        is_always = free and free[0].opens <= self.begins and free[0].closes >= self.ends
        return None if is_always else [own for own in free if own.opens < self.ends]

    def _union(self, spans: Iterable[Span]) -> list[Interval]:
        merged: list[Interval] = []
        for opens, closes in sorted(own for span in spans for own in self.occurrences(span)):
            if merged and opens <= merged[-1].closes:
                merged[-1] = Interval(merged[-1].opens, max(closes, merged[-1].closes))
            else:
                merged.append(Interval(max(opens, 0), closes))
        return merged


def in_sequence(starts: Sequence[float]) -> list[float]:
    """The first is that after the longest gap round the clock, so 02:00 follows 22:00."""
    times = sorted(set(starts))
    gaps = [(time - times[index - 1]) % DAY for index, time in enumerate(times)]
    first = times[gaps.index(max(gaps))]
    return [start if start >= first else start + DAY for start in starts]


def _common(these: list[Interval], those: list[Interval]) -> list[Interval]:
    pairs = (Interval(max(a, c), min(b, d)) for a, b in these for c, d in those)
    return [own for own in pairs if own.opens < own.closes]
