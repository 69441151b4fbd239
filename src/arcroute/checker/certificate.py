"""Verifies the proof of a lower bound, in whole numbers and fractions.

With the depots, ends and dumps taken as one node, every trip is a closed walk through that node.
So a plan crosses the border of any set of other nodes an even number of times, and twice for each
trip that the set's tasks need. The crossings that are not service are deadheads, and each costs at
least the multipliers of the cuts that its link lies in.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from arcroute.model.amounts import as_written, tidy
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, ints, objects, ranges
from arcroute.model.certificate import Certificate
from arcroute.model.problem import Problem

_BATCH = 1_000_000
_MAX_SUM = 2**61


class FlawError(Exception):
    """Why a certificate proves nothing."""


def can_certify(problem: Problem) -> bool:
    """Whether the objective is the cost, and every route has a fixed start and end."""
    return problem.goal.minimize in ("distance", "time") and not problem.fleet.has_open_routes


class Prover:
    """For plans that serve just the tasks marked as `served`."""

    def __init__(self, problem: Problem, served: Bools) -> None:
        network, tasks, fleet = problem.network, problem.tasks, problem.fleet
        self._problem, self._served, self._links = problem, served, tasks.links[served]
        self._tails, self._heads = (ends[served] for ends in problem.task_ends())
        self._required = np.bincount(self._links + 1, minlength=network.link_count + 1)[1:]
        self._open = np.isfinite(network.arc_costs)
        self._demands, self._capacity = _whole_demands(tasks.demands[served], fleet.capacity)

        serving = tasks.costs_by_direction
        parts = [
            np.where(self._open, network.arc_costs, 0),
            np.zeros(0) if serving is None else serving[served].ravel(),
            np.array([fleet.dump_cost, *(vehicle.fixed_cost for vehicle in fleet.vehicles)]),
            np.zeros(0) if network.turns is None else network.turns.costs,
        ]
        costs, self.step = _multiples(np.concatenate(parts))
        """Every plan costs a whole number of steps."""
        self._arc_costs, self._task_costs, self._fleet_costs, _ = np.split(
            costs, np.cumsum([len(part) for part in parts[:-1]])
        )

    def bound(self, proof: Certificate) -> Fraction:
        """What the certificate proves, whatever it claims. Raises `FlawError`."""
        problem, network = self._problem, self._problem.network
        if not can_certify(problem):
            raise FlawError("no certificate holds for this objective, or for routes without ends.")
        if np.any(proof.multipliers < 0) or np.any(proof.heights < 0):
            raise FlawError("a multiplier or a height is negative.")
        if sum(proof.multipliers.tolist()) > _MAX_SUM:
            raise FlawError("its multipliers are too large.")
        nodes = self._indices(proof)
        heights, potentials = np.zeros((2, network.node_count), dtype=object)
        heights[nodes], potentials[nodes] = proof.heights.tolist(), proof.potentials.tolist()

        charges, gained = self._cuts(proof, nodes)
        charges = charges + abs(heights[network.tails] - heights[network.heads])
        drops = potentials[network.arc_tails] - potentials[network.arc_heads]
        # From here on, both sides count in a unit that divides the step and the proof's.
        large, small = (self.step / proof.unit).as_integer_ratio()
        excess = (np.repeat(charges, 2) - drops) * small > self._arc_costs * large
        for arc in np.flatnonzero(excess & self._open)[:1]:
            raise FlawError(f"it charges link {arc // 2 + 1} more than that link costs.")

        total = (gained + self._levels(heights)) * small + self._service(drops * small, large)
        return (max(-(-total // large), 0) + self._fleet()) * self.step

    def _indices(self, proof: Certificate) -> Ints:
        network, places = self._problem.network, set(self._problem.fleet.places)
        nodes = [network.find(node) for node in proof.nodes.tolist()]
        for name, node in zip(proof.nodes.tolist(), nodes, strict=True):
            if node is None or node in places:
                raise FlawError(f"its node {name} is a depot or a dump, or does not exist.")
        if len(set(nodes)) < len(nodes):
            raise FlawError("it lists a node twice.")
        return ints(nodes)  # type: ignore[arg-type]

    def _cuts(self, proof: Certificate, nodes: Ints) -> tuple[Objects, int]:
        """The multipliers that each link must pay for, and what they prove."""
        network = self._problem.network
        borders = _incidence(network.node_count, network.tails, network.heads, -1)
        touches = _incidence(network.node_count, self._tails, self._heads, 1)
        charges, gained = np.zeros(network.link_count, dtype=np.int64), 0
        for multipliers, members in _batches(proof, nodes, network.node_count):
            crossed, touched = abs(members @ borders), (members @ touches).sign()
            served = crossed @ self._required
            trips = np.where(touched.sum(axis=1) > 0, self._trips(touched @ self._demands), 0)
            deadheads = np.maximum(2 * trips - served, served % 2)
            charges += multipliers @ crossed
            gained += sum(multipliers.astype(object) * deadheads.astype(object))
        return charges.astype(object), gained

    def _levels(self, heights: Objects) -> int:
        tails, heads = heights[self._tails], heights[self._heads]
        tops = np.maximum(tails, heads)
        order = np.argsort(-ints(tops), kind="stable")
        trips = self._trips(np.cumsum(self._demands[order])).astype(object)
        widths = tops[order] - np.append(tops[order], [0])[1:]
        return int(2 * sum(widths * trips) - sum(abs(tails - heads)))

    def _service(self, drops: Objects, large: int) -> int:
        """Each task's cheaper direction, with the potentials."""
        tasks, on_link = self._problem.tasks, self._links != NONE
        arcs = 2 * self._links[on_link, None] + np.arange(2)
        allowed, costs = self._open[arcs], drops[arcs]
        if tasks.directions is not None:
            allowed &= tasks.directions[self._served][on_link, None] != np.array([-1, 1])
        serving, on_nodes = self._arc_costs[arcs], 0
        if tasks.costs is not None:
            stated = self._task_costs.reshape(-1, 2)
            serving, on_nodes = stated[on_link], sum(stated[~on_link, 0])
        costs = costs + serving * large
        cheaper = np.where(allowed, costs, costs[:, ::-1]).min(axis=1)
        return int(sum(cheaper) + on_nodes * large)

    def _fleet(self) -> int:
        """The fixed costs and the visits to dumps that the whole demand needs."""
        fleet, (visit, *fixed) = self._problem.fleet, self._fleet_costs
        if not len(self._demands):
            return 0
        trips = int(self._trips(self._demands.sum(keepdims=True))[0])
        if not fleet.dumps:
            return int(trips * min(fixed))
        return int(min(fixed) + (trips * visit if fleet.ends_empty else 0))

    def _trips(self, demands: Ints) -> Ints:
        return np.maximum(-(-demands // self._capacity), 1)


def find_flaw(problem: Problem, proof: Certificate, served: Bools) -> str | None:
    try:
        proven = tidy(float(Prover(problem, served).bound(proof)))
    except FlawError as flaw:
        return str(flaw)
    except OverflowError:
        return "its numbers are too large."
    if not proof.lower_bound <= proven:
        return f"it claims a lower bound of {proof.lower_bound}, but proves only {proven}."
    return None


def _batches(proof: Certificate, nodes: Ints, size: int) -> Iterator[tuple[Ints, csr_array]]:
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


def _multiples(values: Floats) -> tuple[Objects, Fraction]:
    """The decimals as whole multiples of their greatest common divisor, and that divisor."""
    distinct, index = np.unique(values, return_inverse=True)
    exact = [as_written(value) for value in distinct.tolist()]
    scale = math.lcm(*(value.denominator for value in exact))
    whole = [value.numerator * (scale // value.denominator) for value in exact]
    divisor = math.gcd(*whole) or 1
    return objects(value // divisor for value in whole)[index], Fraction(divisor, scale)


def _whole_demands(demands: Floats, capacity: float) -> tuple[Ints, int]:
    """Where they are too fine for 64 bits, they round in favour of the plan."""
    whole, step = _multiples(demands)
    total = max(sum(whole), 1)
    room = total if math.isinf(capacity) else min(max(as_written(capacity) // step, 1), total)
    coarse = -(-total // _MAX_SUM)
    return ints(whole // coarse), -(-room // coarse)
