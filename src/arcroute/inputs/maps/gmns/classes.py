"""What kind of road each link is, and who may use it. GMNS leaves the words to each publisher."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from arcroute.inputs.maps.gmns.folder import texts
from arcroute.inputs.maps.shapes import Topology
from arcroute.inputs.maps.streets import Tags
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools
from arcroute.model.network import node_id

TYPE_COLUMNS = "facility_type", "link_type_name", "link_type"
_FAST = {"expressway": "yes", "bicycle": "no", "foot": "no"}
_MAIN = "motorway", "trunk", "primary", "secondary", "tertiary"
_OSM = (
    *_MAIN, *(f"{name}_link" for name in _MAIN), "residential", "unclassified", "living_street",
    "service", "track", "pedestrian", "footway", "cycleway", "bridleway", "steps", "busway",
)  # fmt: skip
_NO_ROAD = "rail railway railroad subway tram monorail ferry transit aeroway runway taxiway"
_WORDS: dict[str, Tags] = {
    "ramp ramps onramp offramp": {"highway": "trunk_link", **_FAST},
    "freeway interstate expressway tollway turnpike hov hot": {"highway": "trunk", **_FAST},
    "sidewalk": {"highway": "footway", "footway": "sidewalk"},
    "crosswalk": {"highway": "footway", "footway": "crossing"},
    "walkway footpath walk": {"highway": "footway"},
    "bikeway cycletrack bike": {"highway": "cycleway", "foot": "yes"},
    "path trail": {"highway": "path"},
    _NO_ROAD: {"highway": "no"},
    "highway principal": {"highway": "primary"},
    "arterial": {"highway": "secondary"},
    "collector": {"highway": "tertiary"},
    "local": {"highway": "residential"},
    **{name: {"highway": name} for name in _OSM},
}
"""The first that a type has decides. A model holds the roads of its study, so freeways count."""
_CONNECTOR = re.compile(r"centroid|^((zone|zonal|taz|dummy|virtual)[ _-]*)?connectors?$|^dummy$")
_USES = {
    "motorcar": {"car", "cars", "sov", "pv", "passenger"},
    "hgv": {"truck", "trucks", "trk", "hgv", "freight"},
    "bicycle": {"bike", "bicycle", "cycle"},
    "foot": {"walk", "ped", "pedestrian", "foot"},
}
_MOTORS = {"auto", "drive", "vehicle"}
_OTHER_USES = re.compile(r"hov.*|bus|transit|rail.*|aeroway|taxi|emergency|parking|shoulder|none")
_MOST = 0.75


def class_tags(kind: str) -> Tags:
    """Empty for a type that says nothing known."""
    kind = kind.lower()
    words = set(re.findall(r"[a-z]+(?:_link|_street)?", kind))
    return next((tags for names, tags in _WORDS.items() if words & set(names.split())), {})


def find_connectors(kinds: list[str], nodes: Table | None, topology: Topology) -> Bools:
    """The links that only tie a zone's centroid to the roads.

    A node that bears the id of its zone is a centroid in some models and a junction in others, so
    it counts only where its links have a type of their own.
    """
    kinds = [kind.lower() for kind in kinds]
    found = np.array([bool(_CONNECTOR.search(kind)) for kind in kinds])
    if nodes is None:
        return found
    ids = list(map(node_id, texts(nodes, "node_id", "id")))

    def touching(marks: Iterable[bool]) -> Bools:
        marked = {node for node, mark in zip(ids, marks, strict=True) if mark}
        is_marked = np.array([node in marked for node in topology.node_ids])
        tails, heads = is_marked[topology.tails], is_marked[topology.heads]
        # Where most of them are neighbours, they are junctions that also stand for zones.
        return np.asarray((tails | heads) & (np.sum(tails & heads) < np.sum(tails ^ heads) / 4))

    stated = touching("centroid" in kind.lower() for kind in texts(nodes, "node_type"))
    zones = map(node_id, texts(nodes, "zone_id"))
    likely = stated | touching(zone == node for zone, node in zip(zones, ids, strict=True))
    counts, totals = Counter(np.array(kinds)[likely].tolist()), Counter(kinds)
    own = {
        kind
        for kind, count in counts.items()
        if _MOST * max(totals[kind], likely.sum()) <= count and totals[kind] < len(kinds)
        if not class_tags(kind) or kind == "hot"  # As Ohio's models are converted.
    }
    found |= np.array([kind in own for kind in kinds])
    if found.any():  # Then a road that ends at a centroid, as at the model's edge, is a road.
        stated &= np.array([not class_tags(kind) for kind in kinds])
    return np.asarray(found | stated)


def use_tags(cells: list[str], groups: Table | None, warnings: list[str]) -> Mapping[str, Tags]:
    """By the cell of allowed_uses."""
    members = {}
    if groups is not None:
        names = (name.lower() for name in texts(groups, "use_group"))
        members = dict(zip(names, map(_listed, texts(groups, "uses")), strict=True))
    uses = {cell: _expanded(_listed(cell), members) for cell in set(cells)}
    # "auto" is all motor vehicles, unless the file names lorries beside it.
    has_lorries = any(own & _MOTORS and own & _USES["hgv"] for own in uses.values())
    modes = {mode: words | {"all"} for mode, words in _USES.items()}
    modes["motorcar"] |= _MOTORS
    modes["hgv"] |= set() if has_lorries else _MOTORS
    known = _MOTORS.union(*modes.values(), members)
    tags: dict[str, Tags] = {}
    unknown = set()
    for cell, own in uses.items():
        odd = {use for use in own - known if not _OTHER_USES.fullmatch(use)}
        unknown |= odd
        tags[cell] = {m: "yes" if own & words else "no" for m, words in modes.items() if own - odd}
    if unknown:
        warnings.append(
            f"These allowed_uses are unknown, and were passed over: "
            f"{', '.join(map(quoted, sorted(unknown)[:10]))}. Say in use_group.csv which of car, "
            "truck, bike and walk each one is."
        )
    return tags


def _listed(cell: str) -> set[str]:
    return set(re.findall(r"[\w+]+", cell.lower()))


def _expanded(uses: set[str], members: Mapping[str, set[str]]) -> set[str]:
    """Groups may hold groups. One that is defined means only what it is defined to."""
    found, left = set(uses), list(uses)
    while left:
        new = members.get(left.pop(), set()) - found
        found |= new
        left += new
    return found - (members.keys() & {"all", *_MOTORS})
