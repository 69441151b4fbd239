"""Which of a map's turn restrictions bind the fleet, and which are too broken to apply."""

from collections.abc import Mapping, Sequence

import numpy as np

from arcroute.inputs.maps.streets import Relation, Streets, Ways
from arcroute.model.formatting import counted
from arcroute.options import Options
from arcroute.streets.access.judge import Access
from arcroute.streets.access.version_1 import ban_as_in_version_1
from arcroute.streets.junctions.ways import Restriction


def binding(streets: Streets, shape: Ways, access: Access, options: Options) -> list[Restriction]:
    """Those that bind any type of vehicle bind all."""
    found, broken = [], []
    nodes = dict(zip(shape.ids, shape.nodes, strict=True)) if shape.relations else {}
    for relation in shape.relations:
        tags = ban_as_in_version_1(relation.tags) if options.is_version_1 else relation.tags
        asked = (each.profile.restriction(tags) for each in access.travellers)
        rules = [*dict.fromkeys(filter(None, asked))]
        if not options.is_version_1:
            # A turn that is banned on red is legal on green.
            rules = [rule for rule in rules if not rule.endswith("_on_red")]
            meets = _meets(relation, nodes)
            sound = [rule for rule in rules if meets and _is_whole(rule, relation)]
            broken += [relation] * (sound != rules)
            rules = sound
        found += [Restriction(rule.startswith("only_"), relation) for rule in rules]
    _warn(streets, shape, access, broken)
    return found


def _is_whole(rule: str, relation: Relation) -> bool:
    has_via = (relation.via_node is None) == bool(relation.via_ways)
    is_single = len(relation.from_ways) == len(relation.to_ways) == 1
    has_ends = bool(relation.from_ways and relation.to_ways)
    return has_via and has_ends and (is_single or rule.startswith("no_"))


def _meets(relation: Relation, nodes: Mapping[int, Sequence[int]]) -> bool:
    """Whether some way leads to the via, and some from it. One outside the file may."""
    if not all(way in nodes for way in relation.via_ways):
        return True
    via = {relation.via_node, *(node for way in relation.via_ways for node in nodes[way])}
    return all(
        any(way not in nodes or not via.isdisjoint(nodes[way]) for way in ways)
        for ways in (relation.from_ways, relation.to_ways)
    )


def _warn(streets: Streets, shape: Ways, access: Access, broken: list[Relation]) -> None:
    """Each is named by the first of its ways that may be used."""
    open_rows = np.flatnonzero(access.is_open.any(axis=1)).tolist() if broken else []
    usable = {shape.ids[row]: row for row in open_rows}
    rows = [
        own[0]
        for relation in broken
        if (own := [usable[w] for w in (*relation.from_ways, *relation.to_ways) if w in usable])
    ]
    if places := sorted(set(rows)):
        streets.warnings.append(
            f"Passed over {counted(len(rows), 'turn restriction')} whose members are missing or do "
            "not meet. Mend the map, or see that the routes turn legally from "
            f"{streets.table.row_word}{'s' * (len(places) > 1)} {streets.table.listed(places)}"
        )
