"""The graph of states on which deadheads are shortest paths.

Where turns do not matter, a state is a node. Where they do, a vehicle is about to drive an arc
or has just driven it, and turns join the two kinds. An arc within a banned or penalised path has a
copy for each part of such a path that may lie behind the vehicle (Aho and Corasick).
"""

from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.network import Network
from arcroute.model.turns import Turns, successions
from arcroute.solver.graph.paths import Digraph
from arcroute.solver.instance.scaling import Costs


@dataclass(frozen=True)
class Transitions:
    """Where things can be done: each in the state `entries[i]`, which leads to `exits[i]`."""

    things: Ints
    entries: Ints
    exits: Ints


@dataclass(frozen=True)
class States:
    graph: Digraph
    arcs: Ints
    """The network's arc that each arc of the graph drives, or -1."""
    bends: Ints | None
    passes: Transitions
    """Of driving the network's arcs."""
    halts: Transitions
    """Of being at its nodes."""
    sources: dict[int, int]
    sinks: dict[int, int]
    """For each depot and dump, the states in which a vehicle leaves it and arrives."""


def build_states(network: Network, costs: Costs, places: list[int]) -> States:
    arcs = ints(np.flatnonzero(np.isfinite(network.arc_costs)))
    if network.turns is not None and network.turns_matter:
        return _turn_states(network, network.turns, costs, arcs, places)
    tails, heads = network.arc_tails[arcs], network.arc_heads[arcs]
    nodes = np.arange(network.node_count)
    graph = Digraph(len(nodes), tails, heads, costs.scaled(network.arc_costs[arcs]))
    passes, halts = Transitions(arcs, tails, heads), Transitions(nodes, nodes, nodes)
    itself = {node: node for node in places}
    return States(graph, arcs, None, passes, halts, itself, itself)


def turn_weights(turns: Turns, costs: Costs) -> Ints:
    return costs.scaled(turns.costs) + costs.scaled(turns.penalties)


def path_weights(turns: Turns, costs: Costs) -> dict[tuple[int, ...], int]:
    weights = costs.scaled(turns.path_penalties).tolist()
    return dict(zip(turns.penalised_paths, weights, strict=True))


def _turn_states(
    network: Network, turns: Turns, costs: Costs, arcs: Ints, places: list[int]
) -> States:
    """Copy c of an arc is entered in state 2c and left in state 2c + 1."""
    copies, before, after, taken, charges = _copies(turns, path_weights(turns, costs), arcs)
    entries, nodes = 2 * np.arange(len(copies)), ints(places)
    sources = 2 * (len(copies) + np.arange(len(nodes)))
    left, leaving = successions(nodes, network.arc_tails[arcs])
    arriving, reached = successions(network.arc_heads[copies], nodes)
    tails = np.r_[entries, 2 * before + 1, sources[left], 2 * arriving + 1, sources]
    heads = np.r_[entries + 1, 2 * after, 2 * leaving, sources[reached] + 1, sources + 1]

    def column(of_copies: Ints, of_turns: Ints, rest: int) -> Ints:
        return ints(
            np.r_[of_copies, of_turns, np.full(len(tails) - len(copies) - len(taken), rest)]
        )

    turning = turn_weights(turns, costs)[taken] + charges
    weights = column(costs.scaled(network.arc_costs[copies]), turning, 0)
    halts = np.r_[entries + 1, sources]
    return States(
        Digraph(2 * (len(copies) + len(nodes)), tails, heads, weights),
        column(copies, np.full_like(taken, NONE), NONE),
        column(np.zeros_like(copies), turns.bends[taken], 0),
        Transitions(copies, entries, entries + 1),
        Transitions(np.r_[network.arc_heads[copies], nodes], halts, halts),
        dict(zip(places, sources.tolist(), strict=True)),
        dict(zip(places, (sources + 1).tolist(), strict=True)),
    )


def _copies(
    turns: Turns, penalised: dict[tuple[int, ...], int], arcs: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The arc of each copy, and the moves between copies: from, to, by which turn, and the weight
    of the penalised paths that they complete."""
    banned = set(turns.banned_paths)
    paths = banned.union(path for path, weight in penalised.items() if weight)
    prefixes = sorted({path[:size] for path in paths for size in range(2, len(path))})
    copy_of = {prefix: len(arcs) + index for index, prefix in enumerate(prefixes)}
    copies = np.concatenate([arcs, ints([prefix[-1] for prefix in prefixes])])
    sources, taken = successions(copies, turns.from_arcs)
    onto = turns.to_arcs[taken]
    targets, charges = np.searchsorted(arcs, onto), np.zeros_like(taken)

    openings = ints([path[0] << 32 | path[1] for path in paths])
    moves = np.flatnonzero((sources >= len(arcs)) | np.isin(copies[sources] << 32 | onto, openings))
    columns = moves, sources[moves] - len(arcs), copies[sources[moves]], onto[moves]
    for move, prefix, arc, following in zip(*(c.tolist() for c in columns), strict=True):
        driven = (*prefixes[prefix], following) if prefix >= 0 else (arc, following)
        endings = [driven[first:] for first in range(len(driven) - 1)]  # Longest first.
        if banned.isdisjoint(endings):
            targets[move] = next((copy_of[e] for e in endings if e in copy_of), targets[move])
            charges[move] = sum(penalised.get(ending, 0) for ending in endings)
        else:
            targets[move] = NONE
    allowed = targets != NONE
    return copies, sources[allowed], targets[allowed], taken[allowed], charges[allowed]
