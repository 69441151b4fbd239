"""From streets, however they were read, to a problem."""

from dataclasses import replace
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.columns import named
from arcroute.model.amounts import validate
from arcroute.model.arrays import Floats, ints, objects
from arcroute.model.atlas import Atlas
from arcroute.model.builder import ProblemBuilder
from arcroute.model.network import Network
from arcroute.model.problem import Problem
from arcroute.options import Options
from arcroute.options.fleet import Site, assemble, costs_are_times
from arcroute.streets.places import Places
from arcroute.streets.profiles import PROFILES
from arcroute.streets.tasks import Overlays, build_tasks
from arcroute.streets.turns import build_turns


def build_problem(
    streets: Streets, options: Options, recorded: dict[str, Any], overlays: Overlays
) -> Problem:
    table = streets.table
    builder = ProblemBuilder(
        table.source, streets.name, table.row_word, notes=streets.notes, warnings=streets.warnings
    )
    if not len(streets.topology.rows):
        raise builder.error(None, "there are no links.")
    for items, what in (streets.topology.rows, "links"), (streets.topology.node_ids, "nodes"):
        size_limits.require_at_most(len(items), size_limits.ITEMS, what, table.source)
    network = _with_turns(streets, _network(streets, options, builder), options)
    tasks, site = build_tasks(streets, network, options, overlays, builder)
    site = _with_places(replace(site, links_where=streets.chosen), streets, network)
    return assemble(builder, network, tasks, options, recorded, site)


def _network(streets: Streets, options: Options, builder: ProblemBuilder) -> Network:
    attributes, topology = streets.attributes, streets.topology
    if attributes.costs is None:
        assert streets.link_lengths is not None
        costs = np.column_stack([streets.link_lengths] * 2)
    else:
        validate(
            attributes.costs.ravel(),
            "cost",
            lambda i: builder.place(streets.table.row_numbers[i // 2]),
        )
        costs = np.column_stack([streets.shared(side) for side in attributes.costs.T])
    if not streets.in_metres and (options.speed or not np.isnan(attributes.speeds).all()):
        streets.lengths = costs.min(axis=1)
        vars(streets).pop("link_lengths", None)
        streets.notes.append("For the times, costs were taken as metres.")

    times = _times(streets, options)
    if times is not None and costs_are_times(options):
        costs = times
    is_open = attributes.is_open[topology.rows]
    if options.closed is not None:
        is_open = is_open & ~streets.chosen(options.closed, "--closed")[:, None]
    costs = np.where(is_open, costs, np.inf)
    return Network(
        node_ids=objects(topology.node_ids),
        tails=topology.tails,
        heads=topology.heads,
        costs=costs[:, 0],
        back_costs=None if np.array_equal(*costs.T) else costs[:, 1],
        times=None if times is None else times.ravel(),
        atlas=_atlas(streets),
    )


def _times(streets: Streets, options: Options) -> Floats | None:
    if not streets.in_metres or streets.link_lengths is None:
        return None
    profile = PROFILES[options.profile or "drive"]
    speeds = np.nan_to_num(streets.attributes.speeds[streets.topology.rows], nan=profile.speed)
    if options.speed:
        speeds[:] = options.speed
    elif not profile.drives:
        speeds = np.minimum(speeds, profile.speed)
    return np.asarray((streets.link_lengths[:, None] * 3.6 / speeds).round(1))


def _with_turns(streets: Streets, network: Network, options: Options) -> Network:
    lines = streets.topology.lines
    driving = PROFILES[options.profile or "drive"].drives and (
        streets.is_map or options.profile is not None
    )
    u_turns = options.u_turns or ("penalize" if driving or options.u_turn_cost else "allow")
    if options.cross_turn_cost and lines is None:
        raise InputError("--cross-turn-cost needs the streets' geometry, or --nodes.")
    if lines is None and u_turns == "allow":
        return network
    turns = int((np.bincount(network.arc_heads) ** 2).sum())
    size_limits.require_few_turns(turns, network.link_count, streets.table.source)
    return replace(
        network, turns=build_turns(network, lines, streets.banned_paths, u_turns, options)
    )


def _atlas(streets: Streets) -> Atlas | None:
    attributes, lines, rows = streets.attributes, streets.topology.lines, streets.topology.rows
    if (
        lines is None
        and not streets.in_metres
        and attributes.names is None
        and attributes.ids is None
    ):
        return None
    return Atlas(
        links=np.arange(len(rows)),
        names=None if attributes.names is None else objects(attributes.names)[rows],
        ids=objects(attributes.ids or ints(streets.table.row_numbers).tolist())[rows],
        lengths=streets.link_lengths if streets.in_metres else None,
        points=None if lines is None else lines.points.round(7 if lines.geographic else 9),
        offsets=None if lines is None else lines.offsets,
        geographic=lines is not None and lines.geographic,
        credit=streets.credit,
    )


def _with_places(site: Site, streets: Streets, network: Network) -> Site:
    if (lines := streets.topology.lines) is None:
        return site
    motorways = np.zeros(network.link_count, dtype=bool)
    if named(streets.table.header, "highway"):
        motorways = streets.links_where("highway like motorway%", "")
    places = Places(network, lines, motorways)

    def centre() -> int | None:
        if not lines.geographic:
            return None
        node = places.centre()
        streets.notes.append(
            f"No depot was given, so routes start at {places.describe(node)}. "
            "Choose another with --depot."
        )
        return node

    return replace(
        site,
        snap=lambda place, what: places.snap(place, what, streets.notes, streets.warnings),
        centre=centre,
    )
