"""From prohibited transitions to turn restrictions. As on any map, a condition counts as met."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from arcroute.inputs.maps.overture.access import keys_of
from arcroute.inputs.maps.overture.pieces import Piece
from arcroute.inputs.maps.overture.segments import Segment
from arcroute.inputs.maps.overture.values import Rule
from arcroute.inputs.maps.streets import Relation

Paths = dict[int, list[int]]
"""The nodes of a segment's ways, by their ids, in order."""


def banned_connectors(segments: Sequence[Segment]) -> set[tuple[str, str]]:
    """The segments and connectors at which a ban needs a way to end."""
    pairs = set()
    for segment in segments:
        for rule in segment.bans:
            before = segment.id
            for connector, after in rule.value.steps:
                pairs |= {(before, connector), (after, connector)}
                before = after
    return pairs


def relations_of(pieces: Sequence[Piece], nodes: Mapping[str, int]) -> list[Relation]:
    """Ways are numbered from 1. A ban that leads out of the file has nothing to ban."""
    paths: dict[str, Paths] = defaultdict(dict)
    for way, piece in enumerate(pieces, start=1):
        paths[piece.segment.id][way] = piece.nodes
    bans = dict.fromkeys((p.segment.id, rule) for p in pieces for rule in p.segment.bans)
    return [
        relation
        for segment, rule in bans
        if keys_of(rule) and all(connector in nodes for connector, _ in rule.value.steps)
        for relation in _relations(segment, rule, paths, nodes)
    ]


def _relations(
    segment: str, rule: Rule, paths: Mapping[str, Paths], nodes: Mapping[str, int]
) -> Iterator[Relation]:
    steps = [(nodes[connector], paths[entered]) for connector, entered in rule.value.steps]
    vias = [_between(ways, start, end) for (start, ways), (end, _) in itertools.pairwise(steps)]
    if not all(vias):
        return
    via_node, via_ways = None if vias else steps[0][0], [way for via in vias for way in via]
    # To arrive forwards is to be able to leave backwards.
    leaves_forward = None if rule.forward is None else not rule.forward
    for first, back in _leaving(paths[segment], steps[0][0], leaves_forward):
        for last, forward in _leaving(steps[-1][1], steps[-1][0], rule.value.ends_forward):
            value = "no_u_turn" if (first, back) == (last, forward) else "no_entry"
            keys = (f"restriction:{key}".removesuffix(":access") for key in keys_of(rule))
            tags = {"type": "restriction"} | dict.fromkeys(keys, value)
            yield Relation(tags, [first], via_node, via_ways, [last], (not back, forward))


def _leaving(ways: Paths, node: int, forward: bool | None) -> list[tuple[int, bool]]:
    """The ways that lead away from the node, each with whether it is then driven as drawn."""
    sides = (True, False) if forward is None else (forward,)
    return [(way, s) for way, path in ways.items() for s in sides if path[0 if s else -1] == node]


def _between(ways: Paths, start: int, end: int) -> list[int]:
    """A loop has a node twice, and the shorter run is meant."""
    runs = [
        list(range(first, last + step, step))
        for forward, step in ((True, 1), (False, -1))
        for first, _ in _leaving(ways, start, forward)
        for last, _ in _leaving(ways, end, not forward)
    ]
    return min((run for run in runs if run and ways.keys() >= set(run)), key=len, default=[])
