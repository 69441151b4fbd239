"""The turns of a street network: which are allowed, and which are to be avoided."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text import size_limits
from arcroute.model.arrays import Floats, Ints, ints
from arcroute.model.network import Network
from arcroute.model.turns import Turns, successions
from arcroute.options import Options
from arcroute.options.fleet import as_cost
from arcroute.streets.links import Links
from arcroute.streets.profiles import PROFILES

_STRAIGHT = 40.0
"""Up to this many degrees, a change of heading is not a turn."""
_SIGHT = 10.0
"""A heading is taken over this many metres, as the last segment of a line may be a kink."""
_U_TURN_METRES = 100


def with_turns(links: Links, network: Network, options: Options) -> Network:
    lines = links.topology.lines
    driving = PROFILES[options.profile or "drive"].drives and (
        links.streets.is_map or options.profile is not None
    )
    u_turns = options.u_turns or ("penalize" if driving or options.u_turn_cost else "allow")
    if options.cross_turn_cost and lines is None:
        raise InputError("--cross-turn-cost needs the streets' geometry, or --nodes.")
    if lines is None and u_turns == "allow":
        return network
    turns = int((np.bincount(network.arc_heads) ** 2).sum())
    size_limits.require_few_turns(turns, network.link_count, links.table.source)
    return replace(network, turns=_turns(network, lines, links.banned_paths, u_turns, options))


def _turns(
    network: Network,
    lines: Lines | None,
    banned_paths: Sequence[tuple[int, ...]],
    u_turns: str,
    options: Options,
) -> Turns:
    is_open = np.isfinite(network.arc_costs)
    arcs = ints(np.flatnonzero(is_open))
    before, after = (
        arcs[side] for side in successions(network.arc_heads[arcs], network.arc_tails[arcs])
    )
    bans = [path for path in banned_paths if is_open[list(path)].all()]
    allowed = ~np.isin(before << 32 | after, [p[0] << 32 | p[1] for p in bans if len(p) == 2])
    before, after = before[allowed], after[allowed]

    is_u_turn = after == before ^ 1
    ways_on = np.bincount(before[~is_u_turn], minlength=len(is_open))[before]
    needless = is_u_turn & (ways_on > 0)
    angles = np.zeros(len(before)) if lines is None else _angles(lines, before, after)
    at_junction = np.bincount(network.arc_heads)[network.arc_heads[before]] > 2
    is_turn = at_junction & ~is_u_turn & (np.abs(angles) > _STRAIGHT)
    across = is_turn & ((angles > 0) == (options.driving_side == "left"))

    penalties = across * float(as_cost(options.cross_turn_cost, network))
    if u_turns == "penalize":
        penalty = (
            _usual_penalty(network)
            if options.u_turn_cost is None
            else as_cost(options.u_turn_cost, network)
        )
        penalties += needless * penalty
    kept = ~needless if u_turns == "dead-ends" else np.ones_like(needless)
    return Turns(
        from_arcs=before[kept],
        to_arcs=after[kept],
        costs=np.zeros(kept.sum()),
        penalties=penalties[kept],
        bends=(is_turn + 2 * is_u_turn)[kept],
        banned_paths=tuple(path for path in bans if len(path) > 2),
    )


def _angles(lines: Lines, before: Ints, after: Ints) -> Floats:
    """In degrees; positive to the right."""
    sight = np.minimum(_SIGHT if lines.geographic else np.inf, lines.lengths / 3)
    outwards = np.stack(
        [
            lines.points_at(sight) - lines.flat[lines.firsts],
            lines.points_at(lines.lengths - sight) - lines.flat[lines.lasts],
        ],
        axis=1,
    ).reshape(-1, 2)
    leaving = np.degrees(np.arctan2(*outwards.T))
    return np.asarray((leaving[after] - leaving[before ^ 1]) % 360 - 180)


def _usual_penalty(network: Network) -> float:
    """The cost of 100 m or, where lengths are unknown, of an average link, to two digits."""
    arcs = np.flatnonzero(np.isfinite(network.arc_costs))
    lengths = network.atlas.lengths if network.atlas else None
    units = len(arcs) if lengths is None else lengths[arcs // 2].sum() / _U_TURN_METRES
    return float(f"{network.arc_costs[arcs].sum() / (units or 1):.2g}")
