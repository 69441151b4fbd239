"""Algorithm 1, and what it proves."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from arcroute.solver.approx import bounds, ratios
from arcroute.solver.approx.pairing import paired_trips, single_trips
from arcroute.solver.approx.partition import jitp, optimal_partition
from arcroute.solver.approx.tours import Tour, Tours
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes


@dataclass(frozen=True)
class Approximation:
    """Routes, a lower bound, and the ratio that the theory promises for the instance's kind.

    Where the theory's conditions hold, the bound is at least the routes' cost over the ratio. So
    a plan has the guarantee exactly if it costs at most `ratio * lower_bound`, and that one test
    also covers rounded costs, inexact matchings and direct networks.
    """

    routes: Routes
    lower_bound: int
    ratio: Fraction
    figures: dict[str, int | Fraction]


def approximate(tours: Tours) -> Approximation:
    """Partition the cheaper of two rural postman tours (Zhao and Xiao, Algorithm 1)."""
    instance = tours.instance
    h1, h2 = tours.tree_first, tours.matching_first
    figures = {"h1": h1.cost, "h2": h2.cost}
    k = instance.tasks_per_vehicle
    if k == 1 or (k == 2 and not tours.hurry()):
        routes = single_trips(instance) if k == 1 else paired_trips(instance)
        return _conclude(tours, routes, Fraction(1), instance.cost(routes), figures)
    return _partition(tours, min(h1, h2, key=lambda tour: tour.cost), figures)


def approximate_with_h1(tours: Tours) -> Approximation:
    """Partition H1 (Jansen). The paper's last section proves Algorithm 1's ratio for this too."""
    return _partition(tours, tours.tree_first, {"h1": tours.tree_first.cost})


def _partition(tours: Tours, tour: Tour, figures: dict[str, int]) -> Approximation:
    instance = tours.instance
    k = instance.tasks_per_vehicle
    routes = jitp(instance, tour, k) if k else optimal_partition(instance, tour)

    ratio = _ratio(instance)
    # The proof for unequal demands takes each of them to be a whole number from 1.
    positive = instance.demands.exact and bool(np.all(instance.demands.values > 0))
    proven = tours.exact and (positive or instance.fits_one_vehicle)
    implied = math.ceil(instance.cost(routes) / ratio) if proven else 0
    return _conclude(tours, routes, ratio, implied, figures)


def _ratio(instance: Instance) -> Fraction:
    if instance.fits_one_vehicle:
        return Fraction(1) if is_connected(instance) else Fraction(3, 2)
    k = instance.tasks_per_vehicle
    if k is None:
        return max(ratios.general_ratio(instance.demands.capacity), Fraction(3, 2))
    if k <= 2:
        return ratios.jansen_ratio(k)
    return ratios.node_ratio(k) if instance.on_nodes_only else ratios.paper_ratio(k)


def is_connected(instance: Instance) -> bool:
    """Whether the required edges and the depot form one piece: the Chinese postman's case."""
    component = instance.required.components()
    return bool(np.all(component[instance.required.tails] == component[instance.depot]))


def _conclude(
    tours: Tours, routes: Routes, ratio: Fraction, implied_bound: int, figures: dict[str, int]
) -> Approximation:
    lower = {
        "mst": bounds.tree_bound(tours),
        "radial_bound": bounds.radial_bound(tours.instance),
        "matching_bound": bounds.matching_bound(tours),
    }
    return Approximation(
        routes,
        max(implied_bound, *lower.values()),
        ratio,
        {**figures, "delta": bounds.delta(tours.instance), **lower},
    )
