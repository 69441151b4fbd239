"""Gives a problem its starts, windows, breaks and dump hours."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import NONE, ints
from arcroute.model.clock import DAY, MOST_BREAKS, Break, Interval, Windows
from arcroute.model.fleet import Fleet
from arcroute.model.formatting import counted, time_of_day
from arcroute.model.problem import Problem
from arcroute.model.problem.builder import ProblemBuilder
from arcroute.options import Options
from arcroute.options.schedule.horizon import LONGEST_WAIT, Horizon, in_sequence
from arcroute.options.schedule.phrases import read_break, read_dump_hours, read_window
from arcroute.options.schedule.times import HOUR, Hours, Span

TaskHours: TypeAlias = Sequence[tuple[Hours, ...]]
"""For each task, the hours that must all hold."""

_LONGEST_SHIFT = 7 * DAY
_SHOWN = 5


def with_clock(
    builder: ProblemBuilder,
    problem: Problem,
    options: Options,
    hours: TaskHours | None,
    rows: Sequence[int],
    dumps: Sequence[int],
) -> Problem:
    """The starts are still times of day. `dumps` has the node of each --dump, repeats included."""
    _require_start(options)
    if not (options.has_start or options.breaks):
        return problem
    fleet = _with_starts(problem.fleet)
    if hours is None and options.window:
        hours = [(_for_all(builder, problem, options),)] * len(problem.tasks)
    horizon = _horizon(fleet, options, any(hours or ()))
    _warn_of_afternoons(builder, hours or (), horizon)
    windows = _from_the_start(builder, problem.windows, fleet.first_start)
    own = _windows(builder, problem, hours or (), rows, horizon)
    fleet = replace(
        fleet,
        dump_hours=_dump_hours(builder, problem, options, dumps, horizon),
        breaks=_breaks(builder, options, horizon),
    )
    if (own or fleet.dump_hours) and any(v.max_duration == math.inf for v in fleet.vehicles):
        builder.notes.append("There is no shift, so a route may last 24 h. See --max-duration.")
        limited = (
            replace(v, max_duration=DAY) if v.max_duration == math.inf else v
            for v in fleet.vehicles
        )
        fleet = replace(fleet, vehicles=tuple(limited))
    return replace(problem, fleet=fleet, windows=own or windows)


def _require_start(options: Options) -> None:
    needs = {
        "--window": options.window,
        "--window-column": set(options.window_column) - {"none"},
        "--dump-hours": options.dump_hours,
        "A --break between two times": any(read_break(text).between for text in options.breaks),
    }
    for name, given in needs.items():
        if given and not options.has_start:
            raise InputError(f"{name} needs the time at which routes leave, as in --start 06:00.")


def _with_starts(fleet: Fleet) -> Fleet:
    if not (starts := [v.start for v in fleet.vehicles if v.start is not None]):
        return fleet
    for vehicle in fleet.vehicles:
        if vehicle.start is None:
            raise InputError(
                f'The vehicles "{vehicle.name}" have no start, but others do. Give them one, or '
                "give --start for all that have none."
            )
    pairs = zip(fleet.vehicles, in_sequence(starts), strict=True)
    return replace(fleet, vehicles=tuple(replace(v, start=start) for v, start in pairs))


def _horizon(fleet: Fleet, options: Options, has_windows: bool) -> Horizon:
    first, ends, latest = fleet.first_start, [], []
    recurs = has_windows or options.dump_hours or any(read_break(t).between for t in options.breaks)
    for vehicle in fleet.vehicles:
        start, shift = vehicle.start or 0, vehicle.max_duration
        if recurs and _LONGEST_SHIFT < shift < math.inf:
            raise InputError("With times of day, a route may last 7 days. Lower --max-duration.")
        ends.append(start + (shift if shift < math.inf else DAY))
        waits = max(first + LONGEST_WAIT, start + LONGEST_WAIT / 2)
        latest.append(ends[-1] if shift < math.inf else waits)
    return Horizon(first, max(ends), max(latest))


def _for_all(builder: ProblemBuilder, problem: Problem, options: Options) -> Hours:
    """Of a benchmark file."""
    hours = Hours()
    for phrase in map(read_window, options.window):
        if phrase.condition:
            raise InputError("--window: a benchmark file's links have no attributes to choose by.")
        hours = hours.joined(phrase.hours)
    if problem.windows:
        raise builder.error(None, "has windows of its own, so --window does not apply.")
    return hours


def _warn_of_afternoons(builder: ProblemBuilder, hours: TaskHours, horizon: Horizon) -> None:
    """A school run from 2:45 to 3:30 is read as by night, where it would forbid nothing."""

    def is_met(time: float) -> bool:
        return horizon.begins + (time - horizon.begins) % DAY <= horizon.latest

    spans = {span for own in set(hours) for one in own for span in one.permitted + one.forbidden}
    for span in sorted(spans, key=str):
        ends = [time for time in span if time is not None]
        is_early = ends == sorted(ends) and ends[0] >= HOUR and ends[-1] < 7 * HOUR
        if is_early and not any(map(is_met, ends)) and is_met(ends[0] + DAY / 2):
            later = Span(*(None if time is None else time + DAY / 2 for time in span))
            builder.warnings.append(
                f'The hours "{span}" are those of the early morning, when no route is out. For the '
                f'afternoon, write "{later}".'
            )


def _from_the_start(
    builder: ProblemBuilder, windows: Windows | None, start: float
) -> Windows | None:
    if windows is None or not start:
        return windows
    builder.notes.append(f"The file's windows count in seconds from {time_of_day(start)}.")
    return replace(windows, opens=windows.opens + start, closes=windows.closes + start)


def _windows(
    builder: ProblemBuilder,
    problem: Problem,
    hours: TaskHours,
    rows: Sequence[int],
    horizon: Horizon,
) -> Windows | None:
    known = {own: horizon.intervals(own) for own in set(hours)}
    found: list[tuple[int, Interval]] = []
    shut = defaultdict(list)
    for task, own in enumerate(hours):
        if (intervals := known[own]) == []:
            # With no window at all it could be served at any time. Nothing fits into this one.
            intervals = [Interval(horizon.begins, horizon.begins)]
            shut[own].append(task)
        found += ((task, interval) for interval in intervals or ())
    for own, tasks in list(shut.items())[:_SHOWN]:
        builder.warnings.append(
            f"{_streets(builder, problem, tasks, rows)} cannot be served: the hours "
            f"{' and '.join(map(str, own))} leave no time {_when(horizon)}. Change them, --start "
            "or --max-duration, or give --allow-unserved."
        )
    if len(shut) > _SHOWN:
        others = [task for tasks in list(shut.values())[_SHOWN:] for task in tasks]
        builder.warnings.append(f"The same goes for {_streets(builder, problem, others, rows)}.")
    if not found:
        return None
    opens, closes = np.array([interval for _, interval in found], dtype=float).T
    return Windows(tasks=ints([task for task, _ in found]), opens=opens, closes=closes)


def _when(horizon: Horizon) -> str:
    hours = round((horizon.latest - horizon.begins) / 3600, 1)
    return f"in the {hours:g} h after the start at {time_of_day(horizon.begins)}"


def _streets(
    builder: ProblemBuilder, problem: Problem, tasks: list[int], rows: Sequence[int]
) -> str:
    atlas, links = problem.network.atlas, problem.tasks.links
    names = None if atlas is None else atlas.names
    labels = dict.fromkeys(
        (names is not None and links[task] != NONE and names[links[task]])
        or (f"{builder.row_word} {rows[task]}" if len(rows) == len(links) else f"task {task + 1}")
        for task in tasks
    )
    listed = ", ".join(list(labels)[:_SHOWN]) + " and more" * (len(labels) > _SHOWN)
    return f"{counted(len(tasks), 'task')} ({listed})"


def _dump_hours(
    builder: ProblemBuilder,
    problem: Problem,
    options: Options,
    dumps: Sequence[int],
    horizon: Horizon,
) -> tuple[tuple[Interval, ...], ...]:
    if not (given := list(map(read_dump_hours, options.dump_hours))):
        return ()
    if not dumps:
        raise InputError("--dump-hours needs a dump. Name its place with --dump.")
    if len(given) not in (1, len(dumps)) and len(dumps) > 1:
        raise InputError(
            f"--dump-hours is given {len(given)} times for {len(dumps)} dumps. Give it once for "
            'all, or once for each in their order. One may be "07:00-12:00; 13:00-15:00", or any.'
        )
    hours = dict.fromkeys(dumps, Hours())
    size = max(len(given), len(dumps))
    for index in range(size):
        node = dumps[index % len(dumps)]
        hours[node] = hours[node].joined(given[index % len(given)])
    found = [horizon.intervals([hours[node]]) for node in problem.fleet.dumps]
    for node, intervals in zip(problem.fleet.dumps, found, strict=True):
        if intervals == []:
            cause = (
                f'The dump at node "{problem.network.node_ids[node]}" has the hours {hours[node]}, '
                f"and is never open {_when(horizon)}. Change them, --start or --max-duration."
            )
            if all(own == [] for own in found):
                raise InputError(cause)
            builder.warnings.append(cause)
    if all(own is None for own in found):
        return ()
    shut = [Interval(horizon.begins, horizon.begins)]
    return tuple(() if own is None else tuple(own or shut) for own in found)


def _breaks(builder: ProblemBuilder, options: Options, horizon: Horizon) -> tuple[Break, ...]:
    breaks = []
    for text in options.breaks:
        length, after, span = read_break(text)
        if span is None:
            breaks.append(Break(length, after or math.inf))
            continue
        # Where there is room for it before the first start, no route needs it.
        due = [own for own in horizon.occurrences(span) if own.opens + length > horizon.begins]
        breaks += (Break(length, between=Interval(max(a, 0), b)) for a, b in due)
        if not any(own.opens <= horizon.latest for own in due):
            builder.notes.append(f'The break "{text}" does not fall due {_when(horizon)}.')
    breaks = list(dict.fromkeys(breaks))
    if sum(own.between is not None for own in breaks) > MOST_BREAKS:
        raise InputError(
            f"A route can have up to {MOST_BREAKS} breaks between two times, and they recur each "
            "day. Give fewer with --break, or a shorter --max-duration."
        )
    return tuple(breaks)
