"""From links to a network: the cost and the time of each direction, and what people see."""

import numpy as np

from arcroute.model.amounts import validate
from arcroute.model.arrays import Floats, ints, objects
from arcroute.model.atlas import Atlas
from arcroute.model.network import Network
from arcroute.options import Options
from arcroute.options.fleet import costs_are_times
from arcroute.streets.links import Links
from arcroute.streets.profiles import PROFILES


def build_network(links: Links, options: Options) -> Network:
    attributes, topology = links.attributes, links.topology
    if attributes.costs is None:
        assert links.lengths is not None
        costs = np.column_stack([links.lengths] * 2)
    else:
        validate(
            attributes.costs.ravel(),
            "cost",
            lambda i: links.table.place(i // 2),
        )
        costs = np.column_stack([links.shared(side) for side in attributes.costs.T])
    if not links.in_metres and (options.speed or not np.isnan(attributes.speeds).all()):
        links.streets.lengths = costs.min(axis=1)
        vars(links).pop("lengths", None)
        links.notes.append("For the times, costs were taken as metres.")

    times = _times(links, options)
    if times is not None and costs_are_times(options):
        costs = times
    is_open = attributes.is_open[topology.rows]
    if options.closed is not None:
        is_open = is_open & ~links.chosen(options.closed, "--closed")[:, None]
    costs = np.where(is_open, costs, np.inf)
    return Network(
        node_ids=objects(topology.node_ids),
        tails=topology.tails,
        heads=topology.heads,
        costs=costs[:, 0],
        back_costs=None if np.array_equal(*costs.T) else costs[:, 1],
        times=None if times is None else times.ravel(),
        atlas=_atlas(links),
    )


def _times(links: Links, options: Options) -> Floats | None:
    if not links.in_metres or links.lengths is None:
        return None
    profile = PROFILES[options.profile or "drive"]
    speeds = np.nan_to_num(links.attributes.speeds[links.topology.rows], nan=profile.speed)
    if options.speed:
        speeds[:] = options.speed
    elif not profile.drives:
        speeds = np.minimum(speeds, profile.speed)
    return np.asarray((links.lengths[:, None] * 3.6 / speeds).round(1))


def _atlas(links: Links) -> Atlas | None:
    attributes, lines, rows = links.attributes, links.topology.lines, links.topology.rows
    if (
        lines is None
        and not links.in_metres
        and attributes.names is None
        and attributes.ids is None
    ):
        return None
    return Atlas(
        links=np.arange(len(rows)),
        names=None if attributes.names is None else objects(attributes.names)[rows],
        ids=objects(attributes.ids or ints(links.table.row_numbers).tolist())[rows],
        lengths=links.lengths if links.in_metres else None,
        points=None if lines is None else lines.points.round(7 if lines.geographic else 9),
        offsets=None if lines is None else lines.offsets,
        geographic=lines is not None and lines.geographic,
        credit=links.streets.credit,
    )
