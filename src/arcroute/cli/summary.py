"""A plan in words, for a terminal."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from arcroute.cli.report import print_pairs, print_table, printable, warn
from arcroute.model.amounts import tidy
from arcroute.model.formatting import amount, counted, duration, percent, span
from arcroute.model.plan import DOES_NOT_FIT, Plan
from arcroute.model.plan.route import Route, deadhead_driven, deadhead_share
from arcroute.outputs.text import wording
from arcroute.outputs.text.units import Units
from arcroute.outputs.timetable import Day, avoidable_waiting, working_days

_MAX_ROWS = 200
_FIGURES = {"h1": "c(H1)", "h2": "c(H2)", "mst": "MST", "delta": "δ(E*)"}


def print_summary(plan: Plan) -> None:
    tasks = counted(sum(len(route.tasks) for route in plan.routes), "task")
    routes = counted(len(plan.routes), "route")
    routes += f" over {wording.days_worked(plan)}" if plan.days else ""
    print(f"{printable(plan.name)}: {tasks} on {routes}, in {plan.seconds:.1f} s\n")
    if plan.routes:
        columns = _columns(plan)
        rows = [
            (str(number), *(cell(route) for cell in columns.values()))
            for number, route in enumerate(plan.routes[:_MAX_ROWS], start=1)
        ]
        print_table([("route", *columns), *rows])
        hidden = len(plan.routes) - len(rows)
        print(f"and {hidden:,} more\n" if hidden else "")
        if plan.days:
            _print_days(plan)
    print_pairs(_totals(plan))


def report_unserved(plan: Plan) -> None:
    """What did not fit is only a note, as --allow-unserved asked for it."""
    for is_dropped, words, kind in (
        (False, "cannot be served", "warning"),
        (True, "did not fit", "note"),
    ):
        if own := [e for e in plan.unserved if e.reason.startswith(DOES_NOT_FIT) == is_dropped]:
            names = list(dict.fromkeys(e.label for e in own))
            listed = ", ".join(names[:5]) + (" and more" if len(names) > 5 else "")
            where = "A .json or .html plan lists them all, with the reasons."
            warn(f"{counted(len(own), 'task')} {words}: {listed}. {where}", kind)


def _columns(plan: Plan) -> dict[str, Callable[[Route], str]]:
    units = Units(plan)
    columns: dict[str, Callable[[Route], str]] = {"tasks": lambda route: f"{len(route.tasks):,}"}
    if any(route.label for route in plan.routes):
        columns = {"vehicle": lambda route: printable(route.label)} | columns
    if plan.days:
        columns = {"day": lambda route: printable(wording.day_of(plan, route))} | columns
    if any(route.unloads.any() for route in plan.routes):
        columns["dumps"] = lambda route: str(route.unloads.sum())
    if plan.cost != plan.distance:
        columns["cost"] = lambda route: amount(route.cost)
    if plan.distance is not None:
        columns["distance"] = lambda route: units.distance(route.distance or 0)
    columns["deadhead"] = lambda route: f"{deadhead_share([route]):.0%}"
    columns["load"] = lambda route: units.load(route.load)
    if plan.duration is not None:
        columns["time"] = lambda route: duration(route.duration or 0)
    if plan.has_clock:
        columns["hours"] = wording.hours
    if plan.waiting:
        columns["waiting"] = lambda route: wording.length(route.waiting) if route.waiting else ""
    if any(map(avoidable_waiting, plan.routes)):
        columns["later start"] = wording.later_start
    return columns


def _print_days(plan: Plan) -> None:
    units = Units(plan)
    columns: dict[str, Callable[[Day], str]] = {
        "day": lambda day: printable(day.name),
        "vehicles": lambda day: f"{len(day.routes):,}",
        "tasks": lambda day: f"{sum(len(route.tasks) for route in day.routes):,}",
    }
    if plan.cost != plan.distance:
        columns["cost"] = lambda day: amount(tidy(day.total("cost")))
    if plan.distance is not None:
        columns["distance"] = lambda day: units.distance(day.total("distance"))
    columns["load"] = lambda day: units.load(day.total("load"))
    if plan.duration is not None:
        columns["time"] = lambda day: duration(day.total("duration"))
    rows = [[cell(day) for cell in columns.values()] for day in working_days(plan)]
    print_table([list(columns), *rows])
    print()


def _totals(plan: Plan) -> dict[str, str]:
    driven = deadhead_driven(plan.routes)
    parts = f"service {amount(plan.service_cost)}, deadhead {amount(tidy(driven))}"
    if not math.isclose(driven, plan.deadhead_cost):
        parts += f", vehicles, turns and dumps {amount(tidy(plan.deadhead_cost - driven))}"
    lines = {"cost": f"{amount(plan.cost)} ({parts})"}
    if plan.distance is not None:
        lines["distance"] = Units(plan).distance(plan.distance)
    if plan.duration is not None:
        longest = f", the longest route {duration(plan.makespan or 0)}" * (len(plan.routes) > 1)
        lines["time"] = duration(plan.duration) + longest
    if plan.waiting:
        lines["waiting"] = wording.waiting(plan.routes)
    if plan.days:
        lines["fleet"] = wording.vehicles(plan.vehicles, True)
    if plan.changed_days is not None:
        lines["days"] = wording.changed_days(plan.changed_days)
    for rank, words in enumerate(wording.priorities(plan), start=1):
        lines[f"priority {rank}"] = words
    lines |= _comparisons(plan)
    if plan.penalty:
        lines["penalties"] = f"{amount(plan.penalty)} for turns, apart from the cost"
    if plan.unserved:
        lines["unserved"] = counted(len(plan.unserved), "task")
    if plan.lower_bound is not None:
        verdict = "the plan is optimal" if plan.optimal else f"gap {percent(plan.gap)}"
        if plan.makespan_bound is not None:
            goal = f"{span(plan.makespan_bound)} for the longest route"
        elif plan.vehicles_bound is not None:
            goal = wording.vehicles(plan.vehicles_bound, bool(plan.days))
        else:
            goal = ""
        cost = amount(plan.lower_bound)
        lines["lower bound"] = f"{goal or cost} ({verdict})" + f", {cost} for the cost" * bool(goal)
    if plan.guarantee is not None:
        lines["guarantee"] = f"at most {plan.guarantee:.4f} times the optimum"
    if plan.method in ("paper", "jansen"):
        shown = (name for name in _FIGURES if name in plan.details)
        lines |= {_FIGURES[name]: amount(plan.details[name]) for name in shown}
    return lines


def _comparisons(plan: Plan) -> dict[str, str]:
    details, lines = plan.details, {}
    if (saving := details.get("saving")) is not None:
        before = tidy(round(plan.cost + saving, 9))
        lines["saving"] = (
            f"{amount(saving)} ({saving / (before or 1):.1%}) on the earlier plan's "
            f"{amount(before)}"
        )
    if (extra := details.get("compactness_cost")) is not None:
        price = f"for {amount(extra)} ({extra / (plan.cost - extra or 1):+.1%}) in cost"
        if "shared_junctions" in details:
            lines["districts"] = _districts(details, price)
        else:
            change = f"{details['spread_before']:,.0f} to {details['spread']:,.0f}"
            lines["compactness"] = f"spread from {change}, {price}"
    return lines


def _districts(details: Mapping[str, Any], price: str) -> str:
    now, before = details["shared_junctions"], details["shared_junctions_before"]
    if now == before and not details["compactness_cost"]:
        return f"routes share {now:.1%} of junctions, as in the cheapest plan"
    return f"routes share {now:.1%} of junctions instead of {before:.1%}, {price}"
