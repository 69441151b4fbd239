"""One-way links, turn rules and fleet limits, against brute force."""

import itertools
from dataclasses import replace

import maps
import numpy as np
import pytest
import road_oracle
from sampling import seeds

import arcroute
from arcroute import Fleet, PlanError, Problem


@pytest.mark.parametrize("turns", [False, True])
def test_the_search_reaches_the_optimum(turns, tmp_path):
    for seed in seeds(30):
        problem = road_oracle.random_problem(seed, turns=turns)
        cost, left_out = road_oracle.optimum(problem)
        plan = arcroute.solve(problem, iterations=6000, threads=1)
        assert (plan.cost + plan.penalty, [e.task for e in plan.unserved]) == (cost, left_out), seed
        assert plan.lower_bound <= plan.cost
        assert plan.guarantee is None or (problem.network.is_symmetric and not turns)
        for name in "plan.json", "plan.sol":
            plan.write(tmp_path / name)
            assert arcroute.check(problem, tmp_path / name).faults == (), seed


def test_the_first_plan_is_legal_and_has_no_idle_loop():
    for seed in seeds(30):
        problem = road_oracle.random_problem(seed, turns=False)
        plan = arcroute.solve(problem, method="paper")
        assert plan.cost >= road_oracle.optimum(problem)[0]
        for route in plan.routes:
            assert_drivable(route)


def assert_drivable(route, free_turns=True):
    walk = route.walk
    for step in walk:
        if step.task is not None and step.link is not None:
            assert next(other for other in walk if other.link == step.link) == step
    arcs = (2 * route.links + route.backwards).tolist()
    for idle, run in itertools.groupby(enumerate(walk), lambda item: item[1].task is None):
        indices, steps = zip(*run, strict=True)
        places = (
            [steps[0].start, *(step.end for step in steps)]
            if free_turns
            else [arcs[i] for i in indices]
        )
        assert not idle or len(set(places)) == len(places)


def grid(side, **tags):
    spots = itertools.product(range(side), repeat=2)
    return [
        maps.feature([(100 * x, 100 * y), (100 * x + dx, 100 * y + dy)], **tags)
        for x, y in spots
        for dx, dy in ((100, 0), (0, 100))
        if x * 100 + dx < side * 100 and y * 100 + dy < side * 100
    ]


@pytest.mark.parametrize("u_turns", ["allow", "penalize", "dead-ends"])
def test_a_town_with_one_way_streets(save, u_turns):
    """Large enough to be searched by regions."""
    streets = grid(24)
    for street, code in zip(
        streets, np.random.default_rng(1).choice([0, 0, 0, 1, -1], len(streets)), strict=True
    ):
        street["properties"]["oneway"] = int(code)
    problem = arcroute.read(save(maps.geojson(*streets)), capacity=20_000, u_turns=u_turns)
    start, plan = (
        arcroute.solve(problem, method="paper"),
        arcroute.solve(problem, iterations=20_000),
    )
    assert plan.lower_bound < plan.cost + plan.penalty < start.cost + start.penalty
    assert (plan.guarantee, plan.cost) == (None, plan.distance)
    for route in plan.routes:
        assert_drivable(route, u_turns == "allow")


def u_turns_of(plan):
    steps = (pair for route in plan.routes for pair in itertools.pairwise(route.walk))
    return sum(a.link == b.link and a.start == b.end for a, b in steps)


@pytest.mark.parametrize(
    ("options", "distance", "penalty", "u_turns"),
    [
        ({"u_turns": "allow"}, 200, 0, 1),
        ({}, 200, 100, 1),
        ({"u_turn_cost": 250}, 400, 0, 0),
        ({"u_turns": "dead-ends"}, 400, 0, 0),
        ({"profile": "walk"}, 200, 0, 1),
    ],
)
def test_u_turn_rules(save, options, distance, penalty, u_turns):
    block = grid(2, required=0)
    block[0]["properties"] = {"required": 1}
    plan = arcroute.solve(
        arcroute.read(save(maps.geojson(*block)), depot=maps.point(0, 0), **options), iterations=99
    )
    assert (round(plan.distance), plan.penalty, u_turns_of(plan)) == (distance, penalty, u_turns)


def test_a_dead_end_allows_a_free_u_turn(save):
    problem = arcroute.read(
        save(maps.geojson(maps.feature([(0, 0), (90, 0)]))), u_turns="dead-ends"
    )
    plan = arcroute.solve(problem)
    assert (plan.cost, plan.penalty, plan.optimal) == (180, 0, True)


@pytest.mark.parametrize(("side", "first_stop"), [("right", (0, 100)), ("left", (100, 0))])
def test_turns_across_traffic_are_avoided(save, side, first_stop):
    corners = (100, 0), (100, 100), (0, 100)
    stubs = [maps.feature([(x, y), (2 * x - 40, 2 * y - 40)], required=0) for x, y in corners]
    path = save(maps.geojson(*grid(2, required=1), *stubs))
    problem = arcroute.read(path, depot=maps.point(0, 0), cross_turn_cost=30, driving_side=side)
    plan = arcroute.solve(problem, iterations=500)
    atlas, route = problem.network.atlas, plan.routes[0]
    assert plan.penalty == 0
    assert atlas.line(route.links[0])[-1] == pytest.approx(maps.degrees(*first_stop), abs=1e-6)


def test_of_equally_long_tours_the_straightest_is_taken(save):
    """Three rings that cross each other: a tour may turn at every crossing, or at almost none."""
    rings = [
        maps.feature([(0, y), (900, y), (900, y + 90), (0, y + 90), (0, y)]) for y in (100, 300)
    ] + [maps.feature([(x, 0), (x + 90, 0), (x + 90, 500), (x, 500), (x, 0)]) for x in (200, 500)]
    problem = arcroute.read(
        save(maps.geojson(*rings)), profile="walk", join_crossings=True, depot=maps.point(0, 100)
    )
    plan, turns = arcroute.solve(problem), problem.network.turns
    arcs = 2 * plan.routes[0].links + plan.routes[0].backwards
    assert (plan.optimal, plan.deadhead_cost) == (True, 0)
    # Each of three joins between the four rings takes two turns.
    assert turns.bends[turns.find(arcs[:-1], arcs[1:])].sum() == 6


def test_unserved_streets_have_names_and_reasons(save):
    def street(name, start, end, oneway=""):
        return maps.feature([start, end], name=name, oneway=oneway)

    streets = [
        street("Main", (0, 0), (100, 0)),
        street("Exit", (100, 0), (200, 0), "FT"),
        street("Entry", (100, 100), (100, 0), "FT"),
        street("Works", (0, 0), (0, 100), "N"),
        street("Island", (500, 0), (550, 0)),
    ]
    plan = arcroute.solve(arcroute.read(save(maps.geojson(*streets)), depot=maps.point(0, 0)))
    reasons = {entry.name: entry.reason for entry in plan.unserved}
    expected = {
        "Exit": "no way back",
        "Entry": "no way to it",
        "Works": "closed",
        "Island": "no path",
    }
    assert reasons.keys() == expected.keys()
    assert all(expected[name] in reason for name, reason in reasons.items())


def test_a_limited_fleet():
    edges = [(0, node, 1, demand) for node, demand in enumerate([3, 3, 2, 2, 4, 4], start=1)]
    free = Problem.from_edges(edges, depot=0, capacity=6)

    def limited(count, capacity=6):
        return replace(free, fleet=Fleet.of(0, capacity=capacity, count=count))

    plan = arcroute.solve(limited(3), iterations=3000)
    assert (len(plan.routes), plan.guarantee) == (3, None)
    assert "has 3 routes, and there are 2 vehicles" in arcroute.check(limited(2), plan).faults[0]
    with pytest.raises(PlanError, match="the demand is 18, which is 6 more than 2 vehicles"):
        arcroute.solve(limited(2))
    with pytest.raises(PlanError, match="No plan"):
        arcroute.solve(
            replace(Problem.from_edges([(0, 1, 1, 4)] * 3), fleet=limited(2).fleet), iterations=3000
        )


def test_check_rejects_a_wrong_way_and_a_banned_turn():
    found = set()
    for seed in range(40):
        problem = road_oracle.random_problem(seed, turns=True)
        network, turns = problem.network, problem.network.turns
        loose = {
            "is closed": replace(network, turns=None, back_costs=None),
            "is banned": replace(network, turns=None),
            "is banned.": replace(network, turns=replace(turns, banned_paths=())),
        }
        for fault, relaxed in loose.items():
            plan = arcroute.solve(replace(problem, network=relaxed), method="paper")
            arcs, graph = road_oracle.arcs_of(network), road_oracle.history_graph(network, 0)
            legal = True
            for route in plan.routes:
                driven = [None, *(2 * route.links + route.backwards)[route.links >= 0]]
                states = ["depot", *itertools.pairwise(driven)]
                legal &= all(graph.has_edge(*move) for move in itertools.pairwise(states))
                legal &= all(arc in arcs for arc in driven[1:])
            faults = "\n".join(arcroute.check(problem, plan).faults)
            assert legal == ("is closed" not in faults and "is banned" not in faults), seed
            found |= {fault} if fault in faults else set()
    assert len(found) == 3
