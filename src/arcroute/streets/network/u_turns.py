"""The ways in which a vehicle can turn back: on the spot, onto a twin line, or through a median."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from arcroute.inputs.maps.streets import DrawnLines
from arcroute.model.arrays import Bools, Floats, Ints
from arcroute.model.network import Network
from arcroute.model.turns import REVERSAL, REVERSAL_METRES, STRAIGHT, successions
from arcroute.streets.links import Links
from arcroute.streets.rows import tagged

_MOST_LINKS = 4
"""Between the street that a U-turn leaves and the one that it joins."""


class UTurns(NamedTuple):
    reverses: Bools
    needless: Bools
    """Of each turn: whether it reverses where there is another way on, and no place to turn."""
    paths: list[tuple[int, ...]]
    """The needless ones of three or more arcs. None holds another."""


def find_u_turns(
    links: Links, network: Network, before: Ints, after: Ints, angles: Floats, with_paths: bool
) -> UTurns:
    """Turn i leads from arc `before[i]` to arc `after[i]`."""
    is_true = links.streets.is_map or isinstance(links.streets.shape, DrawnLines)
    by_shape = is_true and not links.options.is_version_1
    reverses = (after == before ^ 1) | (by_shape & (np.abs(angles) > REVERSAL))
    ways_on = np.bincount(before[~reverses], minlength=2 * network.link_count)[before]
    if by_shape:  # Where the street goes on round a sharp corner, turning on the spot is needless.
        is_corner = reverses & (after != before ^ 1) & (ways_on == 0)
        ways_on += (after == before ^ 1) & np.isin(before, before[is_corner])
    places = [network.find(node) for node in links.access.turning_places]
    has_room = np.isin(network.arc_heads[before], [node for node in places if node is not None])
    paths = []
    if with_paths and by_shape and links.is_geographic:
        plain = ~reverses & ~has_room
        paths = _through_medians(links, before[plain], after[plain], angles[plain], ways_on[plain])
    return UTurns(reverses, reverses & (ways_on > 0) & ~has_room, paths)


def shuttles(bans: Sequence[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    """The runs that go to and fro on a ban's via ways, and so would shake it off."""
    for path in bans:
        for far in range(1, len(path) - 1):
            for near in range(1, far + 1):
                back = (arc ^ 1 for arc in reversed(path[near : far + 1]))
                yield (*path[: far + 1], *back, path[near])


def _through_medians(
    links: Links, before: Ints, after: Ints, angles: Floats, ways_on: Ints
) -> list[tuple[int, ...]]:
    """Grows each turn onto a short link by one more turn at a time."""
    lines = links.topology.lines
    assert lines is not None
    leaving, arcs = lines.headings.ravel(), np.arange(2 * len(links))
    curves = (leaving[arcs ^ 1] - leaving) % 360 - 180
    is_circle = tagged(links.streets, "junction", "roundabout", "circular")[links.topology.rows]
    metres = np.repeat(np.where(is_circle, np.inf, lines.lengths), 2)
    is_turn, is_two_way = np.abs(angles) > STRAIGHT, links.is_open[:, 0] & links.is_open[:, 1]

    runs, turned, driven = np.column_stack([before, after]), angles, metres[after]
    had_choice, had_turn = ways_on > 1, is_turn
    found: list[tuple[int, ...]] = []
    goes_on = driven <= REVERSAL_METRES
    for _ in range(_MOST_LINKS):
        chosen = np.flatnonzero(goes_on)
        run, turn = successions(runs[chosen, -1], before)
        run = chosen[run]
        turned = turned[run] + curves[before[turn]] + angles[turn]
        runs, driven = np.column_stack([runs[run], after[turn]]), driven[run] + metres[after[turn]]
        had_choice, had_turn = had_choice[run] | (ways_on[turn] > 1), had_turn[run] | is_turn[turn]
        reverses = np.abs(turned) > REVERSAL
        is_hairpin = ~had_turn & is_two_way[runs[:, 0] // 2]  # The road itself bends.
        found += map(tuple, runs[reverses & had_choice & ~is_hairpin].tolist())
        goes_on = ~reverses & (driven <= REVERSAL_METRES)
    known = set(found)
    return [path for path in found if known.isdisjoint(path[i:] for i in range(1, len(path) - 2))]
