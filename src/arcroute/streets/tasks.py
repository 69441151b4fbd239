"""The tasks on a network of streets: which, how much, how long, how urgent and whose."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.columns import column_named
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, ints, objects
from arcroute.model.fleet import Priority
from arcroute.model.formatting import counted
from arcroute.model.network import Network
from arcroute.model.problem.tasks import Tasks
from arcroute.model.units import quantity
from arcroute.options import Options
from arcroute.options.fleet import TaskFacts, costs_are_times
from arcroute.streets.demands import demands_of
from arcroute.streets.links import Changes, Links
from arcroute.streets.network.costs import is_measured, metres_a_cost
from arcroute.streets.rows import rows_where
from arcroute.streets.schedule.days import row_wishes, wishes_of
from arcroute.streets.schedule.windows import hours_of
from arcroute.streets.service import plan_passes

if TYPE_CHECKING:
    from arcroute.streets.overlays import Kerbs

_DEADLINE = re.compile(r"(.*\S)\s+within\s+(\d[^'\"]*)", re.I | re.S)


def build_tasks(
    links: Links, network: Network, places: Iterable[int], areas: Objects | None, options: Options
) -> tuple[Tasks, TaskFacts]:
    """`places` are the nodes of the depots and dumps that were given as points."""
    wanted = _wanted(links, options)
    changes = links.changes or Changes.none(len(links))
    is_dropped = changes.is_skipped | changes.is_shut
    is_forced = changes.is_served & ~is_dropped
    wanted |= is_forced[:, None]
    required = wanted[:, 0] | wanted[:, 1]
    # A point outside the area, or on a street that is skipped, must not move to another street.
    if kerbs := _kerbs(links, required, options):
        required &= kerbs.demands.any(axis=1)
    if areas is not None:
        required &= areas != ""
    required[:] = (required & ~is_dropped) | is_forced
    beats = _beats(links, required, is_forced, options)
    stated = row_wishes(links, required, wanted, options)
    required |= is_forced & (beats is None or beats != "")

    served = ints(np.flatnonzero(required))
    passes = plan_passes(links, served, wanted[served], options)
    rows = links.topology.rows[passes.links]
    with np.errstate(over="ignore"):  # So large a demand is refused by its row.
        demands, kind = demands_of(
            links, network, passes, kerbs.demands if kerbs else None, options
        )
    validate(demands, "demand", lambda task: links.table.place(rows[task]))
    if not len(demands):
        links.notes.append("There is nothing to serve.")

    priorities, classes = _priorities(links, options)
    times, back_times = _service_times(network, passes.links, options)
    tasks = Tasks(
        links=passes.links,
        nodes=np.full_like(passes.links, NONE),
        demands=demands,
        costs=times if costs_are_times(options) else None,
        times=times,
        back_costs=back_times if costs_are_times(options) else None,
        back_times=back_times,
        directions=passes.directions if passes.directions.any() else None,
        priorities=classes[passes.links] if priorities else None,
        beats=None if beats is None else beats[passes.links],
        kerbs=passes.kerbs if passes.kerbs.any() else None,
        lanes=passes.lanes if passes.lanes.any() else None,
    )
    numbers = ints(links.table.row_numbers)[rows].tolist()
    return tasks, TaskFacts(
        numbers,
        kind,
        priorities,
        metres_a_cost(links) if not is_measured(links) else None,
        hours_of(links, passes, kerbs, options),
        stated and wishes_of(links, passes, stated, beats, places, options),
    )


def _wanted(links: Links, options: Options) -> Bools:
    """In which directions each link may be served. Of two opposite rows, one may be chosen."""
    chosen, access = links.access.required[links.parts.rows], links.access
    asked = access.required * links.streets.attributes.chooses
    if options.serve is not None:
        chosen = links.parts_chosen(options.serve, "--serve")
        asked = rows_where(links.streets, options.serve, "--serve", options)
    if len(rows := np.flatnonzero(asked & (access.barred != ""))):
        links.warnings.append(
            f"{counted(len(rows), links.table.row_word)} chosen to be served are left out, as "
            f"{', '.join(sorted(set(access.barred[rows]))[:5])}: {links.table.listed(rows[:10])} "
            "See --open."
        )
    wanted = links.directions_of(chosen) & links.is_open
    return np.where(wanted.any(axis=1, keepdims=True), wanted, links.any_part(chosen)[:, None])


def link_areas(links: Links, options: Options) -> Objects | None:
    if options.area is None:
        return None
    from arcroute.streets.overlays import areas_of  # GDAL is slow to load.

    if not any(areas := areas_of(options, _lines(links), links.notes)):
        links.warnings.append("No street lies in the area.")
    return areas


def _kerbs(links: Links, required: Bools, options: Options) -> "Kerbs | None":
    if options.demand_points is None:
        return None
    from arcroute.streets.overlays import point_demands

    return point_demands(options, _lines(links), required, links.notes, links.warnings)


def _lines(links: Links) -> Lines:
    if links.topology.lines is None:
        raise InputError("--area and --demand-points need the streets' geometry, or --nodes.")
    return links.topology.lines


def _beats(links: Links, required: Bools, is_forced: Bools, options: Options) -> Objects | None:
    """The beat of each link. A street in none is no longer `required`, or joins the nearest."""
    if options.beat_column is None:
        return None
    column = column_named(links.table, options.beat_column, "--beat-column")
    beats = objects(links.table.cells(column, needed=False))[links.topology.rows]
    known, strays = (
        np.flatnonzero(m) for m in (required & (beats != ""), is_forced & (beats == ""))
    )
    if len(known) and len(strays):
        middles = (lines := _lines(links)).points_at(lines.lengths / 2)
        for link in strays:
            beats[link] = beats[known[np.argmin(np.hypot(*(middles[known] - middles[link]).T))]]
        links.notes.append("A street that a correction serves joins the nearest beat.")
    if outside := np.count_nonzero(required & (beats == "")):
        links.notes.append(f"{outside:,} streets are in no beat, and are not served.")
    required &= beats != ""
    return beats


def _service_times(
    network: Network, served: Ints, options: Options
) -> tuple[Floats | None, Floats | None]:
    """Forwards and, where any differs, backwards."""
    if options.service_speed is None:
        return None, None
    if network.times is None:
        raise InputError(
            "--service-speed needs true lengths. Give --speed to take costs as metres."
        )
    is_open = np.isfinite(network.arc_costs).reshape(-1, 2)
    driving = np.where(is_open, network.times.reshape(-1, 2), 0)
    driving = np.where(
        is_open & (not options.is_version_1), driving, driving.max(axis=1, keepdims=True)
    )
    serving = np.maximum(network.arc_lengths[::2, None] * 3.6 / options.service_speed, driving)
    forwards, backwards = serving.round(1)[served].T
    return forwards, None if np.array_equal(forwards, backwards) else backwards


def _priorities(links: Links, options: Options) -> tuple[tuple[Priority, ...], Ints]:
    """The classes, and that of each link: the first whose condition it meets."""
    priorities, classes = [], np.full(len(links.topology.rows), NONE)
    for index, text in enumerate(options.priority):
        condition, deadline = text.strip(), math.inf
        if found := _DEADLINE.fullmatch(condition):
            try:
                condition, deadline = found[1], float(quantity("time")(found[2]))
            except ValueError:
                raise InputError(f'--priority: "{found[2]}" is not a time, such as 2h.') from None
        chosen = links.where(condition, "--priority") & (classes == NONE)
        if not chosen.any():
            links.warnings.append(f'No street has the priority "{condition}".')
        classes[chosen] = index
        priorities.append(Priority(condition, deadline))
    return tuple(priorities), classes
