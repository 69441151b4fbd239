"""Verifies the proof of a lower bound, in whole numbers and fractions.

Leave out of a plan the routes that serve nothing, the visits to dumps with nothing served before
or between, and what an open route drives beyond its outermost tasks. None of that adds to it. What
is left is trips, each of which serves a task, and a drive from each route's last dump to its end.

No deadhead is charged more than it costs. So a plan costs at least its service and the charges,
and for each route and each visit between two trips, whatever those cost beyond their own charges.

What is left need not keep the rules of the clock, as only its work is counted, and no pause.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcroute.checker.calendar import demands_for_bounds
from arcroute.checker.proofs.cuts import Charges, FlawError, Resource, charges_of
from arcroute.checker.proofs.measures import Measure, multiples
from arcroute.model.amounts import as_written, tidy
from arcroute.model.arrays import Bools, Objects
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan.certificate import NO_CUTS, Certificate, Proof
from arcroute.model.problem import Problem


class Scope(NamedTuple):
    """The plans of which a bound speaks."""

    served: Bools
    optional: Bools | None = None
    """The tasks that they may serve as well."""
    most_routes: int | None = None
    """Beside the fleet's own limit."""


class Total(NamedTuple):
    """The least that a plan has of a measure, in steps: `base`, and a price for each route
    and for each visit between two trips. A price may be below zero."""

    measure: str
    shift: float | None
    """If given, this holds for the plans in which no route takes longer."""
    step: Fraction
    base: Fraction
    routes: list[tuple[Fraction, int]]
    """The price and the number of each type of vehicle, cheapest first."""
    visit: Fraction


class Limits(NamedTuple):
    """What is proven of every plan, apart from its cost."""

    routes: int
    makespan: Fraction


class Prover:
    """Its methods say what a proof shows, whatever is claimed for it, or raise `FlawError`."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        self._problem, self._scope, self._served = problem, scope, scope.served
        self._measures: dict[str, Measure] = {}
        fleet, self._tasks = problem.fleet, int(scope.served.sum())
        own, others = demands_for_bounds(problem)
        # A capacity is rounded down to whole steps, so a step must divide every possible load.
        demands, self._load_step = multiples(np.r_[own[scope.served], others])
        demands = demands[: self._tasks]
        self._demand = sum(demands)
        self._load = Resource.of(demands, self._room(fleet.capacity))
        self._trips = int(self._load.trips(self._load.amounts.sum(keepdims=True))[0])
        beats = problem.tasks.beats
        self._beats = 0 if beats is None else len(set(beats[scope.served]))
        self.most_routes = min(
            filter(None, [fleet.count, scope.most_routes, self._beats, self._tasks]), default=0
        )

    def cost(self, total: Total, least_routes: int) -> Fraction:
        least = min(self.at(total, routes) for routes in self._corners(total, least_routes))
        return max(math.ceil(least), 0) * total.step

    def vehicles(self, routes: int) -> int:
        """The least on the busiest day, for so many routes in all."""
        return -(-routes // len({vehicle.day for vehicle in self._problem.fleet.vehicles}))

    @cached_property
    def first_limits(self) -> Limits:
        """What needs no multipliers."""
        fleet, routes, makespan = self._problem.fleet, max(self._beats, 1), Fraction(0)
        if not self._tasks:
            return Limits(0, makespan)
        if not fleet.dumps:
            rooms = self._fleet_totals([self._room(v.capacity) for v in fleet.vehicles])
            routes = max(routes, self._fewest(self._demand <= room for room in rooms))
        if self._wants_makespan:
            time = self._measure("time")
            makespan = time.longest_round_trip(self._served) * time.step
        limits = Limits(routes, makespan)
        for name in "time", "distance":
            if self._is_limited(name) or (name == "time" and self._wants_makespan):
                limits = self.raised(limits, self.total(name, NO_CUTS))
        return limits

    def raised(self, limits: Limits, total: Total) -> Limits:
        """The routes must hold the plan's total, and the longest has at least an equal share."""
        routes, makespan = limits
        if not self._tasks:
            return limits
        if total.shift is None and self._is_limited(total.measure):
            rooms = enumerate(self._rooms(total.measure), start=1)
            fits = (n >= limits.routes and self.at(total, n) <= room for n, room in rooms)
            routes = self._fewest(fits)
        if total.measure == "time" and self._wants_makespan:
            share = min(self.at(total, count) / count for count in self._corners(total, routes))
            least = math.ceil(share) * total.step
            if total.shift is not None:
                least = min(least, as_written(total.shift))
            makespan = max(makespan, least)
        return Limits(routes, makespan)

    def room(self, name: str, routes: int) -> float:
        """The most time or distance that so many routes hold."""
        if not self._is_limited(name):
            return math.inf
        return float(
            next(itertools.islice(self._rooms(name), routes - 1, None)) * self._measure(name).step
        )

    def _rooms(self, name: str) -> Iterator[float]:
        limit = self._measure(name).limit
        return self._fleet_totals(
            [None if math.isinf(own) else limit(own) for own in self._most(name)]
        )

    @property
    def _wants_makespan(self) -> bool:
        return self._problem.goal.minimize == "makespan"

    def _measure(self, name: str) -> Measure:
        if name not in self._measures:
            self._measures[name] = Measure(self._problem, name)
        return self._measures[name]

    def _room(self, capacity: float) -> int | None:
        return None if capacity == math.inf else as_written(capacity) // self._load_step

    def _most(self, name: str) -> list[float]:
        """Of a route of each type."""
        vehicles = self._problem.fleet.vehicles
        return [v.max_duration if name == "time" else v.max_distance for v in vehicles]

    def _is_limited(self, name: str) -> bool:
        return min(self._most(name)) < math.inf

    def _fleet_totals(self, rooms: list[int | None]) -> Iterator[float]:
        """The most that one route holds, then two, and so on. None stands for no limit."""
        sizes = [math.inf if room is None else room for room in rooms]
        counts = [vehicle.count or self._tasks for vehicle in self._problem.fleet.vehicles]
        total: float = 0
        for size, count in sorted(zip(sizes, counts, strict=True), reverse=True):
            for _ in range(min(count, self._tasks)):
                total = math.inf if math.inf in (total, size) else total + size
                yield total

    def _fewest(self, are_enough: Iterator[bool]) -> int:
        """Where no number is enough there is no plan, and any answer is true."""
        counts = zip(range(1, self.most_routes + 1), are_enough, strict=False)
        return next((count for count, is_enough in counts if is_enough), self.most_routes)

    def _corners(self, total: Total, least: int) -> set[int]:
        """The numbers of routes between which a total is linear."""
        most, types = max(self.most_routes, least), (count for _, count in total.routes)
        corners = least, most, self._trips, *itertools.accumulate(types)
        return {min(max(corner, least), most) for corner in corners}

    def at(self, total: Total, routes: int) -> Fraction:
        """Of the plans with just so many routes, in steps."""
        steps, left = total.base, routes
        for price, count in total.routes:
            steps, left = steps + price * min(count, left), max(left - count, 0)
        if self._problem.fleet.dumps and routes:
            trips = self._tasks if total.visit < 0 else self._trips
            steps += total.visit * max(trips - routes, 0)
        return steps

    def _resources(self, shift: float | None) -> list[Resource]:
        resources = [self._load]
        for name, assumed in ("time", shift), ("distance", None):
            if (most := min(max(self._most(name)), assumed or math.inf)) < math.inf:
                measure = self._measure(name)
                room = measure.limit(most) - measure.least_approach(self._served)
                resources.append(Resource.of(measure.least(measure.serving)[self._served], room))
        return resources

    def total(self, name: str, proof: Proof, shift: float | None = None) -> Total:
        problem, network, measure = self._problem, self._problem.network, self._measure(name)
        charges = charges_of(problem, self._served, self._resources(shift), proof)
        drops = charges.potentials[network.arc_tails] - charges.potentials[network.arc_heads]
        # From here on, both sides count in a unit that divides the step and the proof's.
        large, small = (measure.step / proof.unit).as_integer_ratio()
        excess = (np.repeat(charges.links, 2) - drops) * small > measure.arcs * large
        for arc in np.flatnonzero(excess & measure.is_open)[:1]:
            raise FlawError(f"it charges link {arc // 2 + 1} more than that link costs.")

        tails, heads = problem.task_ends()
        falls = (charges.potentials[tails] - charges.potentials[heads]) * small
        serving = measure.serving * large + np.column_stack([falls, -falls])
        base = charges.total * small + sum(measure.least(serving)[self._served])
        if (optional := self._scope.optional) is not None:  # They count as deadheads.
            savings = np.minimum(measure.least(measure.serving - measure.driving), 0)
            base += sum(savings[optional]) * large
        dearest = max((charges.nodes[dump] for dump in problem.fleet.dumps), default=0)
        visit = measure.visit * large - 2 * dearest * small
        prices = self._route_prices(measure, charges, large, small)
        routes = sorted((Fraction(price, large), count) for price, count in prices)
        return Total(
            name, shift, measure.step, Fraction(base, large), routes, Fraction(visit, large)
        )

    def _route_prices(
        self, measure: Measure, charges: Charges, large: int, small: int
    ) -> Iterator[tuple[int, int]]:
        """What a route of each type costs outside its trips, less what its two ends are charged."""
        fleet = self._problem.fleet
        starts = (charges.nodes + charges.potentials) * small
        ends = (charges.nodes - charges.potentials) * small
        anywhere = np.concatenate([nodes[self._served] for nodes in self._problem.task_ends()])

        def charge(amounts: Objects, node: int) -> int:
            return int(max(amounts[anywhere], default=0) if node == ANYWHERE else amounts[node])

        for vehicle, fixed in zip(fleet.vehicles, measure.fixed, strict=True):
            prices = []
            for depot in vehicle.depots:
                end, opening = vehicle.end_from(depot), fixed * large - charge(starts, depot)
                lasts = measure.closings[end] if fleet.must_unload else {end: 0}
                prices += [opening + lasts[last] * large - charge(ends, last) for last in lasts]
            if prices:
                yield min(prices), vehicle.count or self._tasks


def find_flaw(problem: Problem, proof: Certificate, scope: Scope) -> str | None:
    try:
        prover = Prover(problem, scope)
        limits = prover.first_limits
        for lemma in proof.lemmas:
            limits = prover.raised(limits, prover.total(lemma.measure, lemma, lemma.shift))
        cost = prover.cost(prover.total("cost", proof), limits.routes)
        claims = {
            "lower bound": (proof.lower_bound, float(cost)),
            "bound on the makespan": (proof.makespan_bound, float(limits.makespan)),
            "bound on the vehicles": (proof.vehicles_bound, prover.vehicles(limits.routes)),
        }
    except FlawError as flaw:
        return str(flaw)
    except OverflowError:
        return "its numbers are too large."
    for name, (claimed, proven) in claims.items():
        if claimed is not None and not claimed <= tidy(proven):
            return f"it claims a {name} of {claimed}, but proves only {tidy(proven)}."
    return None
