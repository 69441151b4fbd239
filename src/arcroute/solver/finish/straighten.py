"""Re-threads a trip where it meets itself, so that it takes the same links with cheaper turns."""

import itertools
import time

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Ints, ints
from arcroute.model.network import Network
from arcroute.model.turns import Turns, successions
from arcroute.solver.finish.walks import PathFinder

_CLOSED = 2**52
"""Stands for the cost of a closed arc, which then differs from that of its open twin."""
_BEND_SHARE = 2**20
_TRIES = 4


class Straightener:
    """The native search knows single turns only. Where it makes a banned or penalised path, the
    links within that path are pinned between their neighbours, and it starts again."""

    def __init__(self, network: Network, turns: Turns, arc_costs: Ints, weights: Ints) -> None:
        self._network, self._turns = network, turns
        self._costs = np.where(np.isinf(network.arc_costs), _CLOSED, arc_costs)
        share = min(_BEND_SHARE, 2**50 // (int(weights.sum()) + 1)) or 1
        self._weights = weights * share + turns.bends
        self._paths = [*turns.banned_paths, *turns.penalised_paths]
        self._finder = PathFinder(self._paths)

    def straighten(self, arcs: Ints, fixed: Bools, deadline: float) -> Ints:
        """The new order of the steps, each as 2 * step, plus 1 where it is turned round."""
        held, pinned = self._finder.count(arcs), np.zeros(len(arcs), dtype=bool)
        for tries in range(1, _TRIES + 1):
            codes = self._search(arcs, fixed, pinned, deadline)
            if not (made := self._finder.count(arcs[codes // 2] ^ codes % 2) - held):
                return codes
            paths = made if tries < _TRIES - 1 else self._paths
            inner = ints(list(itertools.chain.from_iterable(path[1:-1] for path in paths)))
            pinned |= np.isin(arcs // 2, inner // 2)
        return 2 * np.arange(len(arcs))

    def _search(self, arcs: Ints, fixed: Bools, pinned: Bools, deadline: float) -> Ints:
        """On a network of the trip's own links, in which each pinned step has a link to itself."""
        network = self._network
        keys = np.where(pinned, network.link_count + np.arange(len(arcs)), arcs // 2)
        _, firsts, links = np.unique(keys, return_index=True, return_inverse=True)
        own, walk = ((arcs[firsts] & ~1)[:, None] + [0, 1]).ravel(), 2 * links + arcs % 2
        is_pinned = np.repeat(pinned[firsts], 2)

        before, after = successions(network.arc_heads[own], network.arc_tails[own])
        turns = self._turns.find(own[before], own[after])
        is_driven = np.isin(before << 32 | after, walk[:-1] << 32 | walk[1:])
        kept = (turns != NONE) & (is_driven | ~(is_pinned[before] | is_pinned[after]))
        search = _core.Straightener(
            network.arc_heads[own],
            self._costs[own],
            before[kept],
            after[kept],
            self._weights[turns[kept]],
        )
        return search.straighten(walk, ints(fixed | pinned), deadline - time.monotonic())
