"""Where a drive broke a rule, left the map, or was not logged."""

from collections.abc import Iterator, Sequence

import numpy as np

from arcroute.coverage.matching.outings import Outing
from arcroute.coverage.moves import GAP, OFF_THE_MAP, Moves
from arcroute.model.arrays import Bools, objects
from arcroute.model.coverage import Incident
from arcroute.model.network import Network

_SHORTEST = {"gap": 0, "wrong way": 25, "closed street": 25, "off the map": 50, "off the route": 50}
"""In metres. Anything shorter may be the error of a fix."""


def find_incidents(
    network: Network, outings: Sequence[Outing], moves: Moves, off_route: Bools
) -> Iterator[Incident]:
    """In the order driven."""
    is_open, on_street = np.isfinite(network.arc_costs), moves.arcs >= 0
    arcs = moves.arcs.clip(min=0)
    kinds = {
        "gap": moves.arcs == GAP,
        "wrong way": on_street & ~is_open[arcs] & is_open[arcs ^ 1],
        "closed street": on_street & ~is_open[arcs] & ~is_open[arcs ^ 1],
        "off the map": moves.arcs == OFF_THE_MAP,
        "off the route": off_route,
    }
    atlas = network.atlas
    names = (
        objects([""] * network.link_count) if atlas is None or atlas.names is None else atlas.names
    )
    latest = np.maximum.accumulate(np.where(on_street, np.arange(len(arcs)), 0))
    streets = np.where(
        on_street[latest] & (moves.drives[latest] == moves.drives), names[arcs[latest] // 2], ""
    )
    marks = np.r_[0, np.cumsum(moves.lengths)]
    runs = ((*run, kind) for kind, own in kinds.items() for run in _runs(own, moves))
    for first, last, kind in sorted(runs):
        if (length := float(marks[last + 1] - marks[first])) >= _SHORTEST[kind]:
            drive = int(moves.drives[first])
            fixes = slice(int(moves.fixes[first, 0]), int(np.ceil(moves.fixes[last, 1])) + 1)
            line = outings[drive].trace.points[fixes]
            start, end = map(known, (moves.times[first, 0], moves.times[last, 1]))
            street = next(filter(None, streets[first : last + 1]), "")
            yield Incident(
                kind, drive, start, end, length, street, line.repeat(1 + (len(line) < 2), 0)
            )


def known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _runs(flags: Bools, moves: Moves) -> Iterator[tuple[int, int]]:
    """The first and the last move of each."""
    goes_on = flags[:-1] & flags[1:] & (np.diff(moves.drives) == 0)
    firsts, lasts = (flags & ~own for own in (np.r_[False, goes_on], np.r_[goes_on, False]))
    return zip(np.flatnonzero(firsts).tolist(), np.flatnonzero(lasts).tolist(), strict=True)
