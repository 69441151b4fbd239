"""From a point on the map to a node that vehicles can use."""

import re

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.columns import named
from arcroute.model.arrays import Bools, Floats
from arcroute.model.network import Network
from arcroute.options.fleet import Locator
from arcroute.streets.links import Links

_POINT = re.compile(r"\(?\s*([+-]?\d+\.?\d*)\s*°?\s*[,;]\s*([+-]?\d+\.?\d*)\s*°?\s*\)?")
_FAR = 250.0
_ISLAND_SHARE, _ISLAND_LINKS = 0.1, 200
"""A strong component is an island if it is under this share of the largest, and this size."""


def locator_for(links: Links, network: Network) -> Locator:
    if (lines := links.topology.lines) is None:
        return Locator(links.chosen)
    motorways = np.zeros(network.link_count, dtype=bool)
    if named(links.table.header, "highway"):
        motorways = links.where("highway like motorway%", "")
    places = Places(network, lines, motorways)

    def centre() -> int | None:
        if not lines.geographic:
            return None
        node = places.centre()
        links.notes.append(
            f"No depot was given, so routes start at {places.describe(node)}. "
            "Choose another with --depot."
        )
        return node

    return Locator(
        links.chosen,
        snap=lambda place, what: places.snap(place, what, links.notes, links.warnings),
        centre=centre,
    )


class Places:
    def __init__(self, network: Network, lines: Lines, through_roads: Bools) -> None:
        """A place never snaps to one of `through_roads`, such as a motorway, if others are left."""
        self._network, self._lines = network, lines
        part = network.strong_components()
        inside = part[network.tails] == part[network.heads]
        inside &= np.isfinite(network.arc_costs).reshape(-1, 2).any(axis=1)
        self._sizes = sizes = inside * np.bincount(part[network.tails], inside)[part[network.tails]]
        usable = sizes >= min(_ISLAND_SHARE * sizes.max(), _ISLAND_LINKS)
        self._usable = usable & ~through_roads if np.any(usable & ~through_roads) else usable

    def centre(self) -> int:
        """A node near the middle of the largest part of the network."""
        links = np.flatnonzero(self._usable & (self._sizes == self._sizes[self._usable].max()))
        spots = self._lines.flat[self._lines.firsts[links]]
        nearest = np.argmin(np.hypot(*(spots - np.median(spots, axis=0)).T))
        return int(self._network.tails[links[nearest]])

    def snap(self, text: str, what: str, notes: list[str], warnings: list[str]) -> int | None:
        """The nearer end of the nearest usable street, or None if `text` is not a point."""
        if not (found := _POINT.fullmatch(text.strip())):
            return None
        pair = np.array([float(found[1]), float(found[2])])
        if not self._lines.geographic:
            node, _ = self._nearest(pair)
            notes.append(f'The {what} is at node "{self._network.node_ids[node]}".')
            return node

        (node, distance), (swapped, other) = self._nearest(pair[::-1]), self._nearest(pair)
        if distance > 4 * _FAR and other < min(distance / 10, 40 * _FAR):
            warnings.append(
                f"The {what} {text} looks like longitude,latitude, and was read so. Write it as "
                f"{found[2]},{found[1]}."
            )
            node, distance = swapped, other
        if np.isinf(distance):
            raise InputError(f"The {what} {text} is not a latitude and a longitude in degrees.")
        if distance > _FAR:
            far = f"{distance:,.0f} m" if distance < 2000 else f"{distance / 1000:,.0f} km"
            warnings.append(f"The {what} {text} is {far} from the nearest usable street.")
        notes.append(f"The {what} is at {self.describe(node)}.")
        return node

    def describe(self, node: int) -> str:
        network, lines = self._network, self._lines
        arc = int(np.argmax(network.arc_tails == node))
        x, y = lines.points[(lines.lasts if arc % 2 else lines.firsts)[arc // 2]]
        names = network.atlas.names if network.atlas else None
        street = (
            ""
            if names is None
            else next(filter(None, names[np.flatnonzero(network.arc_tails == node) // 2]), "")
        )
        where = f" ({y:.6f},{x:.6f})" if lines.geographic else ""
        return f'node "{network.node_ids[node]}"{where}' + (f" on {street}" if street else "")

    def _nearest(self, point: Floats) -> tuple[int, float]:
        lines = self._lines
        if lines.geographic and np.any(np.abs(point) > (180, 90)):
            return 0, np.inf
        link, distance, at_start = nearest_line(lines, lines.flatten(point[None])[0], self._usable)
        return int((self._network.tails if at_start else self._network.heads)[link]), distance


def nearest_line(lines: Lines, spot: Floats, among: Bools) -> tuple[int, float, bool]:
    """The line nearest to a flat point, its distance, and whether the first half is the nearer."""
    segments = lines.segments[among[lines.owners[lines.segments]]]
    start, step = lines.flat[segments], lines.flat[segments + 1] - lines.flat[segments]
    share = (((spot - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18)).clip(
        0, 1
    )
    distances = np.hypot(*(start + step * share[:, None] - spot).T)
    best = int(np.argmin(distances))
    segment, line = segments[best], int(lines.owners[segments[best]])
    along = np.interp(share[best], (0, 1), lines.along[segment : segment + 2])
    return (
        line,
        float(distances[best]),
        bool(along - lines.along[lines.firsts[line]] <= lines.lengths[line] / 2),
    )
