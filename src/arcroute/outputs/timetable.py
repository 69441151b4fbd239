"""What a plan says of time: where its routes pause, what each day holds, and each street's days."""

from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import NONE
from arcroute.model.clock import DAY
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.options.schedule.phrases import BreakPhrase, read_break

_NOISE = 1e-6


class Pause(NamedTuple):
    step: int
    """The one that follows."""
    kind: str
    """"wait" or "break"."""
    begins: float
    """In seconds from the route's start."""
    seconds: float

    @property
    def ends(self) -> float:
        return self.begins + self.seconds


def pauses(route: Route) -> list[Pause]:
    """In order. Where a step has both, the wait comes first, as it may be for the break's hours."""
    if (route.waits is None and route.breaks is None) or (clocks := route.clocks) is None:
        return []
    waits, breaks = (0 * clocks if own is None else own for own in (route.waits, route.breaks))
    found = []
    for step in np.flatnonzero(waits + breaks).tolist():
        wait, rest, end = float(waits[step]), float(breaks[step]), float(clocks[step])
        found += [
            Pause(step, "wait", max(end - rest - wait, 0), wait),
            Pause(step, "break", max(end - rest, 0), rest),
        ]
    return [pause for pause in found if pause.seconds]


def counts_as_break(plan: Plan, route: Route, wait: Pause) -> bool:
    """For one of the breaks among the plan's options."""
    texts = plan.options.get("breaks", [])
    for text in texts if isinstance(texts, list) else [texts]:
        with suppress(InputError):  # An edited plan may have any options.
            rule = read_break(str(text))
            if _rest_for(rule, route, wait) >= rule.length - _NOISE:
                return True
    return False


def _rest_for(rule: BreakPhrase, route: Route, wait: Pause) -> float:
    """The seconds of a wait that follow some work, or that lie in the rule's hours."""
    if rule.between is None:
        return wait.seconds if wait.step else 0
    opens, closes = (time or 0 for time in rule.between)
    begins = ((route.start or 0) + wait.begins - opens) % DAY  # Since those hours last opened.
    ends, hours = begins + wait.seconds, (closes - opens) % DAY or DAY
    return max(min(ends, hours) - begins, min(ends - DAY, hours))


def avoidable_waiting(route: Route) -> float:
    """What its `later_start` would save. Nobody sets a start to less than a minute."""
    if route.later_start is None:
        return 0
    seconds = min(route.later_start - (route.start or 0), route.waiting)
    return seconds if seconds >= 60 else 0


class Day(NamedTuple):
    name: str
    routes: list[Route]

    def total(self, figure: str) -> float:
        return sum(getattr(route, figure) or 0 for route in self.routes)


def working_days(plan: Plan) -> list[Day]:
    """With those on which nobody drives."""
    days = [Day(name, []) for name in plan.days]
    for route in plan.routes:
        if route.day is not None:
            days[route.day].routes.append(route)
    return days


class Service(NamedTuple):
    """Of one link, over the whole cycle."""

    ends: tuple[Hashable, Hashable]
    """Its tail and head."""
    routes: set[int]
    kerbs: dict[int, set[int]]
    """The days of each kerb, by the numbers of `Tasks.kerbs`."""

    @property
    def days(self) -> list[int]:
        return sorted(set().union(*self.kerbs.values()))

    @property
    def by_kerb(self) -> tuple[list[int], list[int]] | None:
        """The days of the left and of the right, where they differ."""
        left, right = (self.kerbs.get(side, set()) | self.kerbs.get(0, set()) for side in (-1, 1))
        return None if left == right else (sorted(left), sorted(right))


def services(plan: Plan) -> dict[int, Service]:
    """For each link that is served on a day, in the input's order."""
    found: dict[int, Service] = {}
    for index, route in enumerate(plan.routes):
        if route.day is None:
            continue
        for step in np.flatnonzero((route.served != NONE) & (route.links != NONE)).tolist():
            start, end = route.starts[step], route.ends[step]
            ends = (end, start) if route.backwards[step] else (start, end)
            service = found.setdefault(int(route.links[step]), Service(ends, set(), {}))
            service.routes.add(index)
            kerb = 0 if route.kerbs is None else int(route.kerbs[step])
            service.kerbs.setdefault(kerb, set()).add(route.day)
    return dict(sorted(found.items()))
