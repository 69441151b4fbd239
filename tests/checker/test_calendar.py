"""Valid weeks pass, each broken rule of the calendar is named, and bounds count days."""

from dataclasses import replace

import pytest
from walks import plan_of, route_along

import arcroute
from arcroute import Cycle, over_days
from arcroute.model.plan import Unserved

FORK = "from,to,length,demand,name\no,a,10,0.1,Ash\no,b,5,0.2,Birch\n"
WEEK = Cycle(("Mon", "Tue", "Thu", "Fri"), (0, 1, 3, 4))
MON, TUE, THU, FRI = range(4)
PAIRS = [0b0101, 0b1010]
ASH, BIRCH = "o a {}, a o", "o b {}, b o"


@pytest.fixture
def week(save):
    """Ash is tasks 0 and 1, and Birch 2 and 3. Each is served on Mon+Thu or on Tue+Fri."""

    def week(groups=(0, 1), usual=None, builds_up=False, **options):
        day = arcroute.read(save(FORK, "fork.csv"), depot="o", **options)
        patterns = [PAIRS] * len(set(groups))
        return over_days(day, WEEK, groups, patterns, usual=usual, builds_up=builds_up)

    return week


def planned(problem, ash=(MON, THU), birch=(TUE, FRI), loads=None, **stated):
    visits = [(ASH.format(task), day) for task, day in enumerate(ash)]
    visits += [(BIRCH.format(task), day) for task, day in enumerate(birch, start=2)]
    routes = [route_along(problem, *visit) for visit in visits]
    if loads:
        routes = [replace(route, load=load) for route, load in zip(routes, loads, strict=True)]
    return plan_of(problem, *routes, **stated)


def faults(problem, **changes):
    return list(arcroute.check(problem, planned(problem, **changes)).faults)


@pytest.mark.parametrize(
    ("ash", "fault"),
    [
        ((MON, THU), None),
        ((FRI, TUE), None),
        ((MON, FRI), "is served on Mon+Fri, but its days must be Mon+Thu or Tue+Fri."),
        ((THU, THU), "is served more than once on Thu."),
        ((MON,), "is served on Mon, but needs 2 visits."),
        ((), "is not served."),
    ],
)
def test_a_series_keeps_a_pattern(week, ash, fault):
    assert faults(week(), ash=ash) == ([f"task 1 (o, a) on Ash: {fault}"] if fault else [])


def test_one_visit_cannot_stand_for_another(week):
    plan = planned(problem := week())
    twice = replace(plan.routes[1], served=plan.routes[0].served)
    found = arcroute.check(problem, replace(plan, routes=(plan.routes[0], twice, *plan.routes[2:])))
    assert found.faults == ("task 1 (o, a): is served 2 times, by route 1 and route 2.",)


@pytest.mark.parametrize(("kerb", "word"), [(1, None), (-1, "left"), (0, "none")])
def test_a_stated_kerb_is_its_tasks(week, kerb, word):
    problem = week()
    problem = replace(problem, tasks=replace(problem.tasks, kerbs=[1, 1, 0, 0]))
    first, *others = planned(problem).routes
    found = arcroute.check(problem, plan_of(problem, replace(first, kerbs=[kerb, 0]), *others))
    fault = f"route 1, step 1: the kerb is given as {word}, but is right."
    assert found.faults == ((fault,) if word else ())


def test_a_series_is_left_out_whole(week):
    problem, left = week((0, 0), allow_unserved=True), [Unserved(t, "o", "a", "") for t in (0, 1)]
    assert not faults(problem, ash=(), unserved=left)
    assert "needs 2 visits" in faults(problem, ash=(TUE,), unserved=left[1:])[0]


def test_a_group_shares_its_days(week):
    assert not faults(week((0, 0)), ash=(FRI, TUE))
    assert faults(week((0, 0))) == [
        "task 3 (o, b) on Birch: is served on Tue+Fri, but must share its days with "
        "task 1 (o, a) on Ash, which has Mon+Thu."
    ]


def test_each_day_has_its_vehicles(week):
    assert not faults(week(vehicles=1))
    assert faults(week(vehicles=1), ash=(TUE, FRI))[0] == (
        "the plan: has 2 routes on Tue, and there are 1 vehicles."
    )


def test_demand_builds_up_whichever_visit_comes_first(week):
    problem, loads = week(builds_up=True, capacity=0.8), [0.4, 0.3, 0.8, 0.6]
    assert not faults(problem, loads=loads)
    assert not faults(problem, ash=(THU, MON), loads=[0.3, 0.4, 0.8, 0.6])
    assert "load is given as 0.4, but is 0.3" in faults(problem, ash=(THU, MON), loads=loads)[0]
    both = [f"{ASH}, {BIRCH}".format(*tasks) for tasks in ((0, 2), (1, 3))]
    routes = (
        route_along(problem, both[0], MON, load=1.2),
        route_along(problem, both[1], THU, load=0.9),
    )
    assert arcroute.check(problem, plan_of(problem, *routes)).faults == (
        "route 1: the load of 1.2 is over the limit of 0.8 by 0.4.",
        "route 2: the load of 0.9 is over the limit of 0.8 by 0.1.",
    )


def test_a_street_changes_if_it_loses_a_day(week):
    for usual, changed in ([0b0101, 0], 0), ([0b0001, 0b0011], 1), ([0b1010, 0b0100], 2):
        assert not faults(week(usual=usual), changed_days=changed)
        assert "change day is given as" in faults(week(usual=usual), changed_days=changed + 1)[0]


def test_the_stated_days(week):
    plan = planned(problem := week())
    moved = replace(plan, routes=(replace(plan.routes[0], day=TUE), *plan.routes[1:]))
    assert arcroute.check(problem, moved).faults == (
        "route 1: its day is given as Tue, but its vehicle's is Mon.",
    )
    assert (
        "its days are given as Tue, Mon," in faults(problem, days=("Tue", "Mon", "Thu", "Fri"))[0]
    )


def test_the_bound_on_vehicles_is_for_the_busiest_day(week):
    problem = week(minimize="vehicles")
    assert not faults(problem, vehicles_bound=1, optimal=True)
    assert "is above its own 1" in faults(problem, vehicles_bound=2)[0]
    assert "is called optimal" in faults(problem, ash=(TUE, FRI), vehicles_bound=1, optimal=True)[0]


@pytest.mark.parametrize(("capacity", "vehicles"), [(7.5, 2), (8, 1)])
def test_the_bound_counts_all_that_builds_up(capacity, vehicles):
    """31.5 arises in a week, though the least gaps of 1 and 4 days make only 22.5."""
    day = arcroute.Problem.from_edges(
        [(0, end, 1, 0.5) for end in range(1, 10)], capacity=capacity, depot=0
    )
    day = replace(day, goal=replace(day.goal, minimize="vehicles"))
    problem = over_days(day, WEEK, range(9), [[0b0011, 0b0101]] * 9, builds_up=True)
    proof = arcroute.bound(problem, time_limit=5)
    assert proof.vehicles_bound == vehicles
    assert arcroute.check(problem, proof)
    assert not arcroute.check(problem, replace(proof, vehicles_bound=vehicles + 1))


def test_a_bound_trusts_no_demand_that_the_days_do_not_give(week):
    problem = week(builds_up=True, capacity=2, minimize="vehicles", fixed_cost=100)
    overstated = replace(problem, tasks=replace(problem.tasks, demands=[2] * 4))
    assert 200 < arcroute.bound(overstated, time_limit=5).lower_bound <= 2 * (100 + 30)


def test_a_bound_allows_for_the_loads_of_every_pattern():
    """Visits of 7 and 7 fit two routes. With 2 and 12 alone, a capacity of 7 would hold but 6."""
    day = arcroute.Problem.from_edges([(0, 1, 1, 1)], capacity=7, depot=0)
    for second in 2, 4, 6, 8, 10, 12:
        cycle = Cycle(("a", "b", "c"), tuple(sorted([0, second, 7])), 14)
        problem = over_days(day, cycle, [0], [[0b011, 0b101]], builds_up=True)
        assert arcroute.bound(problem, time_limit=5).lower_bound <= 4
