"""Routes that start or end anywhere, and one vehicle without limits."""

import math
from dataclasses import replace

import numpy as np
import pytest
import road_oracle

import arcroute
from arcroute import ANYWHERE, Fleet, Network, Problem, Tasks, Turns, Vehicle

FORK = "a>b b-c c>d c>e"


def problem_of(streets, start=None, end=None, *, dumps="", u_turns=True, links=None, **vehicle):
    """Streets of cost 1, such as "a-b", or "a>b" for one way. "?" is anywhere."""
    streets = streets.split()
    ids = sorted({name for street in streets for name in street[::2]})

    def nodes(names):
        return tuple(ANYWHERE if name == "?" else ids.index(name) for name in names)

    network = Network(
        node_ids=ids,
        tails=nodes(street[0] for street in streets),
        heads=nodes(street[2] for street in streets),
        costs=[1] * len(streets),
        back_costs=[math.inf if ">" in street else 1 for street in streets],
    )
    if not u_turns:
        before, after = np.array([t for t in road_oracle.all_turns(network) if t[0] != t[1] ^ 1]).T
        free = dict.fromkeys(("costs", "penalties", "bends"), 0 * before)
        network = replace(network, turns=Turns(from_arcs=before, to_arcs=after, **free))
    links = links or range(len(streets))
    tasks = Tasks(links=links, nodes=[-1] * len(links), demands=[1] * len(links))
    own = Vehicle(depots=nodes(start), end=end and nodes(end)[0], **vehicle)
    return Problem(network=network, tasks=tasks, fleet=Fleet(vehicles=(own,), dumps=nodes(dumps)))


def solved(problem, **options):
    return arcroute.solve(problem, **options or {"iterations": 1500}, threads=1)


@pytest.mark.parametrize(
    ("problem", "cost", "routes", "unserved"),
    [
        (problem_of("b>c a>b c>d", "?", "?", count=1), 3, 1, []),
        (problem_of("a>b b>c c>d", "b", "?"), 2, 1, [0]),
        (problem_of("a>b b>c c>d", "?", "c"), 2, 1, [2]),
        (problem_of("b-a b-c d-c", "?", "?", u_turns=False), 3, 1, []),
        (problem_of("x-y a>b b>c", "?", "?", count=1), 2, 1, [0]),
        (problem_of("a-b b>c", "a", "?", dumps="a"), 2, 1, [1]),
        (problem_of("a-b b>c", "a", "?", dumps="c"), 2, 1, []),
        (problem_of(FORK, "?", "?", count=2), 4, 2, []),
        (problem_of(FORK, "a", "?", count=2, capacity=2), 6, 2, []),
        (problem_of("a-b b>c", "a", "?", links=[0, 1, 1], count=2), 4, 2, []),
        (problem_of("o-a o-b", "o", "?"), 3, 1, []),
        (problem_of("o-a o-b", "o", "?", count=2), 2, 2, []),
        (problem_of("o-a o-b", "o", "?", capacity=9), 2, 2, []),
        (problem_of("a-b b-c c-d", "ad", links=[0, 2]), 6, 1, []),
        (problem_of("a-b c-d", "ad"), 4, 2, []),
        (problem_of("o-a o-b", "o", "?", dumps="ab"), 3, 1, []),
    ],
)
def test_what_is_served_and_by_how_many_routes(problem, cost, routes, unserved):
    plan, first = solved(problem), solved(problem, method="paper")
    assert (plan.cost, len(plan.routes)) == (cost, routes)
    assert len(first.routes) == routes or not problem.is_for_one_vehicle
    assert [e.task for e in plan.unserved] == [e.task for e in first.unserved] == unserved


@pytest.mark.parametrize("count", [None, 1])
@pytest.mark.parametrize("start", "a?")
def test_too_few_vehicles_for_the_dead_ends(start, count):
    problem = problem_of("a>b b-c c>d c>e e>f", start, "?", count=count)
    (left,) = (plan := solved(problem)).unserved
    assert (plan.cost, len(plan.routes), left.task) == (4, 1, 2)
    assert "dead end" in left.reason == arcroute.inspect(problem)["unserved_tasks"][0]["reason"]
    assert not arcroute.check(problem_of("a>b b-c c>d c>e e>f", start, "?", count=2), plan)


@pytest.mark.parametrize("streets", ["o-a o-b", "o>a a>b"])
def test_only_version_1_may_have_needless_routes(streets):
    problem = problem_of(streets, "?", "?")
    two = solved(problem_of(streets, "?", "?", capacity=1))
    assert arcroute.check(problem, two).faults == (
        "the plan: has 2 routes, but with no limit and no number of vehicles there is one.",
    )
    assert arcroute.check(problem, replace(two, version=1))
    assert len(solved(problem, start_from=two, iterations=10).routes) == 1


def test_only_version_1_may_leave_out_a_dead_end():
    problem, closed = problem_of("a-b b>c", "a", "?", count=2), solved(problem_of("a-b b>c", "a"))
    assert "is listed as unserved, but can be served" in arcroute.check(problem, closed).faults[0]
    assert arcroute.check(problem, replace(closed, version=1))
    assert not solved(problem, start_from=closed, iterations=10).unserved
