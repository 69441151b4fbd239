"""The steps of Zhao and Xiao's algorithm, one function each.

Each takes an undirected `Problem` and leaves out the tasks that cannot be reached. Costs are in
the problem's own unit. `arcroute.solve(problem, method="paper")` runs them all as Algorithm 1.
"""

from dataclasses import dataclass

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import ints
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.solver.approx import bounds, pairing, partition, tours
from arcroute.solver.approx.algorithm import is_connected
from arcroute.solver.approx.ratios import general_ratio, jansen_ratio, node_ratio, paper_ratio
from arcroute.solver.finish.expand import expand
from arcroute.solver.finish.finisher import verified
from arcroute.solver.finish.walks import drive
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.solve import solve

__all__ = [
    "LowerBounds",
    "Tour",
    "approximate",
    "chinese_postman",
    "general_ratio",
    "jansen_ratio",
    "jitp",
    "lower_bounds",
    "matching_first_tour",
    "node_ratio",
    "optimal_partition",
    "paired_trips",
    "paper_ratio",
    "rural_postman",
    "single_trips",
    "tree_first_tour",
]


@dataclass(frozen=True)
class Tour:
    """A rural postman tour: every task in order, joined by shortest paths, whatever the load."""

    tasks: tuple[int, ...]
    backwards: tuple[bool, ...]
    """Whether each task is served from its head to its tail."""
    cost: float


@dataclass(frozen=True)
class LowerBounds:
    """No plan costs less than `radial`, `tree` or `matching`."""

    radial: float
    """Each task's round trip, weighted by its share of a vehicle: 2δ(E*)/k for equal demands."""
    tree: float
    """MST: the cheapest connected graph that holds the required edges and the depot."""
    matching: float
    """c(E*) + c(M): the cheapest graph of even degrees that holds the required edges."""
    delta: float
    """δ(E*): half the sum of the tasks' round trips. It is not itself a bound."""

    @property
    def best(self) -> float:
        return max(self.radial, self.tree, self.matching)


def approximate(problem: Problem) -> Plan:
    """Algorithm 1: the cheaper tour, cut by JITP for equal demands and optimally for others."""
    return solve(problem, method="paper")


def tree_first_tour(problem: Problem) -> Tour:
    """H1: a spanning tree that holds the required edges, then a matching of its odd nodes."""
    instance = _undirected(problem)
    return _public(instance, tours.Tours(instance).tree_first)


def matching_first_tour(problem: Problem) -> Tour:
    """H2: a matching of the required edges' odd nodes, then Kruskal's edges, doubled."""
    instance = _undirected(problem)
    return _public(instance, tours.Tours(instance).matching_first)


def jitp(problem: Problem, tour: Tour) -> Plan:
    """Cut `tour` after every k tasks, from the best of the k offsets. Demands must be equal."""
    instance = _undirected(problem)
    k = instance.tasks_per_vehicle if len(instance) else 1
    if k is None:
        raise InputError("JITP needs equal demands above zero. Use optimal_partition for others.")
    return _plan(instance, partition.jitp(instance, _private(instance, tour), k))


def optimal_partition(problem: Problem, tour: Tour) -> Plan:
    """Cut `tour` into routes in the cheapest way, for any demands."""
    instance = _undirected(problem)
    return _plan(instance, partition.optimal_partition(instance, _private(instance, tour)))


def single_trips(problem: Problem) -> Plan:
    """A route for each task: the optimum for k = 1."""
    instance = _undirected(problem)
    return _plan(instance, pairing.single_trips(instance))


def paired_trips(problem: Problem) -> Plan:
    """The cheapest routes of one or two tasks, by a matching: the optimum for k = 2."""
    instance = _undirected(problem)
    if np.sort(instance.demands.values)[-2:].sum() > instance.demands.capacity:
        raise InputError("Pairing needs any two tasks to fit one vehicle.")
    return _plan(instance, pairing.paired_trips(instance))


def rural_postman(problem: Problem) -> Plan:
    """One route, within 3/2 of the optimum. All the demand must fit one vehicle."""
    if not _undirected(problem).fits_one_vehicle:
        raise InputError("A postman needs all the demand to fit one vehicle. Use capacity=inf.")
    return approximate(problem)


def chinese_postman(problem: Problem) -> Plan:
    """The optimal single route, where the required edges and the depot are connected."""
    if not is_connected(_undirected(problem)):
        raise InputError("The required edges and the depot are not connected. Use rural_postman.")
    return rural_postman(problem)


def lower_bounds(problem: Problem) -> LowerBounds:
    """The paper's three lower bounds, and δ(E*)."""
    instance = _undirected(problem)
    parts, original = tours.Tours(instance), instance.costs.original
    return LowerBounds(
        radial=original(bounds.radial_bound(instance)),
        tree=original(bounds.tree_bound(parts)),
        matching=original(bounds.matching_bound(parts)),
        delta=original(bounds.delta(instance)),
    )


def _undirected(problem: Problem) -> Instance:
    instance = Instance(problem)
    if not instance.is_plain:
        raise InputError(
            "The paper needs two-way links, free turns and an unlimited fleet with no other "
            'costs. For a map, read it with profile="walk"; for any problem, use solve.'
        )
    return instance


def _plan(instance: Instance, routes: Routes) -> Plan:
    return verified(
        instance.problem, expand(instance, drive(instance.services, routes, [0] * len(routes)))
    )


def _public(instance: Instance, tour: tours.Tour) -> Tour:
    return Tour(
        tuple(instance.task_ids[tour.ways // 2].tolist()),
        tuple((tour.ways % 2 == 1).tolist()),
        instance.costs.original(tour.cost),
    )


def _private(instance: Instance, tour: Tour) -> tours.Tour:
    if sorted(tour.tasks) != instance.task_ids.tolist() or len(tour.backwards) != len(instance):
        raise InputError("The tour must hold each task that can be reached, once.")
    tasks = np.searchsorted(instance.task_ids, ints(tour.tasks))
    return tours.measure_tour(instance, ints(2 * tasks + np.array(tour.backwards, dtype=bool)))
