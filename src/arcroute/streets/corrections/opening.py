"""Lets in what was left out or behind a gate, for which the streets are joined a second time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.streets import DrawnLines, Streets, Ways
from arcroute.model.arrays import NONE, Floats, Ints
from arcroute.options import Options
from arcroute.options.corrections import Correction
from arcroute.streets.access.judge import Openings, judge_access
from arcroute.streets.corrections.finding import Finder
from arcroute.streets.junctions.join import join_streets
from arcroute.streets.links import Links

OPENING = "open", "serve", "skip"


def join_opened(
    streets: Streets, corrections: Sequence[Correction], options: Options
) -> tuple[Links, Finder]:
    said = len(streets.notes), len(streets.warnings)
    links = join_streets(streets, judge_access(streets, options), options)
    if links.topology.lines is None:
        raise InputError("--correct needs the streets' geometry, or --nodes.")
    finder, pieces, spots = Finder(links, np.full(len(links), NONE)), dict[int, int](), set()
    for number, correction in enumerate(corrections):
        for items, _ in finder.find(correction, number) if correction.action in OPENING else ():
            if items[0] >= len(links):
                pieces.setdefault(int(items[0]) - len(links), number)
            elif correction.action == "open":
                spots |= {(x, y) for item in items for x, y in finder.line(item)[[0, -1]].tolist()}
    if not pieces and not _may_have_gates(links, spots):
        return links, finder

    del streets.notes[said[0] :], streets.warnings[said[1] :]
    rows = links.left_out.rows.tolist()
    reasons = {rows[piece]: links.access.barred[rows[piece]] for piece in pieces}
    chosen = [(rows[p], number, finder.line(len(links) + p)) for p, number in pieces.items()]
    was_out = links.access.barred != ""
    openings = Openings(reasons, was_out, list(pieces), spots)
    links = join_streets(streets, judge_access(streets, options, openings), options)
    return links, Finder(links, _opened_by(links, chosen))


def _may_have_gates(links: Links, spots: set[tuple[float, float]]) -> bool:
    if isinstance(shape := links.streets.shape, Ways):
        return not spots.isdisjoint(map(shape.positions.get, links.access.barriers))
    return isinstance(shape, DrawnLines) and bool(spots and shape.marks)


def _opened_by(links: Links, pieces: list[tuple[int, int, Floats]]) -> Ints:
    """Each piece has its row, the number of its correction and its points."""
    of_rows, lines = defaultdict(list), links.topology.lines
    assert lines is not None
    for row, number, points in pieces:
        of_rows[row].append((number, shapely.LineString(points)))
    found = np.full(len(links), NONE)
    for link in np.flatnonzero(~links.any_part(~np.isin(links.parts.rows, list(of_rows)))):
        own = shapely.LineString(lines.points[lines.offsets[link] : lines.offsets[link + 1]])
        middle, known = own.interpolate(0.5, normalized=True), of_rows[links.topology.rows[link]]
        found[link] = known[int(np.argmin([middle.distance(line) for _, line in known]))][0]
    return found
