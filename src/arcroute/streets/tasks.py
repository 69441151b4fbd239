"""The tasks on a network of streets: which, how much, how long, how urgent and whose."""

import math
import re

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.text.columns import column_named
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, ints, objects
from arcroute.model.fleet import Priority
from arcroute.model.network import Network
from arcroute.model.problem import Tasks
from arcroute.model.units import quantity
from arcroute.options import Options
from arcroute.options.fleet import TaskFacts, costs_are_times
from arcroute.streets.links import Links
from arcroute.streets.service import Passes, plan_passes

_DEADLINE = re.compile(r"(.*\S)\s+within\s+(\d[^'\"]*)", re.I | re.S)


def build_tasks(links: Links, network: Network, options: Options) -> tuple[Tasks, TaskFacts]:
    required, by_side = _chosen(links, options)
    beats = _beats(links, required, options)

    served = ints(np.flatnonzero(required))
    is_open = np.isfinite(network.arc_costs).reshape(-1, 2)[served]
    passes = plan_passes(links, served, is_open, options)
    rows = links.topology.rows[passes.links]
    with np.errstate(over="ignore"):  # So large a demand is refused by its row.
        demands, kind = _demands(links, passes, by_side, options)
    validate(demands, "demand", lambda task: links.table.place(rows[task]))
    if not len(demands):
        links.notes.append("There is nothing to serve.")

    priorities, classes = _priorities(links, options)
    times = _service_times(network, passes.links, options)
    tasks = Tasks(
        links=passes.links,
        nodes=np.full_like(passes.links, NONE),
        demands=demands,
        costs=times if costs_are_times(options) else None,
        times=times,
        directions=passes.directions if passes.directions.any() else None,
        priorities=classes[passes.links] if priorities else None,
        beats=None if beats is None else beats[passes.links],
    )
    return tasks, TaskFacts(ints(links.table.row_numbers)[rows].tolist(), kind, priorities)


def _chosen(links: Links, options: Options) -> tuple[Bools, Floats | None]:
    """The links to serve and, from points, the demand on the right and the left of each."""
    required, by_side, lines = _required(links, options), None, links.topology.lines
    if options.area is None and options.demand_points is None:
        return required, None
    if lines is None:
        raise InputError("--area and --demand-points need the streets' geometry, or --nodes.")
    from arcroute.streets.overlays import in_area, point_demands  # GDAL is slow to load.

    if options.demand_points is not None:
        # A point outside the area must not move to the nearest street within it.
        by_side = point_demands(options, lines, required, links.notes, links.warnings)
        required &= by_side.any(axis=1)
    if options.area is not None:
        required &= (inside := in_area(options, lines, links.notes))
        if not inside.any():
            links.warnings.append("No street lies in the area.")
    return required, by_side


def _required(links: Links, options: Options) -> Bools:
    if options.serve is None:
        return np.array(links.attributes.required[links.topology.rows])
    return links.chosen(options.serve, "--serve")


def _beats(links: Links, required: Bools, options: Options) -> Objects | None:
    """The beat of each link. A street in none is no longer `required`."""
    if options.beat_column is None:
        return None
    column = column_named(links.table, options.beat_column, "--beat-column")
    beats = objects(links.table.cells(column, needed=False))[links.topology.rows]
    if outside := np.count_nonzero(required & (beats == "")):
        links.notes.append(f"{outside:,} streets are in no beat, and are not served.")
    required &= beats != ""
    return beats


def _demands(
    links: Links, passes: Passes, by_side: Floats | None, options: Options
) -> tuple[Floats, str]:
    """Also the kind of their unit. A street's stated demand is shared among its passes."""
    attributes, served, rate = links.attributes, passes.links, options.demand_rate
    if sum(value is not None for value in (rate, by_side, options.demand_column)) > 1:
        raise InputError("Choose one of --demand-column, --demand-rate and --demand-points.")
    if options.unit_demand:
        return np.ones(len(served)), ""
    if by_side is not None:
        return (by_side[served] * passes.sides).sum(axis=1).round(4), ""
    if attributes.demands is not None and rate is None:
        whole, share = links.shared(attributes.demands)[served], passes.sides.mean(axis=1)
        for link in served[np.isnan(whole)][:1]:
            cause = "this street must be served, but its demand is empty."
            raise links.table.error(links.topology.rows[link], cause)
        return np.where(share == 1, whole, (whole * share).round(4)), ""

    lengths, word = links.lengths, "length in metres" if links.in_metres else "length"
    if lengths is None or (attributes.costs is not None and not links.in_metres):
        assert attributes.costs is not None
        lengths, word = links.shared(attributes.costs.min(axis=1)), "cost"
    if rate is not None:
        return (lengths[served] * rate).round(4), rate.kind
    if options.capacity is not None or options.vehicles:
        links.notes.append(f"There is no demand column, so a street's demand is its {word}.")
    return lengths[served], "length"


def _service_times(network: Network, served: Ints, options: Options) -> Floats | None:
    if options.service_speed is None:
        return None
    if network.times is None:
        raise InputError(
            "--service-speed needs true lengths. Give --speed to take costs as metres."
        )
    driving = np.where(np.isfinite(network.arc_costs), network.times, 0).reshape(-1, 2).max(axis=1)
    serving = np.maximum(network.arc_lengths[::2] * 3.6 / options.service_speed, driving)
    return np.asarray(serving.round(1)[served])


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
