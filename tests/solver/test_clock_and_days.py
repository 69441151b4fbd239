"""The search under the clock and the calendar."""

import math
import random
from collections import Counter
from dataclasses import replace

import fleet_oracle
import numpy as np
import oracle
import pytest
import schedule_oracle
from conftest import ROOT
from sampling import seeds
from schedule_oracle import FEATURES

import arcroute
from arcroute import Break, Cycle, Fleet, Interval, PlanError, Problem, Vehicle, Windows, over_days
from arcroute.model.arrays import ints
from arcroute.solver.instance.timetable import Steps, schedule

TOWN = ROOT / "examples" / "town.geojson"
WEEK = Cycle(("Mon", "Tue", "Wed", "Thu", "Fri"), (0, 1, 2, 3, 4))


@pytest.fixture
def cheapest(monkeypatch):
    """Even days may cost nothing."""
    monkeypatch.setattr("arcroute.solver.search.driver._EVEN_DAYS", (1, 1))


def assert_optimal(seed, features):
    return fleet_oracle.assert_optimal(schedule_oracle.random_problem(seed, features), 9000)


def test_the_scheduler_ends_as_soon_as_any_choice_of_pauses():
    kept = 0
    for seed in range(120):
        rng = random.Random(seed)
        steps = [(rng.randint(1, 5), []) for _ in range(rng.randint(2, 6))]
        for index, (_, windows) in enumerate(steps):
            if rng.random() < 0.4:
                times = sorted(rng.sample(range(3 * index, 3 * index + 22), rng.choice([2, 4])))
                windows += zip(times[::2], times[1::2], strict=True)
        rests = [(rng.randint(1, 5), rng.randint(5, 11)) for _ in range(rng.randint(0, 2))]
        meals = [(rng.randint(1, 3), at + 2, at + rng.randint(2, 7)) for at in (0, 11)]
        meals, start = meals[: rng.randint(0, 2)], rng.randint(0, 5)
        windows = np.reshape([window for _, own in steps for window in own], (-1, 2))
        native = Steps(
            ints([duration for duration, _ in steps]),
            ints(np.cumsum([0, *(len(own) for _, own in steps)])),
            *map(ints, windows.T),
            ints(np.reshape(rests, (-1, 2))),
            ints(np.reshape(meals, (-1, 3))),
        )
        end, late, _, _ = schedule(native, start)
        assert (math.inf if late else end) == schedule_oracle.soonest_end(
            steps, start, rests, meals
        )
        kept += not late
    assert 40 < kept < 115


@pytest.mark.parametrize("feature", FEATURES)
def test_each_rule(cheapest, feature):
    assert np.mean([assert_optimal(seed, [feature]) for seed in seeds(3)]) >= 1 / 3


@pytest.mark.parametrize(("new", "old"), [(2, 1), (3, 3), (6, 2), (2, 6)])
def test_combinations(cheapest, new, old):
    def features(rng):
        return rng.sample(FEATURES, new) + rng.sample(fleet_oracle.FEATURES, old)

    cases = ((seed, features(random.Random(seed * new + old))) for seed in seeds(10))
    assert np.mean([assert_optimal(*case) for case in cases]) >= 0.2


def line(**fleet):
    """Two streets of ten minutes, out from the depot."""
    problem = Problem.from_edges([(0, 1, 600), (1, 2, 600)], depot=0)
    vehicle = Vehicle(depots=(0,), count=1, start=6 * 3600)
    return replace(problem, fleet=Fleet(vehicles=(vehicle,), **fleet))


def test_a_later_start_is_offered_as_far_as_the_windows_allow():
    for closes, later in (12, 7 * 3600 - 600), (6.5, 6 * 3600 + 1200):
        windows = Windows(tasks=[0, 1], opens=[0, 7 * 3600], closes=[closes * 3600, 7 * 3600 + 600])
        plan = arcroute.solve(replace(line(), windows=windows), iterations=500)
        assert (plan.waiting, plan.duration, plan.routes[0].later_start) == (3000, 5400, later)


def test_a_long_wait_is_the_break_and_a_short_one_is_made_into_it():
    problem = line(breaks=(Break(900, after=1800),))
    for opens, waiting, resting in (1800, 1200, 0), (900, 0, 900):
        windows = Windows(tasks=[1], opens=[6 * 3600 + opens], closes=[math.inf])
        (route,) = arcroute.solve(replace(problem, windows=windows), iterations=500).routes
        assert route.cost == 2400
        assert route.waiting + route.breaks.sum() <= waiting + resting
        assert route.duration <= 3600


def test_windows_out_of_reach_are_named_with_their_minutes():
    windows = Windows(tasks=[1], opens=[0], closes=[6 * 3600 + 900])
    problem = replace(line(), windows=windows)
    with pytest.raises(PlanError, match=r"misses 1 to 2 by 5 min"):
        arcroute.solve(problem, iterations=10)
    problem = replace(problem, goal=replace(problem.goal, allow_unserved=True))
    assert [entry.task for entry in arcroute.solve(problem, iterations=500).unserved] == [1]


def test_a_window_that_only_the_way_along_other_tasks_keeps_is_not_refused():
    problem = Problem.from_edges([(0, 1, 10, 0), (0, 2, 6, 1), (2, 1, 6, 1), (1, 3, 1, 1)], depot=0)
    network = replace(problem.network, times=np.repeat([1200, 60, 60, 60], 2))
    problem = replace(problem, network=network, windows=Windows(tasks=[2], opens=[0], closes=[600]))
    assert arcroute.solve(problem, iterations=2000).routes[0].tasks.tolist() == [0, 1, 2]


def test_windows_that_clash_are_named_once_for_each_street():
    problem = Problem.from_edges([(0, 1, 600), (0, 2, 600)], depot=0)
    windows = Windows(tasks=[0, 1], opens=[0, 0], closes=[6 * 3600 + 700] * 2)
    with pytest.raises(PlanError, match=r"windows are missed on 0 to . by 19 min\. More time"):
        arcroute.solve(replace(problem, fleet=line().fleet, windows=windows), iterations=500)


def test_of_two_plans_at_one_cost_that_with_less_waiting_wins():
    ring = Problem.from_edges([(0, 1, 600), (1, 2, 600), (2, 0, 600)], depot=0)
    for task in 0, 2:
        windows = Windows(tasks=[task], opens=[6 * 3600 + 1200], closes=[math.inf])
        plan = arcroute.solve(replace(ring, fleet=line().fleet, windows=windows), iterations=500)
        assert (plan.cost, plan.waiting) == (1800, 0)


def test_spare_vehicles_give_a_plan_without_a_search():
    problem = Problem.from_edges(oracle.grid_edges(5), depot=0)
    count, rng = len(problem.tasks), np.random.default_rng(0)
    opens = rng.integers(800, 1500, count)
    problem = replace(problem, windows=Windows(tasks=range(count), opens=opens, closes=opens + 100))
    assert not arcroute.solve(problem, iterations=0).unserved


def busy_grid(size, vehicles=None):
    """With every rule. A third of the streets need two visits, and each two share their days."""
    problem = Problem.from_edges(oracle.grid_edges(size), depot=0, capacity=120)
    count, rng = len(problem.tasks), np.random.default_rng(size)
    timed = np.sort(rng.choice(count, count // 10, replace=False))
    fleet = Fleet(
        vehicles=(Vehicle(depots=(0,), count=vehicles, capacity=120, start=0, max_duration=3500),),
        dumps=(5, 9),
        dump_time=10,
        dump_hours=((Interval(300, 3300),), (Interval(0, 1200),)),
        breaks=(Break(60, after=1100), Break(100, between=Interval(1000, 1500))),
    )
    windows = Windows(
        tasks=np.repeat(timed, 2),
        opens=np.tile([0, 900], len(timed)),
        closes=np.tile([600, math.inf], len(timed)),
    )
    groups = np.arange(count) // 2
    patterns = [[9, 18] if g % 3 == 0 else [1, 2, 4, 8, 16] for g in range(groups[-1] + 1)]
    return over_days(
        replace(problem, fleet=fleet, windows=windows), WEEK, groups, patterns, builds_up=True
    )


@pytest.mark.parametrize("regions", [False, True])
def test_every_rule_at_once_improves_and_repeats_on_threads(monkeypatch, regions):
    monkeypatch.setattr("arcroute.solver.search.driver._MAX_WHOLE", 0 if regions else 2000)
    monkeypatch.setattr("arcroute.solver.search.regions._REGION", 30)
    problem, seen = busy_grid(9), []
    plan, again = (
        arcroute.solve(problem, iterations=8000, threads=2, progress=seen.append) for _ in range(2)
    )
    assert [route.walk for route in plan.routes] == [route.walk for route in again.routes]
    assert plan.cost < 0.97 * arcroute.solve(problem, iterations=200, threads=1).cost
    assert plan.cost <= seen[-1].cost < 1.02 * plan.cost  # The regions' scores add up.
    assert plan.vehicles <= math.ceil(len(plan.routes) / 5) + 1
    assert sum(route.breaks.sum() for route in plan.routes) > 0


def test_an_earlier_plan_keeps_its_days_and_its_hours():
    problem = busy_grid(9)
    earlier = arcroute.solve(problem, iterations=4000, threads=1)
    again = arcroute.solve(problem, iterations=0, start_from=earlier)
    assert again.cost <= earlier.cost
    assert [route.day for route in again.routes] == [route.day for route in earlier.routes]


def test_a_plan_of_one_day_can_start_a_week():
    earlier = arcroute.solve(
        Problem.from_edges(oracle.grid_edges(9), depot=0, capacity=120), iterations=500
    )
    assert not arcroute.solve(busy_grid(9), iterations=4000, start_from=earlier).unserved


def test_days_need_about_the_same_number_of_vehicles():
    problem = Problem.from_edges(oracle.grid_edges(7), depot=0, capacity=30)
    groups = np.arange(len(problem.tasks)) // 2
    week = over_days(problem, WEEK, groups, [[1, 2, 4, 8, 16]] * (groups[-1] + 1))
    plan = arcroute.solve(week, iterations=20_000, threads=1)
    assert len(plan.routes) > 7
    assert plan.vehicles <= math.ceil(len(plan.routes) / 5) + 1


def test_a_higher_price_changes_fewer_days():
    problem = Problem.from_edges(oracle.grid_edges(7), depot=0, capacity=60)
    groups = np.arange(count := len(problem.tasks))
    plans = [
        arcroute.solve(
            over_days(
                problem, WEEK, groups, [[1, 2, 4, 8, 16]] * count,
                usual=1 << groups % 5, change_price=price,
            ),
            iterations=10_000,
            threads=1,
        )
        for price in (0, 30, 10**9)
    ]  # fmt: skip
    assert plans[0].changed_days > plans[1].changed_days > plans[2].changed_days == 0
    assert plans[0].cost < plans[1].cost < plans[2].cost


def test_each_day_is_a_zone_of_the_map():
    options = {"depot": "45.0037,-30.0015", "service": "each-side", "days": "Mon-Fri"}
    problem = arcroute.read(TOWN, capacity=4000, **options)
    plan = arcroute.solve(problem, iterations=20_000, threads=1)
    days = {}
    for route in plan.routes:
        for ends in problem.task_ends():
            for node in ends[route.tasks].tolist():
                days.setdefault(node, set()).add(route.day)
    assert np.mean([len(own) > 1 for own in days.values()]) < 0.4
    routes = Counter(route.day for route in plan.routes)
    assert len(routes) == 5
    assert max(routes.values()) - min(routes.values()) <= 1
