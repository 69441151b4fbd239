"""No bound is false, with any option that touches cost, against a search over all walks."""

import math
import random
from dataclasses import replace

import cost_oracle
import pytest
from cost_oracle import FEATURES
from sampling import seeds

import arcroute
from arcroute import Fleet, InputError, Network, PlanError, Problem, Tasks, Vehicle

_NOISE = 1e-9


def assert_true(seed, features):
    """Say whether each plan is the best."""
    problem = cost_oracle.random_problem(seed, frozenset(features))
    routes = cost_oracle.routes(problem, with_penalties=False)
    left_out = {entry["task"] - 1 for entry in arcroute.inspect(problem)["unserved_tasks"]}
    tasks = frozenset(range(4)) - left_out
    optima = [cost_oracle.optimum(routes, tasks, most) for most in range(5)]
    best = optima[problem.fleet.count or 4]
    if problem.is_for_one_vehicle:
        best = next(filter(math.isfinite, optima), math.inf)
    proof = arcroute.bound(problem)
    assert proof.lower_bound <= best + _NOISE, (seed, features)
    assert arcroute.check(problem, proof)
    if math.isinf(best):
        return True
    plans = [
        arcroute.solve(problem, method=method, iterations=600, threads=1)
        for method in ("auto", "exact")
    ]
    for plan in plans:
        assert {entry.task for entry in plan.unserved} == left_out, (seed, features)
        assert plan.lower_bound <= best + _NOISE, (seed, features)
        assert best - _NOISE <= plan.cost <= (best + _NOISE if plan.optimal else math.inf)
    return "penalties" in features or all(plan.cost < best + 1e-3 for plan in plans)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_option_with_service_costs_by_direction(feature):
    assert assert_true(0, [feature, "service by direction"])


def test_options_in_random_company():
    cases = ((seed, random.Random(seed).sample(FEATURES, 2 + seed % 6)) for seed in seeds(12))
    found = [assert_true(*case) for case in cases]
    assert sum(found) >= 23 / 24 * len(found)


def ring(size, **service):
    nodes = list(range(size))
    network = Network(node_ids=nodes, tails=nodes, heads=[*nodes[1:], 0], costs=[10] * size)
    tasks = Tasks(links=nodes, nodes=[-1] * size, demands=[1] * size, **service)
    return Problem(network=network, tasks=tasks, fleet=Fleet.of(0))


def test_the_cheaper_way_round_is_found_and_proven(tmp_path):
    problem = ring(3, costs=[11, 19, 11], back_costs=[12, 12, 12])
    plan = arcroute.solve(problem, method="exact", iterations=500)
    assert (plan.cost, plan.optimal, arcroute.bound(problem).lower_bound) == (36, True, 36)
    plan.write(tmp_path / "plan.sol")
    assert arcroute.check(problem, tmp_path / "plan.sol").cost == 36
    faults = arcroute.check(ring(3, costs=[12] * 3, back_costs=[12, 13, 12]), plan).faults
    assert "route 1, step 2: the cost is given as 12, but is 13." in faults


def test_rounded_costs_by_direction_give_no_false_bound():
    """Costs round down to hundredths, which stretches the difference between the directions."""
    low, high = 1000.0099 + 1e-11, 1000.0101 + 1e-11
    problem = ring(40, costs=[low, high] * 20, back_costs=[high, low] * 20)
    network = replace(problem.network, costs=[1000] * 40)
    plan = arcroute.solve(replace(problem, network=network), method="exact", iterations=500)
    assert plan.lower_bound <= 20 * (low + high) == pytest.approx(plan.cost)


def test_a_shift_counts_the_time_of_the_direction_served():
    def within(shift):
        fleet = Fleet(vehicles=(Vehicle(depots=(0,), count=1, max_duration=shift),))
        return replace(ring(3, times=[30] * 3, back_times=[20, 20, 21]), fleet=fleet)

    assert arcroute.solve(within(61), iterations=2000).routes[0].times.tolist() == [21, 20, 20]
    with pytest.raises(PlanError, match="serving alone takes 61 s"):
        arcroute.solve(within(60))


def test_back_costs_need_costs():
    with pytest.raises(InputError, match="back_costs need costs"):
        ring(3, back_costs=[1] * 3)
