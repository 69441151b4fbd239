"""Links from ways that meet at their nodes, with the barriers and turn restrictions that bind."""

from dataclasses import replace
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.streets import Streets, Ways
from arcroute.inputs.text.table import Columns
from arcroute.model.formatting import counted
from arcroute.options import Options
from arcroute.streets.junctions.ways import Restriction, Way, WayGraph
from arcroute.streets.links import Links
from arcroute.streets.profiles import PROFILES

_KEPT_APART = "highway", "name", "ref", "junction", "lanes"
"""Ways that differ in one of these tags, or in one that an option mentions, are not joined."""


def join_ways(streets: Streets, shape: Ways, options: Options) -> Links:
    profile, ways = PROFILES[options.profile or "drive"], _usable(streets, shape, options)
    barriers = {node for node, tags in shape.node_tags.items() if profile.is_blocked_by(tags)}
    restrictions = [
        Restriction(rule == "only", r.from_ways, r.via_node, r.via_ways, r.to_ways)
        for r in shape.relations
        if (rule := profile.restriction(r.tags))
    ]
    graph = WayGraph(ways, shape.positions, barriers, restrictions)
    if not graph.has_links:
        raise InputError(
            f"{streets.table.source}: holds no street for the profile {options.profile or 'drive'}."
        )
    links, longest = _links(streets, graph), _longest_task(options)
    lines = links.topology.lines
    if lines is not None and np.any(lines.lengths[links.attributes.required] > longest - 0.01):
        graph = WayGraph(ways, shape.positions, barriers, restrictions, graph.cuts_within(longest))
        links = _links(streets, graph)
        links.notes.append("Streets longer than the capacity were cut into parts.")
    if graph.restrictions:
        links.notes.append(f"Read {counted(graph.restrictions, 'turn restriction')}.")
    if clipped := sum(not shape.positions.keys() >= set(way.nodes) for way in ways):
        links.notes.append(f"{clipped:,} ways run off the edge of the file, and end there.")
    return links


def _usable(streets: Streets, shape: Ways, options: Options) -> list[Way]:
    own, tags, mentioned = streets.attributes, streets.tags or (), str(options.given()).casefold()
    keys = streets.table.header[1:]
    telling = [key for key in keys if key in _KEPT_APART or key.casefold() in mentioned]
    required, is_open, speeds = own.required.tolist(), own.is_open.tolist(), own.speeds.tolist()
    return [
        Way(
            way,
            row,
            shape.nodes[row],
            is_open[row],
            (
                required[row],
                *speeds[row],
                *map(tags[row].get, telling),
                "osmid" in mentioned and way,
            ),
        )
        for row, way in enumerate(shape.ids)
        if any(is_open[row])
    ]


def _longest_task(options: Options) -> float:
    """A street's demand is its length, and a country road may be longer than a vehicle serves."""
    if options.unit_demand or options.demand_points:
        return np.inf
    types = options.vehicles or [options]
    return min(own.capacity or options.capacity or np.inf for own in types) / (
        options.demand_rate or 1
    )


def _links(streets: Streets, graph: WayGraph) -> Links:
    """With a row for each link, which says what its first way says, as the link runs."""
    topology, backwards, ids = graph.topology()
    rows, flip, own = topology.rows, np.array(backwards)[:, None], streets.attributes
    attributes = Attributes(
        required=own.required[rows],
        is_open=np.where(flip, own.is_open[rows, ::-1], own.is_open[rows]),
        speeds=np.where(flip, own.speeds[rows, ::-1], own.speeds[rows]),
        names=own.names and [own.names[row] for row in rows.tolist()],
        ids=ids,
    )
    table, tags = streets.table.only(rows.tolist()), streets.tags or ()

    def column(index: int) -> list[Any]:
        if table.header[index] == "lanes:forward":
            keys = ("lanes:backward" if back else "lanes:forward" for back in backwards)
            return [tags[row].get(key, "") for row, key in zip(rows, keys, strict=True)]
        return list(table.columns[index]) if index else ids

    topology = replace(topology, rows=np.arange(len(rows)))
    by_link = replace(
        streets,
        table=replace(table, columns=Columns(len(table.header), column)),
        attributes=attributes,
        shape=topology,
        tags=[tags[row] for row in rows.tolist()],
    )
    return Links(by_link, topology, graph.banned_paths())
