"""What a problem holds, and what of it cannot be served, without solving it."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from arcroute.model.amounts import tidy, total
from arcroute.model.arrays import NONE, Floats, Ints, Objects, ints
from arcroute.model.calendar import Calendar, days_of
from arcroute.model.clock import Interval
from arcroute.model.fleet import ANYWHERE, Vehicle
from arcroute.model.network import Network
from arcroute.model.problem import Problem
from arcroute.model.problem.survey import CLOSED
from arcroute.model.turns import successions
from arcroute.solver.construct.dead_ends import servable
from arcroute.solver.finish.expand import unserved


def inspect(problem: Problem) -> dict[str, Any]:
    """What `arcroute inspect --json` prints. Lengths are in metres, and tasks count from 1."""
    network, fleet, instance = problem.network, problem.fleet, servable(problem)
    lengths = network.atlas.lengths if network.atlas else None
    survey, depots = problem.survey, [d for vehicle in fleet.vehicles for d in vehicle.depots]
    is_open = np.isfinite(network.arc_costs)
    types, calendar = _of_one_day(problem), problem.calendar
    counts = [vehicle.count for vehicle in types]
    left_out = unserved(instance, instance.task_ids)
    unusable = _by_reason(survey.why_left_out, survey.left_out.lengths) if survey else []
    idle = _by_reason(survey.why_not_served, lengths) if survey else []

    def length(links: Any) -> float | None:
        links = ints(links)
        return None if lengths is None else tidy(round(total(lengths[links[links != NONE]]), 2))

    possible = (
        len(successions(network.arc_heads[is_open], network.arc_tails[is_open])[0])
        if network.turns
        else 0
    )
    return {
        "name": problem.name,
        "publisher": survey and survey.publisher,
        "columns": dict(survey.columns) if survey else {},
        "nodes": network.node_count,
        "links": network.link_count,
        "one_way_links": int(np.sum(is_open[::2] != is_open[1::2])),
        "one_way_length": length(np.flatnonzero(is_open[::2] != is_open[1::2])),
        "banned_turns": possible - len(network.turns) + len(network.turns.banned_paths)
        if network.turns
        else 0,
        "length": length(np.arange(network.link_count)),
        "tasks": len(problem.tasks),
        "task_length": length(problem.tasks.links),
        "demand": _demand(problem),
        "capacity": tidy(fleet.capacity) if np.isfinite(fleet.capacity) else None,
        "vehicles": None if None in counts else sum(filter(None, counts)),
        "least_routes": instance.least_routes,
        "depot": str(network.node_ids[instance.depot]),
        "depots": [_place(network, node) for node in dict.fromkeys(depots)],
        "ends": [
            _place(network, n)
            for n in dict.fromkeys(v.end for v in fleet.vehicles)
            if n is not None
        ],
        "dumps": [_place(network, node) for node in fleet.dumps],
        "starts": [
            {"vehicle": v.name, "start": tidy(v.start)} for v in types if v.start is not None
        ],
        "windows": _windows(problem),
        "breaks": [
            {
                "length": tidy(own.length),
                "after": None if own.between else tidy(own.after),
                "between": own.between and _interval(own.between),
            }
            for own in fleet.breaks
        ],
        "dump_hours": [list(map(_interval, hours)) for hours in fleet.dump_hours],
        "calendar": calendar and _calendar(calendar),
        "left_out": unusable + [entry for entry in idle if entry["reason"] == CLOSED],
        "not_served": [entry for entry in idle if entry["reason"] != CLOSED],
        "unserved": len(left_out),
        "unserved_length": length(
            [NONE if entry.link is None else entry.link for entry in left_out]
        ),
        "unserved_tasks": [
            {
                "task": e.task + 1,
                "link": None if e.link is None else e.link + 1,
                "name": e.name,
                "at": _middle(network, e.link),
                "from": str(e.start),
                "to": str(e.end),
                "reason": e.reason,
            }
            for e in left_out
        ],
        "notes": list(problem.notes),
        "warnings": list(problem.warnings),
    }


def _of_one_day(problem: Problem) -> list[Vehicle]:
    """The types of vehicle of the day that has the most."""
    days = defaultdict(list)
    for vehicle in problem.fleet.vehicles:
        days[vehicle.day].append(vehicle)
    return max(days.values(), key=lambda types: sum(v.count or np.inf for v in types))


def _demand(problem: Problem) -> float:
    """What builds up is all collected, on whichever days."""
    calendar = problem.calendar
    if calendar is None or calendar.daily_demands is None:
        return total(problem.tasks.demands)
    firsts = np.unique(calendar.series, return_index=True)[1]
    return total(calendar.daily_demands[firsts] * calendar.cycle.length)


def _interval(interval: Interval) -> list[float | None]:
    return [tidy(time) if time < np.inf else None for time in interval]


def _windows(problem: Problem) -> list[dict[str, Any]]:
    """The tasks of each set of windows, the most first."""
    if (windows := problem.windows) is None:
        return []
    atlas, links, tasks = problem.network.atlas, problem.tasks.links, defaultdict(list)
    for task in np.unique(windows.tasks).tolist():
        tasks[tuple(windows.of(task))].append(task)

    def names(own: Ints) -> list[str]:
        if atlas is None or atlas.names is None:
            return []
        return sorted(set(filter(None, atlas.names[own[own != NONE]])))

    return [
        {"hours": list(map(_interval, hours)), "tasks": len(own), "streets": names(links[own])}
        for hours, own in sorted(tasks.items(), key=lambda item: -len(item[1]))
    ]


def _calendar(calendar: Calendar) -> dict[str, Any]:
    names, usual = calendar.cycle.names, calendar.usual
    return {
        "days": list(names),
        "length": calendar.cycle.length,
        "groups": len(calendar.patterns),
        "groups_with_days": 0 if usual is None else int(np.count_nonzero(usual)),
        "change_price": tidy(calendar.change_price),
        "builds_up": calendar.daily_demands is not None,
        "choices": [
            {
                "groups": count,
                "visits": patterns[0].bit_count(),
                "patterns": [[names[day] for day in days_of(own)] for own in patterns],
            }
            for patterns, count in Counter(calendar.patterns).most_common()
        ],
    }


def _by_reason(reasons: Objects, lengths: Floats | None) -> list[dict[str, Any]]:
    """The greatest first."""
    sizes = np.ones(len(reasons)) if lengths is None else lengths
    names, kinds = np.unique(reasons.astype(str), return_inverse=True)
    counts, totals = np.bincount(kinds), np.bincount(kinds, sizes)
    return [
        {
            "reason": str(names[kind]),
            "links": int(counts[kind]),
            "length": None if lengths is None else tidy(round(totals[kind], 2)),
        }
        for kind in np.argsort(-totals, kind="stable")
        if names[kind]
    ]


def _place(network: Network, node: int) -> dict[str, Any]:
    if node == ANYWHERE:
        return {"node": "anywhere", "at": None, "street": ""}
    arcs, atlas = np.flatnonzero(network.arc_tails == node), network.atlas
    at, street = None, ""
    if atlas and atlas.geographic and len(arcs):
        at = atlas.line(arcs[0] // 2)[-(arcs[0] % 2), ::-1].round(6).tolist()
    if atlas and atlas.names is not None:
        street = next(filter(None, atlas.names[arcs // 2]), "")
    return {"node": str(network.node_ids[node]), "at": at, "street": street}


def _middle(network: Network, link: int | None) -> list[float] | None:
    """As latitude and longitude."""
    if link is None or network.atlas is None or not network.atlas.geographic:
        return None
    line = network.atlas.line(link)
    return list(((line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2)[::-1].round(6).tolist())
