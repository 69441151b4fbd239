"""How every output names a route, and speaks of the clock and the days."""

import math
from collections.abc import Iterable

from arcroute.model.clock import DAY
from arcroute.model.formatting import clock, counted, duration, time_of_day
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.outputs.text.phrases import say
from arcroute.outputs.timetable import Pause, avoidable_waiting, counts_as_break, working_days


def when(start: float | None, seconds: float) -> str:
    """So long after a start: the time of day if it has one, and otherwise the time since.

    It is the nearest minute, as a duration is, so that the two add up.
    """
    return clock(seconds) if start is None else time_of_day(start + seconds + 30)


def hours(route: Route) -> str:
    """When it leaves and is back. Nothing without a start."""
    if (start := route.start) is None:
        return ""
    seconds = route.duration or 0
    later = int((start + seconds + 30) // DAY)
    words = f"{when(start, 0)}\N{EN DASH}{when(start, seconds)}"
    return words + (f" (+{counted(later, 'day')})" if later else "")


def length(seconds: float) -> str:
    """Of a pause, which is never said to be none."""
    return f"{math.ceil(round(seconds, 6))} s" if 0 < seconds < 59.5 else duration(seconds)


def pause(plan: Plan, route: Route, own: Pause) -> str:
    words = say(own.kind, length=length(own.seconds), end=when(route.start, own.ends))
    is_both = own.kind == "wait" and counts_as_break(plan, route, own)
    return say("wait_is_break", words=words) if is_both else words


def day_of(plan: Plan, route: Route) -> str:
    return "" if route.day is None else plan.days[route.day]


def day_list(plan: Plan, days: Iterable[int]) -> str:
    return ", ".join(plan.days[day] for day in days)


def route_name(plan: Plan, index: int, labelled: bool = False) -> str:
    """Routes are numbered through the whole cycle, as the checker numbers them."""
    route = plan.routes[index]
    parts = say("route", number=index + 1), day_of(plan, route), route.label * labelled
    return ", ".join(filter(None, parts))


def vehicles(count: int, has_days: bool) -> str:
    return counted(count, "vehicle") + " on the busiest day" * has_days


def changed_days(count: int) -> str:
    if count < 2:
        return f"{count or 'no'} street changes its day"
    return f"{count:,} streets change their day"


def days_worked(plan: Plan) -> str:
    worked = sum(bool(day.routes) for day in working_days(plan))
    return f"{worked} of " * (worked < len(plan.days)) + counted(len(plan.days), "day")


def later_start(route: Route) -> str:
    """Nothing, unless that would save some waiting."""
    if route.later_start is None or not avoidable_waiting(route):
        return ""
    return when(route.start, route.later_start - (route.start or 0))


def waiting(routes: Iterable[Route]) -> str:
    """How long they wait, and what later starts would do about it."""
    waiters = [route for route in routes if route.waiting]
    seconds = sum(route.waiting for route in waiters)
    if not (early := [route for route in waiters if avoidable_waiting(route)]):
        return length(seconds)
    if len(early) > 1:
        remedy = f"later starts for {len(early):,} routes"
    elif early[0].start is None:
        remedy = f"a start {length(avoidable_waiting(early[0]))} later"
    else:
        remedy = f"a start at {later_start(early[0])}"
    left = seconds - sum(map(avoidable_waiting, early))
    effect = "remove it" if left < 60 else f"cut it to {length(left)}"
    return f"{length(seconds)}; {remedy} would {effect}"


def priorities(plan: Plan) -> list[str]:
    lines = []
    for name, deadline, done, unserved in plan.priorities:
        state = "none served" if done is None else f"done at {when(plan.first_start, done)}"
        due = "" if deadline is None else f", due by {when(plan.first_start, deadline)}"
        lines.append(f"{name}: {state}{due}" + (f", {unserved:,} unserved" if unserved else ""))
    return lines
