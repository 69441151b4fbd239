"""`check` accepts true plans, and names each way in which one can be false."""

import json

import pytest
from samples import CVRP, POSTMAN, SOLUTION, SPANISH

import arcroute
from arcroute import InputError


def step(link, start, end, cost, task=None):
    back = (start, end) == (3, 1)
    return {"link": link, "from": start, "to": end, "cost": cost, "task": task, "reversed": back}


def kite_plan():
    first = [step(1, 1, 2, 3, 1), step(2, 2, 3, 4, 2), step(5, 3, 1, 4)]
    second = [step(5, 1, 3, 4), step(3, 3, 4, 5, 3), step(4, 4, 1, 6)]
    return {
        "format": "arcroute-plan",
        "version": 1,
        "depot": 1,
        "cost": 26,
        "service_cost": 12,
        "deadhead_cost": 14,
        "lower_bound": 20,
        "routes": [
            {"cost": 11, "service_cost": 7, "deadhead_cost": 4, "load": 5, "walk": first},
            {"cost": 15, "service_cost": 5, "deadhead_cost": 10, "load": 4, "walk": second},
        ],
    }


@pytest.fixture
def verdict(save):
    def verdict(plan, problem=SPANISH, **options):
        text = plan if isinstance(plan, str) else json.dumps(plan)
        return arcroute.check(arcroute.read(save(problem), **options), save(text, "plan"))

    return verdict


def walk(plan, route):
    return plan["routes"][route]["walk"]


@pytest.mark.parametrize("plan", [kite_plan(), SOLUTION])
def test_true_plans_pass(verdict, plan):
    assert verdict(plan) == arcroute.Verdict(faults=(), cost=26, routes=2, unserved=0)


@pytest.mark.parametrize("plan", [kite_plan(), SOLUTION])
def test_overload(verdict, plan):
    found = verdict(plan, capacity=4.999999)
    assert found.faults == ("route 1: the load of 5 is over the limit of 4.999999 by 1e-06.",)
    assert not found


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda p: p.update(cost=25), "the plan: the cost is given as 25, but is 26"),
        (lambda p: p.update(service_cost=1), "the plan: the service cost is given as 1"),
        (lambda p: p.update(lower_bound=27), "lower bound of 27 is above its cost"),
        (lambda p: p.update(optimal=True), "is called optimal"),
        (lambda p: p.update(guarantee=1.2), "does not prove its guarantee"),
        (lambda p: p["routes"].pop(), "task 3 (3, 4): is not served"),
        (lambda p: p["routes"].append(p["routes"][1]), "served 2 times, by route 2 and route 3"),
        (lambda p: p["routes"][0].update(load=4), "route 1: the load is given as 4"),
        (lambda p: p["routes"][1].update(cost=1), "route 2: the cost is given as 1"),
        (lambda p: walk(p, 1).pop(0), "route 2: starts at 3, not at the depot 1"),
        (lambda p: walk(p, 1).pop(), "route 2: ends at 4, not at the depot 1"),
        (lambda p: walk(p, 0).pop(1), "route 1, step 2: starts at 3, but is at 2"),
        (lambda p: walk(p, 0)[2].update(link=6), "step 3: there is no link 6"),
        (lambda p: walk(p, 0)[2].update(link=2), "step 3: link 2 does not join 3 and 1"),
        (lambda p: walk(p, 0)[2].update(link=None), "goes from 3 to 1 without a link"),
        (lambda p: walk(p, 0)[2].update(to="x"), "link 5 does not join 3 and x"),
        (lambda p: walk(p, 0)[2].update(cost=1), "step 3: the cost is given as 1, but is 4"),
        (lambda p: walk(p, 0)[2].update(task=9), "route 1: there is no task 9"),
        (lambda p: walk(p, 0)[0].update(task=3), "step 1: task 3 (3, 4) is not here"),
        (
            lambda p: p.update(unserved=[{"task": 3, "from": 3, "to": 4, "reason": "far"}]),
            "is listed as unserved, but can be served",
        ),
    ],
)
def test_faults_of_a_plan(verdict, tamper, fault):
    plan = kite_plan()
    tamper(plan)
    assert fault in "\n".join(verdict(plan).faults)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("26\n", "25\n", "the plan: the cost is given as 25, but is 26"),
        ("\n2\n", "\n3\n", "the number of routes is given as 3"),
        (" 5 11 ", " 5 12 ", "route 1: the cost is given as 12"),
        (" 5 11 ", " 4 11 ", "route 1: the load is given as 4"),
        ("(S 2,2,3)", "(S 2,3,2)", "route 1: the cost is given as 11, but is 14"),
        ("(S 2,2,3)", "(S 2,2,4)", "task 2 (2, 3) is given as (2, 4)"),
        ("(S 2,2,3)", "(S 0,2,3)", "there is no task 0"),
        ("(S 2,2,3)", "", "task 2 (2, 3): is not served"),
        ("(S 2,2,3)", "(S 1,2,1)", "task 1 (1, 2): is served 2 times"),
        ("4) (D 0,1,1)", "4)", "route 2: does not end at the depot"),
        ("4) (D 0,1,1)", "4) (D 0,4,4)", "the depot (1) is given as (4, 4)"),
    ],
)
def test_faults_of_a_solution(verdict, old, new, fault):
    assert fault in "\n".join(verdict(SOLUTION.replace(old, new)).faults)


def test_unreachable_tasks(verdict):
    table = "from,to,cost\n1,2,3\n8,9,1\n"
    served = "(D 0,1,1) (S 1,1,2) (D 0,1,1)"
    assert verdict(served, table, depot=1) == arcroute.Verdict((), 6, 1, unserved=1)
    beyond = verdict(served.replace("(S", "(S 2,8,9) (S"), table, depot=1)
    assert beyond.faults == ("route 1: task 2 (8, 9) cannot be reached from the depot.",)


def test_cvrplib_solutions(verdict):
    routes = "Route #1: 1\nRoute #2: 2\nRoute #3: 3\n"
    assert verdict(routes + "Cost 28\n", CVRP).valid
    assert "given as 26, but is 28" in verdict(routes + "Cost 26\n", CVRP).faults[0]


def test_a_direct_network_allows_no_detour(verdict):
    plan = kite_plan()
    plan["routes"][0]["walk"] = [step(1, 1, 2, 1), step(4, 2, 3, 1), step(None, 3, 3, 0, 2)]
    assert "route 1, step 2: passes 2 without serving it." in verdict(plan, CVRP).faults


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(kite_plan())[:-9], "line 1: is not JSON"),
        (json.dumps(kite_plan() | {"version": 99}), "version 99.*Upgrade"),
        (json.dumps(kite_plan() | {"cost": float("nan")}), '"cost" must be a finite number'),
        (json.dumps(kite_plan()).replace('"link": 2', '"link": "2"'), 'route 1, step 2: "link"'),
        ("[" * 100_000, "nested too deeply"),
        ("{}", "is not an arcroute plan"),
        (SOLUTION[:-5], "line 6: .* is not a visit"),
        ("26\nhello", "line 2: cannot read"),
    ],
    ids=range(8),
)
def test_unreadable_plans(verdict, text, message):
    with pytest.raises(InputError, match=message):
        verdict(text)


MIN_MAX = """\
13
2
 0 1 1 0 13 3 (D 0,1,1) (S 1,2,1) (D 0,1,1)
 0 1 2 0 13 3 (D 0,1,1) (S 2,3,2) (D 0,1,1)
"""


@pytest.mark.parametrize("options", [{}, {"vehicles": 2, "minimize": "makespan"}])
def test_a_min_max_solution_states_its_longest_route_and_no_loads(verdict, options):
    def faults(old, new):
        return verdict(MIN_MAX.replace(old, new), POSTMAN, **options).faults

    assert verdict(MIN_MAX, POSTMAN, **options) == arcroute.Verdict((), 26, 2, 0)
    assert faults("13\n", "26\n") == ()
    assert faults("13\n", "12\n") == (
        "the plan: the cost is given as 12, but is 26. Its longest route costs 13.",
    )
    assert faults("2 0 13", "2 0 12") == ("route 2: the cost is given as 12, but is 13.",)
    assert "route 1: the load is given as 0, but is 30." in faults("2 0 13", "2 4 13")


def test_other_solutions_state_their_total_and_their_loads(verdict):
    longest = SOLUTION.replace("26\n", "15\n")
    assert verdict(longest, vehicles=2, minimize="makespan").valid
    assert verdict(longest).faults == ("the plan: the cost is given as 15, but is 26.",)
    assert len(verdict(longest.replace(" 5 11", " 0 11").replace(" 4 15", " 0 15")).faults) == 3


@pytest.mark.parametrize("flags", [[], ["--vehicles", 3, "--minimize", "makespan"]])
def test_the_published_min_max_solution(run, data, flags):
    result = run("check", data / "minmax/P202100", data / "minmax/P202100-k3.sol", *flags)
    assert (result.status, result.out) == (0, "Valid: 3 routes, cost 3,825.\n")
