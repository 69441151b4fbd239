"""A solution as a `.sol` file gives it: the tasks in order, without the ways between them."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from arcroute.model.calendar import Calendar


class Visit(NamedTuple):
    """A task or, with None, the depot. The nodes are as the file spells them, if it does."""

    task: int | None
    start: str | None = None
    end: str | None = None


@dataclass(frozen=True)
class VisitRoute:
    visits: tuple[Visit, ...]
    cost: float | None = None
    load: float | None = None
    day: int | None = None
    """From zero. Only a problem with a calendar heeds it."""


@dataclass(frozen=True)
class VisitPlan:
    routes: tuple[VisitRoute, ...]
    cost: float | None = None
    route_count: float | None = None
    """With a calendar, of the busiest day."""

    def by_visit(self, calendar: Calendar) -> "VisitPlan":
        """With a calendar, a file gives the numbers of series. This has those of their tasks.

        A visit too many repeats its series' last task. A number with no series gets no task's.
        """
        counts = np.bincount(calendar.series).tolist()
        firsts, seen = [0, *accumulate(counts)], Counter[int]()

        def renumbered(visit: Visit) -> Visit:
            if (series := visit.task) is None or series < 0:
                return visit
            if series >= len(counts):
                return visit._replace(task=firsts[-1] + series - len(counts))
            seen[series] += 1
            return visit._replace(task=firsts[series] + min(seen[series], counts[series]) - 1)

        routes = (replace(own, visits=tuple(map(renumbered, own.visits))) for own in self.routes)
        return replace(self, routes=tuple(routes))
