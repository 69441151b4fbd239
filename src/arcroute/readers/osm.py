"""OpenStreetMap files, through pyosmium."""

import bz2
import gzip
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from arcroute.errors import InputError
from arcroute.options import Options
from arcroute.streets.access import PROFILES, Profile, Tags
from arcroute.streets.streets import Streets
from arcroute.streets.traits import Traits
from arcroute.streets.ways import Restriction, Way, WayGraph
from arcroute.tables.table import Table
from arcroute.words import counted

CREDIT = "© OpenStreetMap contributors"
_KEPT_APART = "highway", "name", "ref", "junction", "lanes"
"""Ways that differ in one of these tags, or in one that an option mentions, are not joined."""
_DELETED = re.compile(
    rb"""<(node|way|relation)\b([^<>]*\b(?:action=.delete|visible=.false)[^<>]*)>"""
)
_ID = re.compile(rb"""\bid=["'](-?\d+)""")


@dataclass
class _Extract:
    ways: list[tuple[int, list[int], Tags]] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)


def read(path: Path, kind: str, options: Options) -> Streets:
    """`kind` is the file's format as libosmium names it."""
    profile = PROFILES[options.profile or "drive"]
    try:
        extract = _extract(path, kind, profile)
    except (RuntimeError, ValueError, OSError, EOFError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: is not a readable OpenStreetMap file: {error}") from None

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
    if lines is not None and np.any(lines.lengths[streets.traits.required] > longest - 0.01):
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
    path: Path, graph: WayGraph, extract: _Extract, keys: list[str], profile: Profile
) -> Streets:
    """With a row for each link."""
    topology, backwards, ids = graph.topology()
    ways = [extract.ways[row] for row in topology.rows.tolist()]
    tags = [way[2] for way in ways]
    flip = np.array(backwards)[:, None]
    is_open, speeds = (
        np.array([profile.open_directions(t) for t in tags]),
        np.array([profile.speeds(t) for t in tags], dtype=float),
    )
    traits = Traits(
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
        table, traits, topology, is_map=True, banned_paths=graph.banned_paths(), credit=CREDIT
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


def _extract(path: Path, kind: str, profile: Profile) -> _Extract:
    extract, deleted = _Extract(), _deleted(path, kind)
    # An absolute path, as libosmium would fetch a name that looks like an address.
    file = osmium.io.File(str(path.resolve()), kind)
    relevant = osmium.filter.KeyFilter("highway", "type", "barrier")
    for item in osmium.FileProcessor(file).with_locations().with_filter(relevant):
        if deleted and (item.type_str(), item.id) in deleted:
            continue
        if item.is_node():
            if "barrier" in item.tags and profile.is_blocked_by(dict(item.tags)):
                extract.barriers.add(item.id)
        elif item.is_way():
            if "highway" in item.tags and any(profile.open_directions(tags := dict(item.tags))):
                nodes = [(node.ref, node.location) for node in item.nodes]
                extract.ways.append((item.id, [node for node, _ in nodes], tags))
                extract.positions |= {node: (at.lon, at.lat) for node, at in nodes if at.valid()}
        elif rule := profile.restriction(dict(item.tags)):
            extract.restrictions.append(_restriction(item, rule == "only"))

    # libosmium finds no node that has a negative id, or that stands after its way.
    missing = {node for _, nodes, _ in extract.ways for node in nodes} - extract.positions.keys()
    if missing and (kind != "pbf" or min(missing) < 0 or not extract.positions):
        for node in osmium.FileProcessor(file, osmium.osm.NODE):
            if node.id in missing and node.location.valid():
                extract.positions[node.id] = node.location.lon, node.location.lat
    for letter, node in deleted:
        if letter == "n":
            extract.positions.pop(node, None)
    return extract


def _restriction(relation: Any, only: bool) -> Restriction:
    members = [(member.role, member.type, member.ref) for member in relation.members]

    def of(role: str, kind: str) -> list[int]:
        return [ref for *found, ref in members if found == [role, kind]]

    via_node = next(iter(of("via", "n")), None)
    return Restriction(only, of("from", "w"), via_node, of("via", "w"), of("to", "w"))


def _deleted(path: Path, kind: str) -> set[tuple[str, int]]:
    """What an editor such as JOSM keeps in its XML after the user deleted it."""
    found: set[tuple[str, int]] = set()
    if kind == "pbf":
        return found
    opener: Any = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}[kind]
    with opener(path, "rb") as file:
        rest = b""
        while chunk := file.read(2**22):
            text = rest + chunk
            rest = text[-2000:]
            if b"delete" in text or b"false" in text:
                for element in _DELETED.finditer(text):
                    if number := _ID.search(element[2]):
                        found.add((chr(element[1][0]), int(number[1])))
    return found
