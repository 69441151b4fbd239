"""The rural postman problem, exactly."""

from collections.abc import Iterator

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.bounds.exact.branching import BranchAndCut
from arcroute.solver.bounds.exact.one_way import OneWayPostman
from arcroute.solver.bounds.exact.two_way import TwoWayPostman
from arcroute.solver.bounds.planes import CuttingPlanes
from arcroute.solver.bounds.relaxation import Relaxation
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.timing import Budget


def is_postman(instance: Instance) -> bool:
    """Whether one walk from the depot may serve all, with no rule but one-way streets."""
    return instance.routes_join_freely and instance.fits_one_vehicle


def solve_postman(
    planes: CuttingPlanes, base: int, known: int, budget: Budget
) -> Iterator[tuple[Routes | None, int]]:
    """Yield each better tour or bound. `base` is the cost that the relaxation leaves out, and
    `known` that of a plan; costs are the instance's."""
    relaxation = planes.relaxation
    if not len(relaxation.graph):
        yield _tour(relaxation, ints([])), base
        return
    is_directed = relaxation.is_directed
    formulation = (OneWayPostman if is_directed else TwoWayPostman)(relaxation, planes.separator)
    search = BranchAndCut(formulation, known - base, budget)
    best = search.best
    for bound in search.run():
        routes = None
        if search.best is not best:
            best = search.best
            routes = _tour(relaxation, best if is_directed else ints(formulation.deadheads(best)))
        yield routes, base + bound


def _tour(relaxation: Relaxation, values: Ints) -> Routes:
    """The tasks in the order of an Euler tour, on the network with its bridges back in place."""
    instance, network = relaxation.instance, relaxation.instance.problem.network
    links, count = relaxation.links, len(relaxation.links)
    on_link = instance.links != NONE
    arcs = 2 * instance.links
    if relaxation.is_directed:
        extra = np.repeat(np.r_[2 * links, 2 * links + 1], values[: 2 * count])
        allowed, turned = instance.directions, values[2 * count :].copy()
        arcs += on_link & ~allowed[:, 0]
        for task in np.flatnonzero(allowed.all(axis=1) & (relaxation.task_edges != NONE)).tolist():
            arcs[task] += turned[relaxation.task_edges[task]] > 0
            turned[relaxation.task_edges[task]] -= 1
    else:
        extra = np.repeat(2 * links, values[:count])

    bridges = relaxation.bridge_links
    passes = np.bincount(arcs[on_link], minlength=2 * network.link_count).reshape(-1, 2)[bridges]
    lacking = np.maximum(passes.max(axis=1, keepdims=True), 1) - passes
    extra = np.r_[extra, np.repeat((2 * bridges[:, None] + [0, 1]).ravel(), lacking.ravel())]
    tails, heads = instance.required.tails.copy(), instance.required.heads.copy()
    tails[on_link] = network.arc_tails[arcs[on_link]]
    heads[on_link] = network.arc_heads[arcs[on_link]]
    tails, heads = np.r_[tails, network.arc_tails[extra]], np.r_[heads, network.arc_heads[extra]]
    edges = _core.euler_tour(
        network.node_count, tails, heads, instance.depot, relaxation.is_directed
    )
    return best_ways(instance.services, [edges[edges < 2 * len(instance)] // 2], [0])
