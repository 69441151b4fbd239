"""The most evenly spread patterns of days: those whose gaps have the least sum of squares."""

import math
from functools import cache

from arcroute.options.schedule.weekdays import Week

_TIES = 6
"""So many equally even patterns are kept for each first day. A long cycle has thousands."""


@cache
def even_patterns(week: Week, visits: int, must: int = 0, may: int = -1) -> tuple[int, ...]:
    """Those with all the days of `must`, and no day outside `may`.

    Residents want the same days each week, so a pattern repeats as soon as it can.
    """
    may &= (1 << week.size) - 1
    for repeats in range(math.gcd(visits, week.weeks), 0, -1):
        if visits % repeats or week.weeks % repeats:
            continue
        part = week._replace(weeks=week.weeks // repeats)
        shifts = range(0, week.size, part.size)
        own_must, own_may = 0, (1 << part.size) - 1
        for shift in shifts:
            own_must |= must >> shift & (1 << part.size) - 1
            own_may &= may >> shift
        if found := _most_even(part, visits // repeats, own_must, own_may):
            return tuple(sum(pattern << shift for shift in shifts) for pattern in found)
    return ()


def _most_even(week: Week, visits: int, must: int, may: int) -> list[int]:
    offsets, length = week.offsets, 7 * week.weeks

    def choices(start: int) -> list[int]:
        """For the next visit, which passes no day that is needed."""
        days = []
        for day in range(start, week.size):
            if may >> day & 1:
                days.append(day)
            if must >> day & 1:
                break
        return days

    def unevenness(day: int, later: int) -> int:
        """Working days break a tie: Mon and Fri lie as Mon and Thu do, but for the weekend."""
        gap = (offsets[later] - offsets[day]) % length or length
        return gap**2 * (week.size**2 + 1) + ((later - day) % week.size or week.size) ** 2

    def best(options: list[tuple[float, list[int]]]) -> tuple[float, list[int]]:
        least = min((squares for squares, _ in options), default=math.inf)
        return least, [own for squares, found in options if squares == least for own in found]

    @cache
    def onwards(first: int, day: int, left: int) -> tuple[float, list[int]]:
        if not left:
            is_whole = not must >> day + 1
            return (unevenness(day, first), [1 << day]) if is_whole else (math.inf, [])
        options = []
        for later in choices(day + 1):
            if later + left <= week.size:
                squares, found = onwards(first, later, left - 1)
                options.append((squares + unevenness(day, later), found))
        least, found = best(options)
        return least, [pattern | 1 << day for pattern in found[:_TIES]]

    # An even pattern has a visit in its first stretch, give or take the days that are barred.
    firsts = choices(0)[: 2 * week.size // visits + 7]
    return sorted(best([onwards(first, first, visits - 1) for first in firsts])[1])
