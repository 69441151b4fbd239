"""Moves and locks on tiny jobs, against all their possible routes."""

import random
from collections import Counter
from functools import cache

import fleet_oracle
import pytest
import schedule_oracle
from sampling import seeds

import arcroute

SEEDS = seeds(4)
QUICK = {"iterations": 400, "threads": 1}


@cache
def solved(seed):
    """The first job of this seed's that has a plan of several routes."""
    rng = random.Random(seed)
    while True:
        features = set(rng.sample(fleet_oracle.FEATURES, 3))
        if seed % 2:
            features |= set(rng.sample(schedule_oracle.FEATURES, 2))
        oracle = schedule_oracle if seed % 2 else fleet_oracle
        try:
            problem = oracle.random_problem(rng.random(), features)
            plan = arcroute.solve(problem, **QUICK)
            if len(plan.routes) > 1 and not arcroute.inspect(problem)["unserved"]:
                return problem, plan
        except (arcroute.PlanError, arcroute.InputError):
            pass


def demands_of(problem, plan):
    demands, calendar = dict(enumerate(problem.tasks.demands)), problem.calendar
    if calendar and calendar.daily_demands is not None:
        dates = {t: calendar.cycle.offsets[r.day] for r in plan.routes for t in r.tasks.tolist()}
        for task, date in dates.items():
            others = [d for t, d in dates.items() if calendar.series[t] == calendar.series[task]]
            if len(set(others)) < len(others):
                return None
            gap = min((date - other - 1) % calendar.cycle.length + 1 for other in others)
            demands[task] = calendar.daily_demands[task] * gap
    return demands


def least_cost(problem, route, demands):
    """Of the routes that serve just its tasks and keep every rule, or None."""
    vehicle, tasks = problem.fleet.vehicles[route.vehicle], frozenset(route.tasks.tolist())
    depot = problem.network.find(route.starts[0])
    depot = depot if depot in vehicle.depots else arcroute.ANYWHERE
    every = fleet_oracle.Driver(problem, vehicle).routes(depot, {t: demands[t] for t in tasks})
    return min((cost for own, cost, _ in every if own == tasks), default=None)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_move_orders_its_routes_at_the_least_cost_and_can_be_undone(seed, tmp_path):
    rng, (problem, plan) = random.Random(seed), solved(seed)
    source, target = rng.sample(range(len(plan.routes)), 2)
    task = rng.choice(plan.routes[source].tasks.tolist())
    try:
        edit = arcroute.move(problem, plan, [task], route=target, time_limit=20)
    except arcroute.InputError as error:
        # Only where one-way streets or several depots leave no way at all.
        assert "cannot be served by this route" in str(error)  # noqa: PT017
        assert not problem.network.is_symmetric or problem.network.turns_matter
        return
    verdict, demands = arcroute.check(problem, edit.plan), demands_of(problem, edit.plan)
    assert verdict.valid == (not edit.faults)
    assert not [fault for fault in verdict.faults if "is given as" in fault]
    assert verdict.cost == edit.plan.cost
    assert verdict.valid or edit.plan.lower_bound is None
    for index, (route, origin) in enumerate(zip(edit.plan.routes, edit.origins, strict=True)):
        before = plan.routes[origin]
        assert (route.vehicle, route.day) == (before.vehicle, before.day)
        assert (route is before) == (index not in edit.changed)
        assert set(route.tasks) == set(before.tasks) - {task} | (
            {task} if origin == target else set()
        )
        if origin not in (source, target):
            assert route.walk == before.walk
        elif demands and (least := least_cost(problem, route, demands)) is not None:
            assert route.cost + route.penalty == least
            own = [f for f in edit.faults if f.startswith(f"route {index + 1}")]
            assert all("beats" in fault for fault in own)

    edit.plan.write(tmp_path / "draft.json")
    draft = arcroute.read_plan(tmp_path / "draft.json")
    assert arcroute.check(problem, draft).faults == verdict.faults
    assert arcroute.check(
        problem, arcroute.solve(problem, start_from=draft, iterations=4000, threads=1)
    )
    if source in edit.origins:
        back = arcroute.move(problem, draft, [task], route=source, time_limit=20)
        assert not back.faults
        assert arcroute.check(problem, back.plan)


def test_the_bound_of_a_smaller_vehicle_is_not_kept_for_a_larger():
    edges = [(0, 1, 5, 1), (1, 2, 5, 1), (2, 0, 5, 1), (2, 3, 4, 1), (3, 0, 6, 1)]
    small, large = (arcroute.Problem.from_edges(edges, depot=0, capacity=c) for c in (2, 9))
    plan = arcroute.solve(small, **QUICK)
    assert (plan.cost, plan.lower_bound) == (40, 40)
    moved = arcroute.move(large, plan, [], route=0).plan
    # One route serves all five, and drives from 2 to 0 once more.
    assert (moved.lower_bound or 0) <= 25 + 5
    assert not moved.optimal


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_is_as_good_as_it_was_beside_a_locked_route(seed):
    rng, (problem, plan) = random.Random(seed), solved(seed)
    index, saved = rng.randrange(len(plan.routes)), []
    found = arcroute.solve(
        problem, start_from=plan, lock=[index], checkpoint=saved.append, checkpoint_every=0, **QUICK
    )
    (number,) = found.details["locked"]
    assert number == min(index + 1, len(found.routes))
    assert found.routes[number - 1].walk == plan.routes[index].walk
    assert all(arcroute.check(problem, own) for own in [*saved, found])

    def value(own):
        served = {task for route in own.routes for task in route.tasks}
        price = own.changed_days * problem.calendar.change_price if own.changed_days else 0
        vehicles = max(Counter(route.day for route in own.routes).values())
        cost = own.cost + own.penalty + price
        return fleet_oracle.value_of(problem, served, vehicles, cost, own.makespan or 0)

    assert fleet_oracle.optimum(problem) <= value(found) <= value(plan)
    assert found.lower_bound in (None, plan.lower_bound)
