"""Districts under each rule, measured from the routes themselves."""

import json
import random
import threading
from collections import Counter
from dataclasses import replace

import maps
import numpy as np
import pytest
from samples import SPANISH

import arcroute
from arcroute import Goal, InputError, PlanError
from arcroute.solver import timing
from arcroute.solver.districts import groups
from arcroute.solver.districts.annealing import Annealing
from arcroute.solver.finish.finisher import Finisher

SIDE, STEPS = 11, 12_000
MIDDLE, CORNER, FAR = maps.point(500, 500), maps.point(0, 0), maps.point(1000, 1000)
RULES = {
    "capacity": {"capacity": 6500},
    "turns": {"capacity": 6500, "u_turns": "dead-ends", "cross_turn_cost": 20},
    "sides": {"capacity": 12_000, "service": "each-side"},
    "dumps": {"capacity": 3500, "dump": [CORNER, FAR], "max_distance": "12km"},
    "refill": {"capacity": 3500, "dump": MIDDLE, "refill": True, "max_distance": "9km"},
    "shift": {"max_duration": "75min", "service_speed": "5km/h"},
    "distance": {"max_distance": "8km"},
    "depots": {"capacity": 6500, "depot": [CORNER, FAR]},
    "open": {"capacity": 6500, "depot": "anywhere", "end": "anywhere"},
    "deadlines": {"capacity": 6500, "priority": "road = main within 10min"},
    "makespan": {"vehicles": 4, "minimize": "makespan"},
    "vehicles": {"max_distance": "8km", "minimize": "vehicles"},
    "unserved": {"capacity": 5000, "vehicles": 4, "allow_unserved": True},
    "types": {
        "vehicles": [
            {"name": "lorry", "count": 2, "capacity": 7000, "use": "road != lane"},
            {"name": "van", "count": 2, "capacity": 6000, "serve": "road != main"},
        ]
    },
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A crooked grid, with a main road, some narrow lanes and some one-way streets."""
    rng, cells = random.Random(1), [(x, y) for x in range(SIDE) for y in range(SIDE)]
    spots = {cell: [100 * at + rng.uniform(-20, 20) for at in cell] for cell in cells}
    streets = [
        maps.feature(
            [spots[x, y], spots[other]],
            road="main" if y == other[1] == 5 else "lane" if rng.random() < 0.04 else "street",
            oneway="yes" if y == other[1] and y % 4 == 2 else "no",
        )
        for x, y in cells
        for other in [(x + 1, y), (x, y + 1)]
        if other in spots
    ]
    path = tmp_path_factory.mktemp("districts") / "town.geojson"
    path.write_text(maps.geojson(*streets))
    return path


def read(town, **options):
    return arcroute.read(town, **{"depot": MIDDLE} | options)


def solve(problem, **settings):
    return arcroute.solve(problem, **{"iterations": STEPS, "threads": 1} | settings)


def shared(plan):
    routes = Counter(
        node
        for route in plan.routes
        for node in {*route.starts[route.served >= 0], *route.ends[route.served >= 0]}
    )
    return sum(count > 1 for count in routes.values()) / len(routes)


def orders(plan):
    return [route.tasks.tolist() for route in plan.routes]


@pytest.mark.parametrize("rule", RULES)
def test_districts_keep_each_rule_and_their_allowance(town, rule, monkeypatch):
    monkeypatch.setattr(timing, "_DISTRICT_SHARE", 4 if rule == "unserved" else 1.5)
    problem = read(town, **RULES[rule])
    plan, cheapest = solve(problem), solve(read(town, compact=0, **RULES[rule]))
    assert not arcroute.check(problem, plan).faults
    assert shared(plan) < 0.85 * shared(cheapest)
    assert plan.cost <= 1.01 * cheapest.cost
    assert plan.cost + plan.penalty <= 1.015 * (cheapest.cost + cheapest.penalty)
    assert rule != "makespan" or plan.makespan <= 1.01 * cheapest.makespan
    assert [route.vehicle for route in plan.routes] == [route.vehicle for route in cheapest.routes]
    assert plan.unserved == cheapest.unserved
    assert plan.details["compactness_cost"] == pytest.approx(plan.cost - cheapest.cost)
    assert plan.details["shared_junctions"] == round(shared(plan), 4)
    assert plan.details["shared_junctions_before"] == round(shared(cheapest), 4)
    assert "shared_junctions" not in cheapest.details


@pytest.mark.parametrize("most_tasks", [6000, 120])
def test_a_step_budget_repeats_in_one_group_or_several(town, monkeypatch, most_tasks):
    monkeypatch.setattr(groups, "_MOST_TASKS", most_tasks)
    plan, again = (solve(read(town, capacity=2600), threads=3) for _ in range(2))
    assert orders(plan) == orders(again)
    assert shared(plan) < plan.details["shared_junctions_before"]
    assert plan.cost <= 1.01 * (plan.cost - plan.details["compactness_cost"])


def test_groups_are_neighbours_and_hold_each_route_once():
    centres = np.array([(x, y) for x in range(16) for y in range(2)], dtype=float)
    found = groups.neighbouring_routes(centres, np.full(32, 700), 0)
    assert sorted(np.concatenate(found)) == list(range(32))
    assert [np.ptp(centres[group, 0]) for group in found] == [3] * 4


def test_a_proven_optimum_stays_one(save):
    """Two routes can serve each side of every street with no deadhead."""
    cells = [(100 * x, 100 * y) for x in range(6) for y in range(6)]
    ends = [(a, b) for a in cells for b in [(a[0] + 100, a[1]), (a[0], a[1] + 100)] if b in cells]
    path = save(maps.geojson(*(maps.feature(list(pair)) for pair in ends)), "grid.geojson")
    plan = solve(read(path, depot=maps.point(200, 200), service="each-side", capacity=7000))
    assert plan.optimal
    assert plan.cost == plan.service_cost
    assert shared(plan) < plan.details["shared_junctions_before"]


def test_nothing_dearer_than_the_earlier_plan(town):
    earlier = solve(read(town, capacity=6500, compact=0))
    plan = solve(read(town, capacity=6500), start_from=earlier)
    assert plan.details["saving"] == pytest.approx(earlier.cost - plan.cost)
    assert plan.details["saving"] >= 0
    assert shared(plan) < shared(earlier)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({"capacity": 6500}, {"method": "paper"}),
        ({"capacity": 6500}, {"method": "jansen"}),
        ({"capacity": 6500}, {"method": "exact"}),
        ({"beat_column": "road"}, {}),
        ({"vehicles": 1}, {}),
    ],
)
def test_what_gets_no_districts(town, options, settings):
    if settings.get("method") == "exact":
        options = options | {"serve": "road = street", "capacity": 12_000}
    plan, plain = (
        solve(read(town, compact=compact, **options), iterations=1000, **settings)
        for compact in ("auto", 0)
    )
    assert orders(plan) == orders(plain)
    assert "compactness_cost" not in plan.details


def test_districts_need_geometry(save):
    problem = arcroute.read(save(SPANISH, "kite.dat"), compact="auto")
    assert not problem.goal.districts
    with pytest.raises(InputError, match="geometry"):
        replace(problem, goal=Goal(districts=True))


def test_a_stop_ends_the_districts_with_a_checked_plan(town, monkeypatch):
    stop, start, left = threading.Event(), Annealing.run, []

    def endless(self, group, spare, budget, seed):
        stop.set()
        outcome = start(self, group, spare, replace(budget, steps=10**7), seed)
        left.append(budget.stop.is_set())
        return outcome

    monkeypatch.setattr(Annealing, "run", endless)
    problem = read(town, capacity=6500)
    assert not arcroute.check(problem, solve(problem, stop=stop)).faults
    assert left == [True]


def test_routes_that_fail_the_check_give_way_to_the_cheapest(town, monkeypatch):
    def refuse(*_):
        raise PlanError("a rule is broken")

    monkeypatch.setattr(Finisher, "rearranged", refuse)
    plan, cheapest = (solve(read(town, capacity=6500, compact=c)) for c in ("auto", 0))
    assert orders(plan) == orders(cheapest)
    assert plan.details["compactness_cost"] == 0


def test_the_report_says_what_they_cost(town, run, tmp_path):
    saved = tmp_path / "plan.json"
    flags = "--capacity", 6500, "--iterations", STEPS, "--threads", 1, "--compact", "Auto"
    out = run("solve", town, *flags, "-o", saved).out
    plan = json.loads(saved.read_text("utf-8"))
    now, before, added = (
        plan["details"][key]
        for key in ("shared_junctions", "shared_junctions_before", "compactness_cost")
    )
    assert f"routes share {now:.1%} of junctions instead of {before:.1%}, for " in out
    assert f"({added / (plan['cost'] - added):+.1%}) in cost" in out
    assert run("check", town, saved).status == 0
    assert "auto, or a number from zero" in run("solve", town, "--compact", "tidy").err


def test_the_help_gives_the_allowance(run, capsys):
    with pytest.raises(SystemExit):
        run("solve", "--help")
    assert "1% more" in " ".join(capsys.readouterr().out.split())
