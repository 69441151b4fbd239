"""From links to a network: the cost and the time of each direction."""

import numpy as np

from arcroute.inputs.maps.streets import DrawnLines
from arcroute.model.amounts import validate
from arcroute.model.arrays import Floats, objects
from arcroute.model.network import Network, components
from arcroute.options import Options
from arcroute.options.fleet import costs_are_times
from arcroute.streets.links import Links
from arcroute.streets.network.atlas import atlas_of

_LIMIT_SHARE = 0.8
_ACCELERATION = 0.5
"""In m/s², of a laden vehicle that slows for a junction and gets back to the limit."""
_TOWN_LINKS = 100


def build_network(links: Links, options: Options) -> Network:
    topology, costs = links.topology, stated_costs(links)
    metres = _metres(links, costs, options)
    if costs is None:
        costs = np.column_stack([drawn_lengths(links) if metres is None else metres] * 2)
    times = (
        None if metres is None or not _is_timed(links, options) else _times(links, metres, options)
    )
    if times is not None and costs_are_times(options):
        costs = times
    costs = np.where(links.is_open, costs, np.inf)
    _doubt_two_way(links)
    return Network(
        node_ids=objects(topology.node_ids),
        tails=topology.tails,
        heads=topology.heads,
        costs=costs[:, 0],
        back_costs=None if np.array_equal(*costs.T) else costs[:, 1],
        times=None if times is None else times.ravel(),
        atlas=atlas_of(links, metres),
    )


def stated_costs(links: Links) -> Floats | None:
    """From the columns, for each direction."""
    if (costs := links.streets.attributes.costs) is None:
        return None
    validate(costs.ravel(), "cost", lambda index: links.table.place(index // 2))
    found = links.by_direction(links.parts.share_of(links.parts.along(costs)))
    return _with_opened(links, found, costs) if links.changes else found


def _with_opened(links: Links, found: Floats, of_rows: Floats) -> Floats:
    """A row that is closed by costs of -1 or a million has none, and takes that of its length."""
    lines, changes = links.topology.lines, links.changes
    assert lines is not None
    assert changes is not None
    is_shut = np.asarray(~links.streets.attributes.is_open.any(axis=1))
    has_none = (is_shut & np.isin(of_rows, (1, 1e6)).all(axis=1))[links.topology.rows]
    known, opened = ~has_none & (lines.lengths > 0), has_none & changes.is_opened
    if known.any() and opened.any():
        rate = np.median(found[known].min(axis=1) / lines.lengths[known])
        found[opened] = (rate * lines.lengths[opened, None]).round(4)
        if (note := "An opened street that states no cost takes the usual one.") not in links.notes:
            links.notes.append(note)
    return found


def drawn_lengths(links: Links) -> Floats:
    """To the centimetre, if they are in metres."""
    lines = links.topology.lines
    assert lines is not None
    typical = max(float(np.median(lines.lengths)), 1e-9)
    return lines.lengths.round(2 if lines.geographic else max(2, 4 - int(np.log10(typical))))


def is_measured(links: Links) -> bool:
    """Whether the source has true lengths apart from its costs."""
    return links.streets.lengths is not None or links.is_geographic


def metres_a_cost(links: Links) -> float | None:
    """Where the costs are the best lengths that there are. A line between two nodes is a sketch."""
    is_drawn = links.is_geographic and isinstance(links.streets.shape, DrawnLines)
    is_better = not is_drawn and links.streets.lengths is None
    return links.streets.attributes.metres_a_cost if is_better else None


def _metres(links: Links, costs: Floats | None, options: Options) -> Floats | None:
    if (lengths := links.streets.lengths) is not None:
        return np.asarray(links.parts.share_of(lengths[links.parts.rows])[links.sources[:, 0]])
    if costs is not None and (scale := metres_a_cost(links)):
        return np.asarray(costs.min(axis=1) * scale).round(6)
    if links.is_geographic:
        return drawn_lengths(links)
    if not _has_speeds(links, options):
        return None
    links.notes.append("For the times, costs were taken as metres.")
    return drawn_lengths(links) if costs is None else np.asarray(costs.min(axis=1))


def _has_speeds(links: Links, options: Options) -> bool:
    return bool(options.speed or not np.isnan(links.streets.attributes.speeds).all())


def _is_timed(links: Links, options: Options) -> bool:
    """On a table, a time without a unit counts in costs unless there are speeds."""
    times = [own.max_duration for own in (options, *options.vehicles)] + [options.dump_time]
    has_units = (
        any(time and time.kind for time in times) or options.priority or options.service_speed
    )
    has_clock = options.has_start or options.breaks
    return is_measured(links) or _has_speeds(links, options) or bool(has_units or has_clock)


def _times(links: Links, metres: Floats, options: Options) -> Floats:
    access, profile = links.access, links.access.travellers[0].profile
    speeds = links.by_direction(links.parts.along(access.speeds))
    if options.speed:
        speeds[:] = options.speed
    elif not profile.drives:
        speeds = np.minimum(speeds, profile.speed)
    elif not options.is_version_1:
        shares = options.limit_share or _limit_shares(links, metres, speeds)
        speeds = speeds * np.where(
            links.by_direction(links.parts.along(access.are_limits)), shares, 1
        )
    return np.asarray((metres[:, None] * 3.6 / speeds).round(1))


def _limit_shares(links: Links, metres: Floats, limits: Floats) -> Floats:
    """Time is lost at the junctions or dead ends that bound a stretch, so a long one is quick."""
    topology, size = links.topology, len(links)
    nodes, arms = np.r_[topology.tails, topology.heads], np.tile(np.arange(size), 2)
    is_bend = np.bincount(nodes)[nodes] == 2
    stretches = components(size + nodes.max() + 1, arms[is_bend], size + nodes[is_bend])[:size]
    stops = np.bincount(stretches[arms], ~is_bend)[stretches, None]
    lengths = np.maximum(np.bincount(stretches, metres)[stretches, None], 1e-9)
    lost = stops * (limits / 3.6) ** 2 / (2 * _ACCELERATION) / lengths
    return np.asarray(np.maximum(1 / (1 + lost), _LIMIT_SHARE))


def _doubt_two_way(links: Links) -> None:
    is_town = links.streets.is_map and len(links) >= _TOWN_LINKS
    heeds = not links.access.travellers[0].profile.walks and links.options.oneway_column != "none"
    directions = links.access.is_open
    if is_town and heeds and np.array_equal(directions[:, 0], directions[:, 1]):
        links.warnings.append(
            "No street is one-way in this file. If some are, routes may run against them. "
            "See --oneway-column."
        )
