"""Bounds on the cost, the vehicles and the makespan of jobs, against a search over all walks."""

import itertools
import json
import math
from dataclasses import replace

import jsonschema
import networkx as nx
import numpy as np
import pytest
import walk_oracle
from conftest import ROOT
from sampling import seeds
from test_compatibility import schema
from walk_oracle import NOISE

import arcroute
from arcroute import ANYWHERE, Fleet, Goal, Network, PlanError, Problem, Tasks, Vehicle
from arcroute.checker import scope_of
from arcroute.checker.proofs.cuts import Resource, charges_of
from arcroute.model.arrays import ints
from arcroute.model.plan.certificate import NO_CUTS
from arcroute.solver.bounds.certify import Certifier
from arcroute.solver.bounds.claims import Claims
from arcroute.solver.bounds.program import Duals
from arcroute.solver.bounds.relaxation import Relaxation, node_sets
from arcroute.solver.instance.instance import Instance

JOBS = len(seeds(48))


def claimed(bounds):
    return bounds.lower_bound, bounds.vehicles_bound, bounds.makespan_bound


def shares(bounds, optima, seed):
    """Of the optima, for the bounds that are given. None may be false."""
    pairs = list(zip(claimed(bounds), optima, strict=True))
    assert all(bound is None or bound <= best + NOISE for bound, best in pairs), seed
    return [
        math.nan if bound is None or not 0 < best < math.inf else bound / best
        for bound, best in pairs
    ]


def best_in_scope(problem, scope):
    least, served = walk_oracle.optima(problem), frozenset(np.flatnonzero(scope.served).tolist())
    optional = np.flatnonzero(scope.optional).tolist()
    extras = (some for size in range(5) for some in itertools.combinations(optional, size))
    return np.min([least(served | set(some), scope.most_routes or 4) for some in extras], axis=0)


def certificate_shares(seed):
    problem = walk_oracle.random_job(seed)
    proof = arcroute.bound(problem)
    assert claimed(arcroute.check(problem, proof)) == claimed(proof), seed
    return shares(proof, best_in_scope(problem, scope_of(problem)), seed)


def plan_shares(seed):
    problem = walk_oracle.random_job(seed)
    try:
        plan = arcroute.solve(problem, method="exact", iterations=200, threads=1)
    except PlanError as error:
        assert "bug" not in str(error), seed  # noqa: PT017
        return [math.nan] * 3
    served = frozenset(task for route in plan.routes for task in route.tasks.tolist())
    most = len(plan.routes) if problem.is_for_one_vehicle else 4
    if plan.certificate is None:  # The exact methods know the turn rules, and the oracle does not.
        return [math.nan] * 3
    return shares(plan, walk_oracle.optima(problem)(served, most), seed)


def assert_any_duals_are_true(seed):
    """The program's own duals only try the inequalities that it knows."""
    problem, rng = walk_oracle.random_job(seed), np.random.default_rng(seed)
    scope = scope_of(problem)
    claims, instance = (
        Claims(problem, scope),
        Instance(problem, ints(np.flatnonzero(~scope.served))),
    )
    measures = [
        ("time", None),
        ("distance", None),
        ("time", float(rng.integers(1, 40))),
        ("cost", None),
    ]
    for measure, shift in measures * 3 * bool(len(instance)):
        relaxation = Relaxation(instance, measure, shift)
        if (size := relaxation.graph.size) > 1:
            sets = [rng.permutation(size - 1)[: rng.integers(1, size)] + 1 for _ in range(3)]
            offsets = np.cumsum([0, *map(len, sets)])
            cuts = relaxation.cuts(node_sets(size, offsets, np.concatenate(sets)))
            scales = rng.choice([0, 1, 5], 3) / float(relaxation.weights.scale.unit)
            heights, potentials, multipliers = rng.random((3, size + 3)) * scales[:, None]
            duals = Duals(np.r_[0, heights[1:size]], potentials[:size], multipliers[:3], cuts)
            claims.offer(Certifier(relaxation).certify(duals), measure, shift)
    assert arcroute.check(problem, claims.certificate), seed
    shares(claims.certificate, best_in_scope(problem, scope), seed)


@pytest.mark.parametrize(("trial", "share"), [(certificate_shares, 1), (plan_shares, 0.75)])
def test_bounds_are_true_and_close(trial, share):
    found = np.array([trial(seed) for seed in range(int(JOBS * share))])
    assert (np.isfinite(found).sum(axis=0) >= 5).all()
    assert (np.nanmean(found, axis=0) > 0.8).all()


def test_any_duals_give_true_bounds():
    for seed in range(JOBS // 3):
        assert_any_duals_are_true(seed)


def test_heights_stand_for_the_cuts_of_their_pieces():
    for seed in range(40):
        rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(12, 15, seed)
        (tails, heads), links = np.transpose(graph.edges), np.flatnonzero(rng.random(15) < 0.6)
        demands, heights = rng.integers(0, 6, len(links)), rng.integers(0, 5, 12)
        problem = Problem(
            network=Network(node_ids=range(12), tails=tails, heads=heads, costs=[1] * 15),
            tasks=Tasks(links=links, nodes=[-1] * len(links), demands=demands),
            fleet=Fleet.of(0, 5),
        )
        expected = 0
        for level in range(1, 5):
            for piece in nx.connected_components(graph.subgraph(np.flatnonzero(heights >= level))):
                if (inside := np.isin([tails[links], heads[links]], [*piece]).sum(axis=0)).any():
                    trips = max(math.ceil(demands[inside > 0].sum() / 5), 1)
                    expected += 2 * trips - (inside == 1).sum()
        proof = replace(NO_CUTS, nodes=range(12), heights=heights, potentials=0 * heights)
        served, load = np.full(len(links), True), Resource(demands, 5)
        assert charges_of(problem, served, [load], proof).total == expected, seed


def street(vehicle, goal="distance", tasks=(3, 3, 3), **fleet):
    """Nodes 0 to 4 in a row, 10 apart, and a ring road of 100. Serving takes 20."""
    network = Network(
        node_ids=range(5), tails=range(5), heads=[1, 2, 3, 4, 0], costs=[10, 10, 10, 10, 100]
    )
    count = len(tasks)
    return Problem(
        network=network,
        tasks=Tasks(links=tasks, nodes=[-1] * count, demands=[1] * count, times=[20] * count),
        fleet=Fleet(vehicles=(vehicle,), **fleet),
        goal=Goal(minimize=goal),
    )


@pytest.mark.parametrize(
    ("problem", "bounds"),
    [
        # To the dump at the far end and home, with a loop for the second load and the third.
        (street(Vehicle(depots=(0,), capacity=1), dumps=(4,)), (120, None, None)),
        # A shift holds the 70 of driving and one task, so each has a route of its own.
        (street(Vehicle(depots=(0,), max_duration=95), "vehicles"), (160, 3, None)),
        (street(Vehicle(depots=(0,), count=3), "makespan"), (100, None, 90)),
        (street(Vehicle(depots=(ANYWHERE,), end=ANYWHERE), tasks=(0, 3)), (40, None, None)),
        (street(Vehicle(depots=(1,), end=ANYWHERE), tasks=(0, 3)), (50, None, None)),
    ],
)
def test_worked_examples(problem, bounds):
    assert claimed(arcroute.bound(problem)) == bounds
    plan = arcroute.solve(problem, method="exact", iterations=500, threads=1)
    assert (claimed(plan), plan.gap, plan.optimal) == (bounds, 0, True)


@pytest.fixture(scope="module")
def shifts():
    problem = street(Vehicle(depots=(0,), max_duration=95), "vehicles")
    return problem, arcroute.solve(problem, method="exact", iterations=500, threads=1)


def test_forged_claims(shifts):
    problem, plan = shifts
    proof, (*_, lemma) = plan.certificate, plan.certificate.lemmas
    for forged, flaw in (
        (replace(proof, lemmas=()), "on the vehicles of 3, but proves only 1"),
        (replace(proof, lemmas=(replace(lemma, shift=50),)), "on the vehicles of 3"),
        (replace(proof, lemmas=(replace(lemma, unit=2 * lemma.unit),)), "more than that link"),
        (replace(proof, makespan_bound=500), "on the makespan of 500"),
        (replace(plan, vehicles_bound=4), "vehicles_bound of 4 is above its own 3"),
        (replace(plan, makespan_bound=91), "makespan_bound of 91 is above its own 90"),
        (replace(plan, vehicles_bound=2), "is called optimal"),
        (replace(plan, certificate=replace(proof, lemmas=(), vehicles_bound=1)), "proves only 1"),
    ):
        assert flaw in arcroute.check(problem, forged).faults[0]


def test_saved_lemmas(shifts, tmp_path):
    problem, plan = shifts
    plan.write(path := tmp_path / "plan.json")
    saved = arcroute.read_plan(path)
    assert claimed(saved) == claimed(arcroute.check(problem, saved)) == (160, 3, None)
    jsonschema.validate(document := json.loads(path.read_text()), schema("plan"))
    for key, value in ("measure", "cost"), ("shift", 0):
        lemmas = [document["certificate"]["lemmas"][0] | {key: value}]
        path.write_text(
            json.dumps(document | {"certificate": document["certificate"] | {"lemmas": lemmas}})
        )
        with pytest.raises(arcroute.InputError, match=f"lemma 1: The {key} of a lemma"):
            arcroute.read_plan(path)


def test_the_commands_state_the_bound_of_the_goal(run, tmp_path):
    job, path = ROOT / "examples/gritting.toml", tmp_path / "proof.json"
    bound = json.loads(run("bound", job, "--time-limit", 0.5, "--json", "-o", path).out)
    assert "or has a makespan under" in run("check", job, path).out
    assert "for the longest route (gap" in run("solve", job, "--iterations", 3000).out
    plan = json.loads(run("solve", job, "--iterations", 3000, "--json").out)
    assert 0 < bound["makespan_bound"] <= plan["makespan"]
    assert plan["gap"] == pytest.approx(plan["makespan"] / plan["makespan_bound"] - 1)
