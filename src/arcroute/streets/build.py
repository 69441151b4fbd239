"""From streets, however they were read, to a problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Bools, Floats, ints, objects
from arcroute.model.atlas import Atlas
from arcroute.model.draft import Draft
from arcroute.model.network import Network
from arcroute.model.problem import Problem
from arcroute.options import Options
from arcroute.streets.access import PROFILES
from arcroute.streets.places import Places
from arcroute.streets.shapes import Lines, Topology
from arcroute.streets.traits import Traits
from arcroute.streets.turns import build_turns
from arcroute.tables.columns import named
from arcroute.tables.conditions import select
from arcroute.tables.table import Table
from arcroute.tables.text import node_id


@dataclass
class Streets:
    """`traits` has an item for each row of `table`, and each link belongs to one row."""

    table: Table
    traits: Traits
    topology: Topology
    name: str = ""
    is_map: bool = False
    """Whether these are roads by their nature, so that the profile's turn rules apply."""
    lengths: Floats | None = None
    """Of each link in metres, where the source knows better than the geometry."""
    banned_paths: Sequence[tuple[int, ...]] = ()
    credit: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def build_problem(
    streets: Streets,
    options: Options,
    recorded: dict[str, Any],
    in_area: Callable[[Lines], Bools] | None,
) -> Problem:
    """`in_area` says which lines may be served."""
    table, topology = streets.table, streets.topology
    draft = Draft(
        table.source, streets.name, table.row_word, notes=streets.notes, warnings=streets.warnings
    )
    if not len(topology.rows):
        raise draft.error(None, "there are no links.")
    lengths, shares = _measure(streets)
    network = _network(streets, lengths, shares, options, draft)

    links = np.flatnonzero(_required(streets, options, in_area))
    demands = _demands(streets, network, lengths, shares, options)[links]
    rows = topology.rows[links]
    for row in rows[np.isnan(demands)][:1]:
        raise table.error(row, "this street must be served, but its demand is empty.")
    draft.task_links, draft.task_nodes = links.tolist(), [NONE] * len(links)
    draft.demands, draft.task_rows = demands.tolist(), ints(table.row_numbers)[rows].tolist()
    return draft.finish(
        network,
        depot=_depot(streets, network, options),
        capacity=options.capacity,
        unit_demand=options.unit_demand,
        options=recorded,
    )


def _measure(streets: Streets) -> tuple[Floats | None, Floats]:
    """Each link's length, to the centimetre if it is in metres, and its share of its row."""
    lines, rows = streets.topology.lines, streets.topology.rows
    if lines is None:
        return streets.lengths, np.ones(len(rows))
    lengths = lines.lengths if streets.lengths is None else streets.lengths
    whole = np.bincount(rows, lengths)[rows]
    shares = np.where(whole > 0, lengths / np.maximum(whole, 1e-300), 1)
    typical = max(float(np.median(lengths)), 1e-9)
    decimals = 2 if lines.geographic else max(2, 4 - int(np.log10(typical)))
    return (lengths.round(decimals) if streets.lengths is None else lengths), shares


def _shared(values: Floats, shares: Floats) -> Floats:
    """A row's amounts, divided among its links."""
    return np.where(shares == 1, values, (values * shares).round(4))


def _network(
    streets: Streets, lengths: Floats | None, shares: Floats, options: Options, draft: Draft
) -> Network:
    traits, topology, rows = streets.traits, streets.topology, streets.topology.rows
    if traits.costs is None:
        assert lengths is not None
        costs = np.column_stack([lengths, lengths])
    else:
        validate(
            traits.costs.ravel(), "cost", lambda i: draft.place(streets.table.row_numbers[i // 2])
        )
        costs = _shared(traits.costs[rows], shares[:, None])
    costs = np.where(traits.is_open[rows], costs, np.inf)

    lines, profile = topology.lines, PROFILES[options.profile or "drive"]
    in_metres = streets.lengths is not None or (lines is not None and lines.geographic)
    times = None
    if in_metres and lengths is not None:
        speeds = np.nan_to_num(traits.speeds[rows], nan=profile.speed)
        speeds = speeds if profile.drives else np.minimum(speeds, profile.speed)
        times = (
            (np.column_stack([lengths, lengths]) * 3.6 / (options.speed or speeds)).round(1).ravel()
        )
    network = Network(
        node_ids=objects(topology.node_ids),
        tails=topology.tails,
        heads=topology.heads,
        costs=costs[:, 0],
        back_costs=None if np.array_equal(*costs.T) else costs[:, 1],
        times=times,
        atlas=_atlas(streets, lengths if in_metres else None),
    )

    driving = profile.drives and (streets.is_map or options.profile is not None)
    u_turns = options.u_turns or ("penalize" if driving or options.u_turn_cost else "allow")
    if options.cross_turn_cost and lines is None:
        raise InputError("--cross-turn-cost needs the streets' geometry, or --nodes.")
    if lines is None and u_turns == "allow":
        return network
    return replace(
        network, turns=build_turns(network, lines, streets.banned_paths, u_turns, options)
    )


def _atlas(streets: Streets, lengths: Floats | None) -> Atlas | None:
    traits, lines, rows = streets.traits, streets.topology.lines, streets.topology.rows
    if lines is None and lengths is None and traits.names is None and traits.ids is None:
        return None
    return Atlas(
        links=np.arange(len(rows)),
        names=None if traits.names is None else objects(traits.names)[rows],
        ids=objects(traits.ids or ints(streets.table.row_numbers).tolist())[rows],
        lengths=lengths,
        points=None if lines is None else lines.points.round(7 if lines.geographic else 9),
        offsets=None if lines is None else lines.offsets,
        geographic=lines is not None and lines.geographic,
        credit=streets.credit,
    )


def _required(
    streets: Streets, options: Options, in_area: Callable[[Lines], Bools] | None
) -> Bools:
    lines, chosen = streets.topology.lines, streets.traits.required
    if options.serve is not None:
        chosen = select(streets.table, options.serve, "--serve")
        if not chosen.any():
            streets.warnings.append("No street meets the condition of --serve.")
    required = chosen[streets.topology.rows]
    if in_area is not None:
        if lines is None:
            raise InputError("--area needs the streets' geometry, or --nodes.")
        required &= (inside := in_area(lines))
        if not inside.any():
            streets.warnings.append("No street lies in the area.")
    return np.asarray(required)


def _demands(
    streets: Streets, network: Network, lengths: Floats | None, shares: Floats, options: Options
) -> Floats:
    traits, rows = streets.traits, streets.topology.rows
    if options.unit_demand:
        return np.ones(len(rows))
    if traits.demands is not None:
        return _shared(traits.demands[rows], shares)
    if lengths is not None and (traits.costs is None or network.times is not None):
        unit = " in metres" if network.times is not None else ""
        word, demands = f"length{unit}", lengths
    else:
        assert traits.costs is not None
        word, demands = "cost", _shared(traits.costs[rows].min(axis=1), shares)
    if options.capacity is not None:
        streets.notes.append(f"There is no demand column, so a street's demand is its {word}.")
    return demands


def _depot(streets: Streets, network: Network, options: Options) -> object:
    """The id of the depot's node, as far as the geometry can tell it."""
    given = None if options.depot is None else node_id(options.depot.strip())
    lines = streets.topology.lines
    if lines is None or (given is not None and network.find(given) is not None):
        return given
    motorways = np.zeros(network.link_count, dtype=bool)
    if named(streets.table.header, "highway"):
        motorways = select(streets.table, "highway like motorway%", "")[streets.topology.rows]
    places = Places(network, lines, motorways)
    if options.depot is not None:
        node = places.snap(options.depot, "depot", streets.notes, streets.warnings)
        return given if node is None else network.node_ids[node]
    if not lines.geographic:
        return None
    node = places.centre()
    streets.notes.append(
        f"No depot was given, so routes start at {places.describe(node)}. Choose another with --depot."
    )
    return network.node_ids[node]
