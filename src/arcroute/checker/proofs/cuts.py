"""What the multipliers of a proof show, in whole numbers.

Count a trip's start or end within a set of nodes as a crossing of its border. A plan then crosses
that border an even number of times, and twice for each trip that the set's tasks need. Each
crossing that is not service is charged the multipliers of the cuts that it crosses.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from arcroute.model.arrays import NONE, Bools, Ints, Objects, ints, ranges
from arcroute.model.network import Network
from arcroute.model.plan.certificate import Proof
from arcroute.model.problem import Problem

_BATCH = 1_000_000
_MAX_SUM = 2**61


class FlawError(Exception):
    """Why a certificate proves nothing."""


class Resource(NamedTuple):
    """What each task uses of a trip's load, time or distance, and the most that a trip has."""

    amounts: Ints
    room: int

    @staticmethod
    def of(amounts: Objects, room: int | None) -> "Resource":
        """Where they are too fine for 64 bits, they round in favour of the plan."""
        total = max(sum(amounts), 1)
        room, coarse = total if room is None else min(max(room, 1), total), -(-total // _MAX_SUM)
        return Resource(ints(amounts // coarse), -(-room // coarse))

    def trips(self, totals: Ints) -> Ints:
        return np.maximum(-(-totals // self.room), 1)


class Charges(NamedTuple):
    """In the proof's unit."""

    links: Objects
    """Of a deadhead."""
    nodes: Objects
    """Of a trip's start or end."""
    potentials: Objects
    total: int
    """The least that a plan's deadheads, starts and ends are charged."""


def charges_of(
    problem: Problem, served: Bools, resources: Sequence[Resource], proof: Proof
) -> Charges:
    """Raises `FlawError`."""
    network = problem.network
    if np.any(proof.multipliers < 0) or np.any(proof.heights < 0):
        raise FlawError("a multiplier or a height is negative.")
    if sum(proof.multipliers.tolist()) > _MAX_SUM:
        raise FlawError("its multipliers are too large.")
    nodes = _indices(problem, proof)
    heights, potentials = np.zeros((2, network.node_count), dtype=object)
    heights[nodes], potentials[nodes] = proof.heights.tolist(), proof.potentials.tolist()
    tails, heads = (ends[served] for ends in problem.task_ends())
    total = _levels(network, ints(heights), tails, heads, resources)

    links = problem.tasks.links[served]
    required = np.bincount(links[links != NONE], minlength=network.link_count)
    borders = _incidence(network.node_count, network.tails, network.heads, -1)
    touches = _incidence(network.node_count, tails, heads, 1)
    on_links, on_nodes = np.zeros_like(required), np.zeros(network.node_count, dtype=np.int64)
    for multipliers, members in _batches(proof, nodes, network.node_count):
        crossed, touched = abs(members @ borders), (members @ touches).sign()
        trips = np.max([own.trips(touched @ own.amounts) for own in resources], axis=0)
        serving = crossed @ required
        others = np.maximum(2 * trips * (touched.sum(axis=1) > 0) - serving, serving % 2)
        on_links += multipliers @ crossed
        on_nodes += multipliers @ members
        total += sum(multipliers.astype(object) * others.astype(object))
    steps = abs(heights[network.tails] - heights[network.heads])
    return Charges(
        on_links.astype(object) + steps, on_nodes.astype(object) + heights, potentials, total
    )


def _indices(problem: Problem, proof: Proof) -> Ints:
    nodes = [problem.network.find(node) for node in proof.nodes.tolist()]
    if None in nodes:
        raise FlawError(f"its node {proof.nodes[nodes.index(None)]} does not exist.")
    if len(set(nodes)) < len(nodes):
        raise FlawError("it lists a node twice.")
    return ints(nodes)  # type: ignore[arg-type]


def _levels(
    network: Network, heights: Ints, tails: Ints, heads: Ints, resources: Sequence[Resource]
) -> int:
    """For the cuts that the heights stand for, given each task's ends: at every height, each
    connected piece of what lies that high. No link joins two pieces, so none is charged twice."""
    order = np.argsort(-heights, kind="stable")[: np.count_nonzero(heights)]
    sea = len(order)
    ranks = np.full(len(heights), sea)
    ranks[order] = np.arange(sea)
    below = _merges(sea, ranks[network.tails], ranks[network.heads])
    tops = np.minimum(ranks[tails], ranks[heads])

    def within(amounts: Ints) -> Ints:
        own = np.zeros(sea + 1, dtype=np.int64)
        np.add.at(own, tops, amounts)
        totals = own.tolist()
        for piece, larger in enumerate(below):
            totals[larger] += totals[piece]
        return ints(totals[:sea])

    trips = np.max([own.trips(within(own.amounts)) for own in resources], axis=0)
    trips *= within(np.ones_like(tops)) > 0
    widths = (heights[order] - np.append(heights[order], 0)[below]).astype(object)
    return int(2 * sum(widths * trips) - sum(abs(heights[tails] - heights[heads]).tolist()))


def _merges(count: int, tails: Ints, heads: Ints) -> list[int]:
    """Nodes rise from the sea in the order of their numbers, up to `count`. Each names the piece
    that it then lies in, until a later node joins that. Returns that later node, or `count`."""
    earlier, later = np.minimum(tails, heads), np.maximum(tails, heads)
    order = np.argsort(later)[: np.count_nonzero(later < count)]
    below, names = [count] * count, list(range(count))
    for piece, node in zip(earlier[order].tolist(), later[order].tolist(), strict=True):
        while (name := names[piece]) != piece:
            names[piece] = piece = names[name]
        if piece != node:
            below[piece] = names[piece] = node
    return below


def _batches(proof: Proof, nodes: Ints, size: int) -> Iterator[tuple[Ints, csr_array]]:
    """Some multipliers at a time, with a row of ones for each of their cuts."""
    cuts, firsts, counts = proof.runs[np.argsort(proof.runs[:, 0], kind="stable")].T
    batch = np.cumsum(np.bincount(cuts, counts, len(proof.multipliers))) // _BATCH
    limits = np.r_[np.flatnonzero(np.diff(batch, prepend=-1)), len(batch)]
    for first, stop in itertools.pairwise(limits):
        some = slice(*np.searchsorted(cuts, [first, stop]))
        cells = (
            np.repeat(cuts[some] - first, counts[some]),
            nodes[ranges(firsts[some], counts[some])],
        )
        members = csr_array((np.ones_like(cells[0]), cells), (stop - first, size))
        yield proof.multipliers[first:stop], members.sign()


def _incidence(size: int, tails: Ints, heads: Ints, at_head: int) -> csr_array:
    cells = np.r_[tails, heads], np.tile(np.arange(len(tails)), 2)
    return csr_array((np.repeat(ints([1, at_head]), len(tails)), cells), (size, len(tails)))
