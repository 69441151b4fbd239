"""Streets from an OpenStreetMap file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.osm import Extract, read_extract
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text.table import Table
from arcroute.model.formatting import counted
from arcroute.options import Options
from arcroute.streets.junctions.ways import Way, WayGraph
from arcroute.streets.profiles import PROFILES, Profile, Tags

CREDIT = "© OpenStreetMap contributors"
_KEPT_APART = "highway", "name", "ref", "junction", "lanes"
"""Ways that differ in one of these tags, or in one that an option mentions, are not joined."""


def read(path: Path, kind: str, options: Options) -> Streets:
    """`kind` is the file's format as libosmium names it."""
    profile = PROFILES[options.profile or "drive"]
    extract = read_extract(path, kind, profile, options.encoding)
    keys = sorted({key for _, _, tags in extract.ways for key in tags})
    mentioned = str(options.given()).casefold()
    telling = [key for key in keys if key in _KEPT_APART or key.casefold() in mentioned]
    ways = [
        Way(
            way,
            nodes,
            profile.open_directions(tags),
            (
                profile.serves(tags),
                profile.speeds(tags),
                *map(tags.get, telling),
                "osmid" in mentioned and way,
            ),
        )
        for way, nodes, tags in extract.ways
    ]
    graph = WayGraph(ways, extract.positions, extract.barriers, extract.restrictions)
    if not graph.has_links:
        raise InputError(f"{path}: holds no street for the profile {options.profile or 'drive'}.")
    streets = _streets(path, graph, extract, keys, profile)
    # A street's demand is its length, and a country road may be longer than a vehicle can serve.
    capacities = [
        (own.capacity or options.capacity or np.inf) for own in options.vehicles or [options]
    ]
    by_length = not (options.unit_demand or options.demand_points)
    longest = min(capacities) / (options.demand_rate or 1) if by_length else np.inf
    lines = streets.topology.lines
    if lines is not None and np.any(lines.lengths[streets.attributes.required] > longest - 0.01):
        cuts = graph.cuts_within(longest)
        graph = WayGraph(ways, extract.positions, extract.barriers, extract.restrictions, cuts)
        streets = _streets(path, graph, extract, keys, profile)
        streets.notes.append("Streets longer than the capacity were cut into parts.")

    if graph.restrictions:
        streets.notes.append(f"Read {counted(graph.restrictions, 'turn restriction')}.")
    if clipped := sum(not extract.positions.keys() >= set(way.nodes) for way in ways):
        streets.notes.append(f"{clipped:,} ways run off the edge of the file, and end there.")
    return streets


def _streets(
    path: Path, graph: WayGraph, extract: Extract, keys: list[str], profile: Profile
) -> Streets:
    """With a row for each link."""
    topology, backwards, ids = graph.topology()
    ways = [extract.ways[row] for row in topology.rows.tolist()]
    tags = [way[2] for way in ways]
    flip = np.array(backwards)[:, None]
    is_open = np.array([profile.open_directions(t) for t in tags])
    speeds = np.array([profile.speeds(t) for t in tags], dtype=float)
    attributes = Attributes(
        required=np.array([profile.serves(t) for t in tags]),
        is_open=np.where(flip, is_open[:, ::-1], is_open),
        speeds=np.where(flip, speeds[:, ::-1], speeds),
        names=[street_name(t) for t in tags],
        ids=ids,
    )
    columns: list[Sequence[Any]] = [ids, *(_TagColumn(tags, key) for key in keys)]
    if "lanes:forward" in keys:  # As the link runs, which may be against its way.
        sides = ("lanes:backward" if back else "lanes:forward" for back in backwards)
        columns[1 + keys.index("lanes:forward")] = [
            t.get(side, "") for t, side in zip(tags, sides, strict=True)
        ]
    table = Table(str(path), ["osmid", *keys], columns, [way[0] for way in ways], "way")
    topology = replace(topology, rows=np.arange(len(ways)))
    return Streets(
        table, attributes, topology, is_map=True, banned_paths=graph.banned_paths(), credit=CREDIT
    )


def street_name(tags: Tags) -> str:
    circle = "roundabout" if tags.get("junction") == "roundabout" else ""
    return tags.get("name") or tags.get("ref") or circle


class _TagColumn(Sequence[str]):
    """A town has hundreds of keys, and few are ever asked for."""

    def __init__(self, tags: list[Tags], key: str) -> None:
        self._tags, self._key = tags, key

    def __len__(self) -> int:
        return len(self._tags)

    def __getitem__(self, index: Any) -> Any:
        return self._tags[index].get(self._key, "")
