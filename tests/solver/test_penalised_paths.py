"""Runs of arcs that carry a penalty, such as a U-turn through a median."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import road_oracle

import arcroute
from arcroute import Fleet, InputError, Network, Problem, Tasks, Turns, Vehicle
from arcroute.solver.finish.straighten import Straightener


def with_turns(pairs, bend=lambda before, after: 0, **paths):
    """Links of cost 1 and free turns, but no U-turn."""
    tails, heads = zip(*pairs, strict=True)
    nodes = range(max(*tails, *heads) + 1)
    network = Network(node_ids=nodes, tails=tails, heads=heads, costs=[1] * len(pairs))
    allowed = [(a, b) for a, b in road_oracle.all_turns(network) if a != b ^ 1]
    (before, after), zeros = zip(*allowed, strict=True), [0] * len(allowed)
    bends = list(itertools.starmap(bend, allowed))
    turns = Turns(
        from_arcs=before, to_arcs=after, costs=zeros, penalties=zeros, bends=bends, **paths
    )
    return replace(network, turns=turns)


def ring(penalised, dumps=()):
    """Arcs 0, 2, 4, 6 and 8, which must be served in this order."""
    network = with_turns([(n, (n + 1) % 5) for n in range(5)], penalised_paths=penalised)
    tasks = Tasks(links=range(5), nodes=[-1] * 5, demands=[1] * 5, directions=[1] * 5)
    fleet = Fleet(vehicles=(Vehicle(depots=(0,), count=1),), dumps=dumps, ends_empty=False)
    return Problem(network=network, tasks=tasks, fleet=fleet)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_search_reaches_the_optimum_with_penalised_paths(method):
    for seed in range(12):
        problem = road_oracle.random_problem(seed, turns=True, penalised=True)
        plan = arcroute.solve(problem, method=method, iterations=2000, threads=1)
        assert plan.cost + plan.penalty == road_oracle.optimum(problem)[0], seed
        assert plan.lower_bound <= plan.cost


def test_paths_that_overlap_all_count_and_the_checker_adds_them_up():
    problem = ring({(0, 2, 4, 6): 1, (2, 4, 6): 0.25, (4, 6, 8): 0.5, (6, 8, 0): 8})
    seen = []
    plan = arcroute.solve(problem, iterations=100, progress=seen.append)
    assert (plan.cost, plan.penalty, seen[-1].cost) == (5, 1.75, 6.75)
    assert arcroute.check(ring({(2, 4, 6): 2}), plan).faults == (
        "route 1: the penalty is given as 1.75, but is 2.",
    )


def test_a_dump_ends_a_path():
    plan = arcroute.solve(ring({(0, 2, 4): 9}, dumps=(2,)), iterations=2000)
    assert (plan.cost, plan.penalty) == (5, 0)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ({(0, 2): 1}, "three or more"),
        ({(0, 2, 4): -1}, "path 1: penalty -1 is negative"),
        ({(0, 2, 6): 1}, "starts at its end"),
        ({(0, 2, 99): 1}, "open arc"),
    ],
)
def test_a_bad_path_is_refused(paths, message):
    with pytest.raises(InputError, match=message):
        ring(paths)


@pytest.mark.parametrize("rule", [{"banned_paths": ((5, 3, 8),)}, {}])
def test_straightening_gives_up_only_the_change_that_makes_a_path(rule):
    """A street with a loop at each of two nodes. Both loops are straighter the other way round."""
    pairs = [(0, 1), (1, 2), (2, 3), (3, 1), (1, 4), (4, 5), (5, 6), (6, 4), (4, 7)]
    network = with_turns(
        pairs,
        lambda before, after: (before, after) in {(0, 2), (8, 10)},
        **rule or {"penalised_paths": {(5, 3, 8): 9}},
    )
    turns, arcs = network.turns, 2 * np.arange(9)
    straightener = Straightener(network, turns, np.ones(18, int), np.zeros(len(turns), int))
    codes = straightener.straighten(arcs, np.zeros(9, bool), math.inf)
    assert (arcs[codes // 2] ^ codes % 2).tolist() == [0, 2, 4, 6, 8, 15, 13, 11, 16]
