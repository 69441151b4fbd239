"""What people see of the links, and what a driver sees at their junctions."""

import numpy as np

from arcroute.inputs.maps.streets import Tags
from arcroute.model.arrays import Floats, Objects, least_in_groups, objects
from arcroute.model.atlas import Atlas
from arcroute.streets.links import Links
from arcroute.streets.network.roundabouts import look_round
from arcroute.streets.rows import names_of

_KINDS = {"service": "service", "track": "track", "steps": "steps"} | dict.fromkeys(
    ("path", "footway", "cycleway", "bridleway"), "path"
)


def atlas_of(links: Links, metres: Floats | None) -> Atlas | None:
    topology, names = links.topology, names_of(links.streets)
    lines = topology.lines
    if lines is None and metres is None and names is None and links.streets.attributes.ids is None:
        return None
    points = None if lines is None else lines.points.round(_decimals(links))
    return Atlas(
        links=np.arange(len(links)),
        names=None if names is None else _first_names(links, names),
        ids=links.ids,
        lengths=metres,
        points=points,
        offsets=None if lines is None else lines.offsets,
        geographic=links.is_geographic,
        credit=links.streets.credit,
        junctions=np.column_stack([topology.tails, topology.heads]),
        is_open=links.is_signed_open,
        kinds=_kinds(links),
        spurs=None if points is None else _spurs(links, points),
    )


def _decimals(links: Links) -> int:
    return 7 if links.is_geographic else 9


def _first_names(links: Links, names: Objects) -> Objects:
    """Of a street that is drawn twice, the first that it has."""
    own = names[links.parts.rows]
    return np.asarray(own[least_in_groups(links.parts.links, own == "")])


def _kinds(links: Links) -> Objects:
    tags = links.streets.tags
    kinds = objects([""] * len(links.table) if tags is None else map(_kind, tags))
    kinds = kinds[links.topology.rows]
    kinds[look_round(links)] = "roundabout"
    return kinds


def _kind(tags: Tags) -> str:
    if tags.get("junction") in ("roundabout", "circular"):
        return "roundabout"
    highway = tags.get("highway", "")
    return "ramp" if highway.endswith("_link") else _KINDS.get(highway, "")


def _spurs(links: Links, vertices: Floats) -> Floats | None:
    """Of the roads that are left out for their access or their limits, and not for their class."""
    (rows, lines), tags = links.left_out, links.streets.tags
    if lines is None or tags is None or not len(rows):
        return None
    profile = links.access.travellers[0].profile

    def directions(own: Tags) -> tuple[bool, bool]:
        highway = own.get("highway", "road")
        is_road = highway in profile.served or highway in profile.passed
        is_private = own.get("service") == "driveway" or own.get("area") == "yes"
        return profile.oneway(own) if is_road and not is_private else (False, False)

    is_open = np.array([directions(tags[row]) for row in rows.tolist()])[lines.owners]
    points, is_step = lines.points.round(_decimals(links)), np.diff(lines.owners) == 0
    steps = np.r_[
        np.c_[points[:-1], points[1:]][is_step & is_open[1:, 0]],
        np.c_[points[1:], points[:-1]][is_step & is_open[1:, 1]],
    ]
    found = steps[np.isin(steps[:, :2] @ [1, 1j], vertices @ [1, 1j])]
    return np.unique(found, axis=0) if len(found) else None
