"""Where depots, ends and dumps join the streets."""

import re
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.maps.streets import DrawnLines
from arcroute.model.arrays import Bools, Floats, ints
from arcroute.model.network import node_id
from arcroute.options.fleet import named_places
from arcroute.streets.junctions.cuts import cut_links
from arcroute.streets.links import Links, unused_id
from arcroute.streets.rows import levels_of, names_of, tagged

_POINT = re.compile(r"\(?\s*([+-]?\d+\.?\d*)\s*°?\s*[,;]\s*([+-]?\d+\.?\d*)\s*°?\s*\)?")
_FAR, _AT_NODE, _TO_GROUND = 250.0, 3.0, 250.0
"""Metres: from a street, for a warning; from a node, to use that; and farther, to the ground."""
_ISLAND_SHARE, _ISLAND_LINKS = 0.1, 200
"""A strong component is an island if it is under this share of the largest, and this size."""


class _Foot(NamedTuple):
    """The point of the streets that is nearest to a place."""

    distance: float
    segment: int
    share: float
    link: int
    along: float


def join_places(links: Links) -> tuple[Links, dict[str, int]]:
    """The links, cut where a place that is given as a point lies, and the node of each such."""
    topology, lines = links.topology, links.topology.lines
    points = [
        (text, what) for text, what in named_places(links.options) if _POINT.fullmatch(text.strip())
    ]
    if lines is None or not points:
        return links, {}
    spellings, taken = set(map(str, topology.node_ids)), set(topology.node_ids)
    finder, nodes = _Finder(links, lines), {}
    cuts: list[_Foot] = []
    names: list[object] = []
    is_true = links.streets.is_map or isinstance(links.streets.shape, DrawnLines)
    near = _AT_NODE if lines.geographic else float(np.median(lines.lengths)) / 100
    for text, what in points:
        if str(node_id(text.strip())) in spellings:
            continue
        foot = finder.foot(text, what)
        length = lines.lengths[foot.link]
        if (
            min(foot.along, length - foot.along) <= near
            or not is_true
            or links.options.is_version_1
        ):
            ends = topology.tails if foot.along <= length / 2 else topology.heads
            nodes[text] = int(ends[foot.link])
            continue
        same = (
            i
            for i, c in enumerate(cuts)
            if c.link == foot.link and abs(c.along - foot.along) <= near
        )
        if (index := next(same, len(cuts))) == len(cuts):
            cuts.append(foot)
            names.append(unused_id(what, taken))
        nodes[text] = len(topology.node_ids) + index
    if cuts:
        shares = np.array([foot.share for foot in cuts])
        links = cut_links(links, ints([foot.segment for foot in cuts]), shares, names)
    links.notes.extend(
        f"The {what} is at {_describe(links, nodes[text])}."
        for text, what in points
        if text in nodes
    )
    return links, nodes


def centre(links: Links) -> int | None:
    """A node near the middle of the largest part of a network on the Earth."""
    if (lines := links.topology.lines) is None or not lines.geographic:
        return None
    finder = _Finder(links, lines)
    chosen = np.flatnonzero(finder.usable & (finder.sizes == finder.sizes[finder.usable].max()))
    if len(on_ground := chosen[finder.on_ground[lines.firsts[chosen]]]):
        chosen = on_ground
    spots = lines.flat[lines.firsts[chosen]]
    node = int(
        links.topology.tails[chosen[np.argmin(np.hypot(*(spots - np.median(spots, axis=0)).T))]]
    )
    links.notes.append(
        f"No depot was given, so routes start at {_describe(links, node)}. "
        "Choose another with --depot."
    )
    return node


class _Finder:
    def __init__(self, links: Links, lines: Lines) -> None:
        self._links, self._lines = links, lines
        topology, streets, rows = links.topology, links.streets, links.topology.rows
        ends = np.column_stack([topology.tails, topology.heads])
        arcs = np.ones(links.is_open.sum()), (ends[links.is_open], ends[:, ::-1][links.is_open])
        size = len(topology.node_ids)
        part = connected_components(coo_array(arcs, (size, size)), connection="strong")[1]
        inside = (part[topology.tails] == part[topology.heads]) & links.is_open.any(axis=1)
        self.sizes = inside * np.bincount(part[topology.tails], inside)[part[topology.tails]]
        self.usable = self.sizes >= min(_ISLAND_SHARE * self.sizes.max(), _ISLAND_LINKS)
        self.on_ground = np.ones(len(lines.points), bool)
        if links.options.is_version_1:
            is_fast = np.zeros(len(links), bool)
            if "highway" in map(str.lower, links.table.header):
                is_fast = links.where("highway like motorway%", "")
            self._prefer(~is_fast)
            return
        is_fast = tagged(streets, "highway", "motorway", "motorway_link") | tagged(
            streets, "expressway", "yes"
        )
        self._prefer(~is_fast[rows])
        uses = links.uses if links.changes else links.access.uses[rows]
        self._prefer(np.asarray(uses.all(axis=1)))
        off_ground = lines.off_ground
        self.on_ground = (
            (levels_of(streets) == 0)[rows][lines.owners] if off_ground is None else ~off_ground
        )

    def foot(self, text: str, what: str) -> _Foot:
        found = _POINT.fullmatch(text.strip())
        assert found is not None
        pair, warnings = np.array([float(found[1]), float(found[2])]), self._links.warnings
        if not self._lines.geographic:
            return self._nearest(pair)
        foot = self._nearest(pair[::-1])
        if foot.distance > 4 * _FAR and (other := self._nearest(pair)).distance < min(
            foot.distance / 10, 40 * _FAR
        ):
            warnings.append(
                f"The {what} {text} looks like longitude,latitude, and was read so. Write it as "
                f"{found[2]},{found[1]}."
            )
            foot = other
        if np.isinf(foot.distance):
            raise InputError(f"The {what} {text} is not a latitude and a longitude in degrees.")
        if (metres := foot.distance) > _FAR:
            far = f"{metres:,.0f} m" if metres < 2000 else f"{metres / 1000:,.0f} km"
            warnings.append(f"The {what} {text} is {far} from the nearest usable street.")
        return foot

    def _prefer(self, links: Bools) -> None:
        if np.any(self.usable & links):
            self.usable &= links

    def _nearest(self, point: Floats) -> _Foot:
        lines = self._lines
        if lines.geographic and np.any(np.abs(point) > (180, 90)):
            return _Foot(np.inf, 0, 0, 0, 0)
        spot = lines.flatten(point[None])[0]
        segments = lines.segments[self.usable[lines.owners[lines.segments]]]
        start, step = lines.flat[segments], lines.flat[segments + 1] - lines.flat[segments]
        squares = np.maximum((step**2).sum(axis=1), 1e-18)
        shares = (((spot - start) * step).sum(axis=1) / squares).clip(0, 1)
        distances = np.hypot(*(start + step * shares[:, None] - spot).T)
        best = int(np.argmin(distances + _TO_GROUND * ~self.on_ground[segments]))
        segment, link = int(segments[best]), int(lines.owners[segments[best]])
        along = np.interp(shares[best], (0, 1), lines.along[segment : segment + 2])
        return _Foot(
            distances[best], segment, shares[best], link, along - lines.along[lines.firsts[link]]
        )


def _describe(links: Links, node: int) -> str:
    topology, lines, names = links.topology, links.topology.lines, names_of(links.streets)
    assert lines is not None
    arms = np.flatnonzero(np.column_stack([topology.tails, topology.heads]).ravel() == node)
    x, y = lines.points[(lines.lasts if arms[0] % 2 else lines.firsts)[arms[0] // 2]]
    street = "" if names is None else next(filter(None, names[topology.rows[arms // 2]]), "")
    where = f" ({y:.6f},{x:.6f})" if lines.geographic else ""
    return f'node "{topology.node_ids[node]}"{where}' + (f" on {street}" if street else "")
