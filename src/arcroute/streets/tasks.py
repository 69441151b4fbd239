"""The tasks on a network of streets: which, how much, how long, how urgent and whose."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text.columns import column_named
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, ints, objects
from arcroute.model.builder import ProblemBuilder
from arcroute.model.fleet import Priority
from arcroute.model.network import Network
from arcroute.model.problem import Tasks
from arcroute.model.units import quantity
from arcroute.options import Options
from arcroute.options.fleet import Site, costs_are_times
from arcroute.streets.service import Passes, plan_passes

_DEADLINE = re.compile(r"(.*\S)\s+within\s+(\d[^'\"]*)", re.I | re.S)


@dataclass(frozen=True)
class Overlays:
    """What other files say about the lines."""

    in_area: Callable[[Lines], Bools] | None = None
    point_demands: Callable[[Lines, Bools, list[str], list[str]], Floats] | None = None


def build_tasks(
    streets: Streets,
    network: Network,
    options: Options,
    overlays: Overlays,
    builder: ProblemBuilder,
) -> tuple[Tasks, Site]:
    rows, lines = streets.topology.rows, streets.topology.lines
    if lines is None and (overlays.in_area or overlays.point_demands):
        raise InputError("--area and --demand-points need the streets' geometry, or --nodes.")
    required, by_side = _required(streets, options), None
    if lines is not None and overlays.point_demands:
        # A point outside the area must not move to the nearest street within it.
        by_side = overlays.point_demands(lines, required, streets.notes, streets.warnings)
        required &= by_side.any(axis=1)
    if lines is not None and overlays.in_area:
        required &= (inside := overlays.in_area(lines))
        if not inside.any():
            streets.warnings.append("No street lies in the area.")
    beats = _beats(streets, required, options)

    links = ints(np.flatnonzero(required))
    is_open = np.isfinite(network.arc_costs).reshape(-1, 2)[links]
    passes = plan_passes(streets, links, is_open, options)
    builder.task_rows = ints(streets.table.row_numbers)[rows[passes.links]].tolist()
    with np.errstate(over="ignore"):  # So large a demand is refused by its row.
        demands, kind = _demands(streets, passes, by_side, options)
    validate(demands, "demand", lambda task: builder.place(builder.task_rows[task]))
    if not len(demands):
        builder.notes.append("There is nothing to serve.")

    priorities, classes = _priorities(streets, options)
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
    return tasks, Site(demand_kind=kind, priorities=priorities)


def _required(streets: Streets, options: Options) -> Bools:
    if options.serve is None:
        return np.array(streets.attributes.required[streets.topology.rows])
    return streets.chosen(options.serve, "--serve")


def _beats(streets: Streets, required: Bools, options: Options) -> Objects | None:
    """The beat of each link. A street in none is no longer `required`."""
    if options.beat_column is None:
        return None
    column = column_named(streets.table, options.beat_column, "--beat-column")
    beats = objects(streets.table.cells(column, needed=False))[streets.topology.rows]
    if outside := np.count_nonzero(required & (beats == "")):
        streets.notes.append(f"{outside:,} streets are in no beat, and are not served.")
    required &= beats != ""
    return beats


def _demands(
    streets: Streets, passes: Passes, by_side: Floats | None, options: Options
) -> tuple[Floats, str]:
    """Also the kind of their unit. A street's stated demand is shared among its passes."""
    attributes, links, rate = streets.attributes, passes.links, options.demand_rate
    if sum(value is not None for value in (rate, by_side, options.demand_column)) > 1:
        raise InputError("Choose one of --demand-column, --demand-rate and --demand-points.")
    if options.unit_demand:
        return np.ones(len(links)), ""
    if by_side is not None:
        return (by_side[links] * passes.sides).sum(axis=1).round(4), ""
    if attributes.demands is not None and rate is None:
        whole, share = streets.shared(attributes.demands)[links], passes.sides.mean(axis=1)
        for link in links[np.isnan(whole)][:1]:
            cause = "this street must be served, but its demand is empty."
            raise streets.table.error(streets.topology.rows[link], cause)
        return np.where(share == 1, whole, (whole * share).round(4)), ""

    lengths, word = streets.link_lengths, "length in metres" if streets.in_metres else "length"
    if lengths is None or (attributes.costs is not None and not streets.in_metres):
        assert attributes.costs is not None
        lengths, word = streets.shared(attributes.costs.min(axis=1)), "cost"
    if rate is not None:
        return (lengths[links] * rate).round(4), rate.kind
    if options.capacity is not None or options.vehicles:
        streets.notes.append(f"There is no demand column, so a street's demand is its {word}.")
    return lengths[links], "length"


def _service_times(network: Network, links: Ints, options: Options) -> Floats | None:
    if options.service_speed is None:
        return None
    if network.times is None:
        raise InputError(
            "--service-speed needs true lengths. Give --speed to take costs as metres."
        )
    driving = np.where(np.isfinite(network.arc_costs), network.times, 0).reshape(-1, 2).max(axis=1)
    serving = np.maximum(network.arc_lengths[::2] * 3.6 / options.service_speed, driving)
    return np.asarray(serving.round(1)[links])


def _priorities(streets: Streets, options: Options) -> tuple[tuple[Priority, ...], Ints]:
    """The classes, and that of each link: the first whose condition it meets."""
    priorities, classes = [], np.full(len(streets.topology.rows), NONE)
    for index, text in enumerate(options.priority):
        condition, deadline = text.strip(), math.inf
        if found := _DEADLINE.fullmatch(condition):
            try:
                condition, deadline = found[1], float(quantity("time")(found[2]))
            except ValueError:
                raise InputError(f'--priority: "{found[2]}" is not a time, such as 2h.') from None
        chosen = streets.links_where(condition, "--priority") & (classes == NONE)
        if not chosen.any():
            streets.warnings.append(f'No street has the priority "{condition}".')
        classes[chosen] = index
        priorities.append(Priority(condition, deadline))
    return tuple(priorities), classes
