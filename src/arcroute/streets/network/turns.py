"""The turns of a street network: which are allowed, and which are to be avoided."""

from dataclasses import replace

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.text import size_limits
from arcroute.model.arrays import ints
from arcroute.model.network import Network
from arcroute.model.turns import STRAIGHT, Turns, successions
from arcroute.options import Options
from arcroute.options.fleet import as_cost
from arcroute.streets.links import Links
from arcroute.streets.network.u_turns import find_u_turns, shuttles

_U_TURN_METRES = 100


def with_turns(links: Links, network: Network, options: Options) -> Network:
    lines, drives = links.topology.lines, links.access.travellers[0].profile.drives
    driving = drives and (links.streets.is_map or options.profile is not None)
    rule = options.u_turns or ("penalize" if driving or options.u_turn_cost else "allow")
    if options.cross_turn_cost and lines is None:
        raise InputError("--cross-turn-cost needs the streets' geometry, or --nodes.")
    if lines is None and rule == "allow" and not links.banned_paths:
        return network
    turns = int((np.bincount(network.arc_heads) ** 2).sum())
    size_limits.require_few_turns(turns, network.link_count, links.table.source)
    return replace(network, turns=_turns(links, network, rule, options))


def _turns(links: Links, network: Network, rule: str, options: Options) -> Turns:
    is_open = np.isfinite(network.arc_costs)
    arcs = ints(np.flatnonzero(is_open))
    before, after = (arcs[i] for i in successions(network.arc_heads[arcs], network.arc_tails[arcs]))
    bans = [*links.banned_paths, *(() if options.is_version_1 else shuttles(links.banned_paths))]
    bans = [path for path in dict.fromkeys(bans) if is_open[list(path)].all()]
    allowed = ~np.isin(before << 32 | after, [p[0] << 32 | p[1] for p in bans if len(p) == 2])
    before, after = before[allowed], after[allowed]

    angles = np.zeros(len(before))
    if (lines := links.topology.lines) is not None:
        leaving = lines.headings.ravel()
        angles = (leaving[after] - leaving[before ^ 1]) % 360 - 180  # Positive to the right.
    u_turns = find_u_turns(links, network, before, after, angles, with_paths=rule != "allow")
    at_junction = np.bincount(network.arc_heads)[network.arc_heads[before]] > 2
    is_turn = at_junction & ~u_turns.reverses & (np.abs(angles) > STRAIGHT)
    across = is_turn & ((angles > 0) == (options.driving_side == "left"))
    penalty = _u_turn_penalty(network, options) if rule == "penalize" else 0
    penalties = (
        across * float(as_cost(options.cross_turn_cost, network)) + u_turns.needless * penalty
    )
    kept = ~u_turns.needless | (rule != "dead-ends")
    bans += u_turns.paths * (rule == "dead-ends")
    return Turns(
        from_arcs=before[kept],
        to_arcs=after[kept],
        costs=np.zeros(kept.sum()),
        penalties=penalties[kept],
        bends=(is_turn + 2 * u_turns.reverses)[kept],
        banned_paths=tuple(path for path in dict.fromkeys(bans) if len(path) > 2),
        penalised_paths=dict.fromkeys(u_turns.paths if penalty else (), penalty),
    )


def _u_turn_penalty(network: Network, options: Options) -> float:
    """By default the cost of 100 m or, without lengths, of an average link, to two digits."""
    if options.u_turn_cost is not None:
        return float(as_cost(options.u_turn_cost, network))
    arcs = np.flatnonzero(np.isfinite(network.arc_costs))
    lengths = network.atlas.lengths if network.atlas else None
    units = len(arcs) if lengths is None else lengths[arcs // 2].sum() / _U_TURN_METRES
    return float(f"{network.arc_costs[arcs].sum() / (units or 1):.2g}")
