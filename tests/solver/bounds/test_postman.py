"""Branch and cut for one vehicle, with no help from the search or the first bound."""

import math
import random
from dataclasses import replace

import numpy as np
import oracle
import pytest
import road_oracle
from sampling import seeds
from scipy.optimize import Bounds, LinearConstraint, milp

import arcroute
from arcroute import Problem
from arcroute.solver.bounds.claims import claims_for
from arcroute.solver.bounds.exact.postman import solve_postman
from arcroute.solver.bounds.stages import Stages
from arcroute.solver.instance.instance import Instance
from arcroute.solver.timing import Budget


def proven(problem):
    instance = Instance(problem)
    surcharge = int(instance.services.surcharges.sum())
    stages = Stages(instance, claims_for(instance), 0, lambda: None)
    stages.run(Budget(steps=0))
    steps = list(solve_postman(stages.planes, stages.settled, 10**9, Budget()))
    cost = min(instance.services.route_costs(r, [0]).sum() for r, _ in steps if r) + surcharge
    assert max(bound for _, bound in steps) == cost
    return instance.costs.original(int(cost))


def by_flows(problem):
    """An integer program of its own, in which a flow from the depot feeds every task."""
    network, links = problem.network, problem.tasks.links
    arcs = np.flatnonzero(np.isfinite(network.arc_costs))
    leaving = np.zeros((network.node_count, len(arcs)))
    leaving[network.arc_tails[arcs], np.arange(len(arcs))] += 1
    leaving[network.arc_heads[arcs], np.arange(len(arcs))] -= 1
    supply = -np.isin(np.arange(network.node_count), network.tails[links]).astype(float)
    supply[0] -= supply.sum()
    covering, same = (arcs // 2 == links[:, None]).astype(float), np.eye(len(arcs))
    rows = [
        LinearConstraint(np.c_[leaving, 0 * leaving], 0, 0),
        LinearConstraint(np.c_[0 * leaving, leaving], supply, supply),
        LinearConstraint(np.c_[covering, 0 * covering], 1),
        LinearConstraint(np.c_[len(links) * same, -same], 0),
    ]
    costs = np.r_[network.arc_costs[arcs], np.zeros(len(arcs))]
    is_whole = np.arange(len(costs)) < len(arcs)
    found = milp(
        costs, constraints=rows, integrality=is_whole, bounds=Bounds(0), options={"mip_rel_gap": 0}
    )
    return round(found.fun)


def test_against_brute_force():
    for seed in seeds(30):
        edges = oracle.random_edges(seed)
        assert proven(Problem.from_edges(edges, depot=0)) == oracle.optimum(edges), seed


def test_with_one_way_streets_against_brute_force():
    for seed in seeds(25):
        problem = replace(road_oracle.random_problem(seed, turns=False), fleet=arcroute.Fleet.of(0))
        if len(Instance(problem)):
            assert proven(problem) == road_oracle.optimum(problem)[0], seed


@pytest.mark.parametrize("kind", ["two-way", "windy", "mixed"])
def test_against_a_flow_model(kind):
    for seed in seeds(2):
        rng = random.Random(seed)
        problem = Problem.from_edges(oracle.grid_edges(5, seed, required=0.3), depot=0)
        network = problem.network
        # Only links between inner nodes become one-way, so that few tasks are cut off.
        is_inner = np.bincount(np.r_[network.tails, network.heads]) == 4
        one_way = is_inner[network.tails] & is_inner[network.heads]
        back = {
            "two-way": None,
            "windy": [rng.randint(20, 100) for _ in network.costs],
            "mixed": np.where(one_way, math.inf, network.costs),
        }[kind]
        problem = replace(problem, network=replace(network, back_costs=back))
        assert proven(problem) == by_flows(problem), seed


def test_a_default_solve_proves_a_postman_tour():
    problem = Problem.from_edges(oracle.grid_edges(9, 3, required=0.2), depot=0)
    assert arcroute.bound(problem, time_limit=600).lower_bound < proven(problem)
    assert arcroute.solve(problem, time_limit=600, threads=1).optimal
