"""The paper's lower bounds on the cost of any plan."""

from fractions import Fraction

from arcroute.solver.approx.tours import Tours
from arcroute.solver.instance.instance import Instance


def _round_trips(instance: Instance) -> list[int]:
    """The cost of serving each task with a vehicle of its own."""
    required, home = instance.required, instance.depot_distances
    trips: list[int] = (home[required.tails] + required.costs + home[required.heads]).tolist()
    return trips


def delta(instance: Instance) -> Fraction:
    """δ(E*): half the sum of the tasks' round trips."""
    return Fraction(sum(_round_trips(instance)), 2)


def radial_bound(instance: Instance) -> int:
    """Each task's round trip, weighted by its share of a vehicle; 2δ(E*)/k for equal demands."""
    demands, capacity = instance.demands.values, instance.demands.capacity
    if k := instance.tasks_per_vehicle:
        demands, capacity = demands // demands[0], k
    elif not instance.demands.exact:
        demands, capacity = (demands - 1).clip(min=0), capacity + 1
    weighted = sum(map(int.__mul__, demands.tolist(), _round_trips(instance)))
    return -(-weighted // capacity)


def tree_bound(tours: Tours) -> int:
    """MST: the cheapest connected graph that holds the required edges and the depot."""
    return tours.tree.cost


def matching_bound(tours: Tours) -> int:
    """c(E*) + c(M): the cheapest graph of even degrees that holds the required edges."""
    instance, matching = tours.instance, tours.matching
    return instance.required.cost + max(instance.graph[matching.edges].cost - matching.slack, 0)
