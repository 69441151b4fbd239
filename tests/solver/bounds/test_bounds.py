"""Lower bounds, their certificates and the exact methods, against brute force."""

import itertools
import json
import math
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import fleet_oracle
import numpy as np
import oracle
import pytest
import road_oracle
from conftest import STORED
from samples import SPANISH
from sampling import seeds

import arcroute
from arcroute import Problem, _core
from arcroute.checker import scope_of
from arcroute.cli.progress import chart
from arcroute.model.arrays import ints
from arcroute.solver.bounds.certify import Certifier
from arcroute.solver.bounds.claims import Claims
from arcroute.solver.bounds.planes import CuttingPlanes
from arcroute.solver.bounds.program import Duals
from arcroute.solver.bounds.relaxation import Relaxation, node_sets
from arcroute.solver.bounds.separation import Separator
from arcroute.solver.instance.instance import Instance
from arcroute.solver.timing import Budget

BOUNDED = [f for f in fleet_oracle.FEATURES if f not in ("vehicles", "makespan", "unserved")]
GRID = Problem.from_edges(oracle.grid_edges(5), depot=0, capacity=4, unit_demand=True)


def proven(problem):
    proof = arcroute.bound(problem, time_limit=60)
    assert arcroute.check(problem, proof).lower_bound == proof.lower_bound
    return proof.lower_bound


@pytest.mark.parametrize("costs", [(0, 1, 2, 3, 5, 8, 13, 40), (0.1, 0.7, 2.25), (math.pi, 1 / 3)])
def test_plain_networks(costs):
    tight, tried = 0, seeds(15)
    for seed in tried:
        edges = oracle.random_edges(seed, demands=(1, 4), costs=costs)
        capacity = 4 + seed % 9
        bound = proven(Problem.from_edges(edges, depot=0, capacity=capacity))
        best = oracle.optimum(edges, capacity)
        assert bound <= best * (1 + 1e-14), seed
        tight += bound >= 0.9999 * best
    assert tight >= 2 / 3 * len(tried)


@pytest.mark.parametrize("size", [1, 2, 4, 7])
def test_fleets(size):
    shares, tried = [], seeds(len(BOUNDED) if size == 1 else 12)
    for seed in tried:
        chosen = (
            [BOUNDED[seed % len(BOUNDED)]]
            if size == 1
            else random.Random(seed).sample(BOUNDED, size)
        )
        problem = fleet_oracle.random_problem(seed, frozenset(chosen))
        if not arcroute.inspect(problem)["unserved"] and (best := fleet_oracle.optimum(problem)):
            shares.append(proven(problem) / best[-1])
    assert len(shares) >= len(tried) / 3
    assert max(shares) <= 1
    assert np.mean(shares) > 0.6


@pytest.mark.parametrize("seed", seeds(20))
def test_any_duals_give_a_valid_bound(seed):
    """So the method may stop at any moment."""
    problem, rng = road_oracle.random_problem(seed, turns=False), np.random.default_rng(seed)
    relaxation = Relaxation(Instance(problem))
    size = relaxation.graph.size
    if size > 1:
        sets = [rng.permutation(size - 1)[: rng.integers(1, size)] + 1 for _ in range(4)]
        cuts = relaxation.cuts(
            node_sets(size, np.cumsum([0, *map(len, sets)]), np.concatenate(sets))
        )
        duals = Duals(
            np.r_[0, rng.normal(2, 5, size - 1)], rng.normal(0, 5, size), rng.normal(3, 5, 4), cuts
        )
        claims = Claims(problem, scope_of(problem))
        claims.offer(Certifier(relaxation).certify(duals))
        assert claims.cost <= road_oracle.optimum(problem)[0]


def all_cuts(relaxation):
    nodes = range(1, relaxation.graph.size)
    sets = [s for count in nodes for s in itertools.combinations(nodes, count)]
    members = ints([node for some in sets for node in some])
    return relaxation.cuts(node_sets(len(nodes) + 1, np.cumsum([0, *map(len, sets)]), members))


@pytest.mark.parametrize("seed", range(6))
def test_a_thorough_run_leaves_no_cut_violated(seed):
    problem = Problem.from_edges(
        oracle.grid_edges(4, seed), depot=0, capacity=3 + seed, unit_demand=True
    )
    planes = CuttingPlanes(Relaxation(Instance(problem)), 0, lambda _: None)
    planes.run(Budget(), thorough=True)
    cuts = all_cuts(planes.relaxation)
    assert (cuts.edges @ planes.program.deadheads() > cuts.deadheads - 0.02).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_most_violated_capacity_cut(seed):
    problem = Problem.from_edges(oracle.grid_edges(3, seed), depot=0, capacity=2, unit_demand=True)
    relaxation = Relaxation(Instance(problem))
    deadheads = 1 + np.random.default_rng(seed).random(len(relaxation.graph)) / 4
    every, found = all_cuts(relaxation), Separator(relaxation, 0).most_violated(deadheads, Budget())
    worst = [max(cuts.deadheads - cuts.edges @ deadheads, default=0) for cuts in (every, found)]
    assert worst[1] == pytest.approx(max(worst[0], 0), abs=0.02)


@pytest.mark.parametrize("seed", range(30))
def test_the_lightest_odd_cut(seed):
    rng = np.random.default_rng(seed)
    (tails, heads), weights = rng.integers(8, size=(2, 14)), rng.integers(9, size=14)
    odd = ints(np.isin(range(8), rng.permutation(8)[:4]))

    def weight(nodes):
        return weights[np.isin(tails, nodes) != np.isin(heads, nodes)].sum()

    sets = (list(s) for size in range(1, 8) for s in itertools.combinations(range(1, 8), size))
    offsets, members = _core.odd_cuts(8, tails, heads, weights, odd, 99)
    found = np.split(members, offsets[1:-1])
    assert all(odd[nodes].sum() % 2 and 0 not in nodes for nodes in found)
    assert min(map(weight, found)) == min(weight(s) for s in sets if odd[s].sum() % 2)


@pytest.fixture(scope="module")
def proof():
    return arcroute.bound(GRID)


@pytest.mark.parametrize(
    ("forge", "flaw"),
    [
        (lambda p: {"lower_bound": p.lower_bound + 1}, "proves only"),
        (lambda p: {"multipliers": p.multipliers + 1000}, "more than that link costs"),
        (lambda p: {"multipliers": -p.multipliers}, "negative"),
        (lambda p: {"multipliers": p.multipliers * 0 + 2**61}, "too large"),
        (lambda p: {"heights": p.heights + 10**9}, "more than that link costs"),
        (lambda p: {"potentials": np.arange(len(p.nodes)) * 10**9}, "more than that link costs"),
        (lambda p: {"unit": p.unit * Fraction(10**18 + 1, 10**18)}, "more than that link costs"),
        (lambda p: {"runs": p.runs[:0]}, "proves only"),
        (lambda p: {"nodes": [99, *p.nodes[1:]]}, "does not exist"),
        (lambda p: {"nodes": [p.nodes[1], *p.nodes[1:]]}, "twice"),
    ],
)
def test_forgeries(proof, forge, flaw):
    verdict = arcroute.check(GRID, replace(proof, **forge(proof)))
    assert flaw in verdict.faults[0]
    assert verdict.lower_bound is None


def test_a_certificate_holds_only_for_its_problem(proof):
    assert not arcroute.check(replace(GRID, fleet=arcroute.Fleet.of(0, 9)), proof)


def test_saved_certificates(run, save, tmp_path):
    kite, path = save(SPANISH), tmp_path / "proof.json"
    bound = json.loads(run("bound", kite, "--capacity", 4, "--json", "-o", path).out)["lower_bound"]
    assert bound == json.loads(run("solve", kite, "--capacity", 4, "--json").out)["cost"]
    assert run("check", kite, path).out == f"Valid: no plan costs less than {bound}.\n"
    saved = json.loads(path.read_text())
    for change, status, words in (
        ({"lower_bound": bound + 1}, 1, "proves only"),
        ({"version": 3}, 2, "Upgrade"),
        ({"unit": "1/0"}, 2, '"unit" must be'),
        ({"heights": []}, 2, "one height"),
        ({"cuts": [{"multiplier": 1, "runs": [[1, 99]]}]}, 2, "outside its list"),
    ):
        result = run("check", kite, save(json.dumps(saved | change), "forged.json"))
        assert result.status == status
        assert words in result.out + result.err


def test_a_plan_carries_its_proof(tmp_path):
    plan = arcroute.solve(GRID, iterations=150_000, threads=1)
    assert plan.lower_bound > arcroute.solve(GRID, method="paper").lower_bound
    plan.write(path := tmp_path / "plan.json")
    saved = arcroute.read_plan(path)
    assert arcroute.check(GRID, saved).lower_bound == plan.lower_bound
    assert saved.history == plan.history
    assert plan.history[0].lower_bound < plan.history[-1].lower_bound == plan.lower_bound
    assert not arcroute.check(GRID, replace(saved, lower_bound=plan.lower_bound + 1))
    plan.write(tmp_path / "plan.html")
    assert (tmp_path / "plan.html").read_text("utf-8").count('stroke-width="2"/><text') == 2


def test_the_terminal_chart():
    rows = chart([arcroute.Progress(*now) for now in ((0, 20, 10), (1, 16, 14), (2, 16, 14))])
    assert [(row.count("*"), row.count("-")) for row in rows] == [
        (24, 0),
        (0, 0),
        (26, 0),
        (0, 26),
        (0, 0),
        (0, 24),
    ]


def exactly(problem):
    """With so few steps, the search leaves the work to the exact method."""
    plan = arcroute.solve(problem, method="exact", iterations=0, threads=1)
    assert plan.optimal
    return plan.cost


@pytest.mark.parametrize("capacity", [3, 5, 8, math.inf])
def test_exact_on_plain_networks(capacity):
    for seed in seeds(12):
        edges = oracle.random_edges(seed, demands=(1, 3))
        assert exactly(Problem.from_edges(edges, depot=0, capacity=capacity)) == oracle.optimum(
            edges, capacity
        )


@pytest.mark.parametrize("one_vehicle", [False, True])
def test_exact_with_one_way_streets(one_vehicle):
    for seed in seeds(20):
        problem = road_oracle.random_problem(seed, turns=False)
        if one_vehicle:
            problem = replace(problem, fleet=arcroute.Fleet.of(0, fixed_cost=seed % 2))
        assert exactly(problem) == road_oracle.optimum(problem)[0], seed


@pytest.mark.parametrize("seed", seeds(3))
def test_the_search_confirms_the_postman(seed):
    edges = oracle.grid_edges(7, seed, required=0.12)
    postman = Problem.from_edges(edges, depot=0, unit_demand=True)
    assert exactly(postman) == arcroute.solve(postman, iterations=20_000, threads=1).cost


def test_a_program_that_has_run_highs_with_more_threads():
    script = f"""if True:
        import arcroute, highspy
        problem = arcroute.read({str(STORED / "streets.csv")!r}, depot=1, capacity=90)
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 2)
        model.run()
        print(arcroute.solve(problem, method="paper").cost, arcroute.bound(problem).lower_bound)
    """
    problem = arcroute.read(STORED / "streets.csv", depot=1, capacity=90)
    alone = arcroute.solve(problem, method="paper").cost, arcroute.bound(problem).lower_bound
    assert (
        tuple(map(float, subprocess.check_output([sys.executable, "-c", script]).split())) == alone
    )
