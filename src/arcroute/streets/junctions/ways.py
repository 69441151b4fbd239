"""From OpenStreetMap's ways to links between junctions, and from its relations to banned paths."""

import itertools
import operator
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute.inputs.maps.shapes import Lines, Topology, numbered
from arcroute.inputs.maps.streets import Relation
from arcroute.model.arrays import Floats, ints


class Way(NamedTuple):
    id: int
    label: object
    """The source's own id."""
    row: int
    nodes: Sequence[int]
    is_open: Sequence[bool]
    speeds: Sequence[float]
    off_ground: bool
    kind: Hashable
    """Ways of one kind may be joined into one link."""


@dataclass(frozen=True)
class Restriction:
    only: bool
    members: Relation


def positions_of(
    paths: Iterable[Iterable[int]], positions: Mapping[int, tuple[float, float]]
) -> Floats:
    """Of all the paths' nodes, end to end."""
    pairs = map(positions.__getitem__, itertools.chain.from_iterable(paths))
    return np.fromiter(itertools.chain.from_iterable(pairs), float).reshape(-1, 2)


class WayGraph:
    """A *piece* is a way's part between two cuts. Leg 2p runs along piece p, 2p + 1 against."""

    def __init__(
        self,
        ways: Sequence[Way],
        positions: Mapping[int, tuple[float, float]],
        barriers: Set[int],
        restrictions: Sequence[Restriction],
        cuts: Set[int] = frozenset(),
    ) -> None:
        """Links end at junctions, at barriers, where a restriction needs it, and at `cuts`."""
        self._ways, self._positions, self._barriers = ways, positions, barriers
        self._pieces = list(self._cut(barriers | cuts | {r.members.via_node for r in restrictions}))
        self._heads = [node for _, nodes in self._pieces for node in (nodes[-1], nodes[0])]
        self._of_way: dict[int, list[int]] = defaultdict(list)
        self._leaving: dict[int, list[int]] = defaultdict(list)
        for piece, (row, nodes) in enumerate(self._pieces):
            self._of_way[ways[row].id] += [2 * piece, 2 * piece + 1]
            self._leaving[nodes[0]].append(2 * piece)
            self._leaving[nodes[-1]].append(2 * piece + 1)

        self._rules = restrictions
        found = [list(self._banned(restriction)) for restriction in restrictions]
        self.restrictions = sum(map(bool, found))
        """How many of the relations ban something here."""
        self._bans = [path for paths in found for path in paths]
        self._chains = self._join(
            {*cuts, *(self._head(leg) for path in self._bans for leg in path[:-1])}
        )

    @property
    def clipped(self) -> int:
        """How many of the ways have a node that is missing from the file."""
        return sum(not all(map(self._positions.__contains__, way.nodes)) for way in self._ways)

    @property
    def has_links(self) -> bool:
        return bool(self._chains)

    def topology(self) -> tuple[Topology, list[bool], list[object]]:
        """The links; whether each runs against its first way; and the ids of each one's ways."""
        paths = self._paths()
        sides: Counter[int] = Counter()

        def name(node: int) -> Hashable:
            """Each side of a barrier is a dead end of its own."""
            sides[node] += node in self._barriers
            return node if sides[node] < 2 else f"{node}#{sides[node]}"

        joined = numbered([name(path[0]) for path in paths], [name(path[-1]) for path in paths])
        points = positions_of(paths, self._positions)
        offsets, legs = ints(np.cumsum([0, *map(len, paths)])), list(itertools.chain(*self._chains))
        sizes = [len(self._pieces[leg // 2][1]) - 1 for leg in legs]
        of_segments = np.repeat([self._way(leg).off_ground for leg in legs], sizes)
        off_ground = np.insert(of_segments, offsets[1:] - np.arange(1, len(offsets)), False)
        lines = Lines(points, offsets, geographic=True, off_ground=off_ground)
        rows = ints([self._way(chain[0]).row for chain in self._chains])
        way_ids = [dict.fromkeys(self._way(leg).label for leg in chain) for chain in self._chains]
        return (
            Topology(joined.node_ids, joined.tails, joined.heads, rows, lines),
            [chain[0] % 2 == 1 for chain in self._chains],
            [next(iter(ids)) if len(ids) == 1 else ";".join(map(str, ids)) for ids in way_ids],
        )

    def cuts_within(self, longest: float) -> set[int]:
        """Nodes that part each link of more than `longest` metres into about half of that."""
        lines = self.topology()[0].lines
        assert lines is not None
        nodes = ints([node for path in self._paths() for node in path])
        halves = (lines.along - lines.along[lines.firsts][lines.owners]) // (longest / 2)
        is_long = (lines.lengths > longest - 0.01)[lines.owners]
        return set(nodes[is_long & (np.diff(halves, append=0) > 0)].tolist())

    def banned_paths(self, with_closed: bool = False) -> list[tuple[int, ...]]:
        """As runs of arcs of the topology. A correction may open a direction that is closed."""
        arcs = {}
        for link, chain in enumerate(self._chains):
            for leg in chain:
                arcs[leg], arcs[leg ^ 1] = 2 * link, 2 * link + 1
        found = {tuple(arcs[leg] for leg in path) for path in self._bans}
        lasts = {leg for chain in self._chains for leg in (chain[-1], chain[0] ^ 1)}
        for rule in self._rules if with_closed else ():
            for path in self._banned(rule, with_closed):
                if not all(map(self._is_open, path[:-1])) and path[-2] in lasts:
                    found.add(tuple(arc for arc, _ in itertools.groupby(path, arcs.__getitem__)))
        return sorted(found)

    def _paths(self) -> list[list[int]]:
        return [
            [self._tail(chain[0])] + [n for leg in chain for n in self._nodes(leg)[1:]]
            for chain in self._chains
        ]

    def _cut(self, cuts: Set[int | None]) -> Iterator[tuple[int, list[int]]]:
        """A way also breaks where a node of it is missing from the file."""
        runs = [
            (row, list(map(operator.itemgetter(0), itertools.groupby(run))))
            for row, way in enumerate(self._ways)
            for present, run in itertools.groupby(way.nodes, self._positions.__contains__)
            if present
        ]
        uses = Counter(itertools.chain.from_iterable(run for _, run in runs if len(run) > 1))
        ends = {node for node, count in uses.items() if count > 1} | cuts
        for row, run in runs:
            inner = itertools.compress(itertools.count(1), map(ends.__contains__, run[1:-1]))
            for first, last in itertools.pairwise([0, *inner, len(run) - 1]):
                if first < last:
                    yield row, run[first : last + 1]

    def _join(self, kept: Set[int]) -> list[list[int]]:
        """Chains of legs through nodes where one way merely goes on as a like one."""

        def onwards(leg: int) -> int | None:
            node = self._head(leg)
            if len(legs := self._leaving[node]) != 2 or node in kept or node in self._barriers:
                return None
            other = legs[legs[0] == leg ^ 1]
            alike = self._way(other).kind == self._way(leg).kind
            same_sides = all(
                self._is_open(other ^ side) == self._is_open(leg ^ side) for side in (0, 1)
            )
            speeds = self._way(other).speeds[:: -1 if (other ^ leg) % 2 else 1]
            return other if alike and same_sides and speeds == self._way(leg).speeds else None

        chains, seen = [], set()
        for piece in range(len(self._pieces)):
            if piece in seen:
                continue
            seen.add(piece)
            halves: list[list[int]] = [[], []]
            for side, half in enumerate(halves):
                leg = onwards(2 * piece + side)
                while leg is not None and leg // 2 not in seen:
                    seen.add(leg // 2)
                    half.append(leg)
                    leg = onwards(leg)
            chains.append([*(leg ^ 1 for leg in reversed(halves[1])), 2 * piece, *halves[0]])
        return chains

    def _banned(self, rule: Restriction, with_closed: bool = False) -> Iterator[tuple[int, ...]]:
        members, (from_heading, to_heading) = rule.members, rule.members.headings
        wanted = set(self._legs(members.to_ways, to_heading))
        for first in self._legs(members.from_ways, from_heading):
            may_start = with_closed or self._is_open(first)
            if not may_start or not (path := self._through(first, members, with_closed)):
                continue
            onwards = self._leaving[self._head(path[-1])]
            exits = [leg for leg in onwards if leg in wanted]
            if first ^ 1 in exits and len(path) == 1:  # From a way to itself is a U-turn.
                exits = [first ^ 1]
            if not rule.only:
                yield from ((*path, leg) for leg in exits)
            else:
                yield from ((*path, leg) for leg in onwards if leg not in exits)
                for size in range(1, len(path)):
                    turns = self._leaving[self._head(path[size - 1])]
                    yield from ((*path[:size], leg) for leg in turns if leg != path[size])

    def _legs(self, ways: Sequence[int], as_drawn: bool | None) -> list[int]:
        legs = (leg for way in ways for leg in self._of_way[way])
        return [leg for leg in legs if as_drawn is None or as_drawn == (leg % 2 == 0)]

    def _through(self, first: int, rule: Relation, with_closed: bool) -> list[int] | None:
        """`first`, and the legs that lead on from it over all of the via ways, in any order."""
        if rule.via_node is not None:
            return [first] if self._head(first) == rule.via_node else None
        if not rule.via_ways or not all(self._of_way[way] for way in rule.via_ways):
            return None
        left = {leg // 2 for way in rule.via_ways for leg in self._of_way[way]}
        path = [first]
        while left:
            legs = [leg for leg in self._leaving[self._head(path[-1])] if leg // 2 in left]
            leg = next(filter(self._is_open, legs), legs[0] if legs and with_closed else None)
            if leg is None:
                return None
            left.remove(leg // 2)
            path.append(leg)
        return path

    def _way(self, leg: int) -> Way:
        return self._ways[self._pieces[leg // 2][0]]

    def _is_open(self, leg: int) -> bool:
        return self._way(leg).is_open[leg % 2]

    def _nodes(self, leg: int) -> list[int]:
        return self._pieces[leg // 2][1][:: -1 if leg % 2 else 1]

    def _head(self, leg: int) -> int:
        return self._heads[leg]

    def _tail(self, leg: int) -> int:
        return self._head(leg ^ 1)
