"""The benchmark formats with one-way links, tasks on nodes, and turns."""

import pytest
from samples import MIXED, NEARP, POSTMAN, TURNS

import arcroute
from arcroute import InputError


@pytest.mark.parametrize(
    ("text", "cost", "vehicles"),
    [
        (NEARP, 12, 2),
        (TURNS, 12 + 30, 1),
        (MIXED, 200 + (30 + 9) + (40 + 8), None),
        (POSTMAN, 13, None),
    ],
    ids=["nearp", "turns", "mixed", "postman"],
)
def test_cost_conventions(save, text, cost, vehicles):
    problem = arcroute.read(save(text))
    plan = arcroute.solve(problem, iterations=200)
    assert (problem.name, problem.fleet.count, plan.cost, plan.guarantee) == (
        "ring",
        vehicles,
        cost,
        None,
    )


def test_a_node_given_as_an_arc_is_served_at_that_arcs_end(save):
    problem = arcroute.read(
        save(
            TURNS.replace("2\t0\t0\t3\t0", "2\t1\t1\t3\t0").replace(
                "3\t1\t1\t3\t4", "3\t0\t0\t3\t4"
            )
        )
    )
    for visits in "(S 1,1,2) (S 2,1,2)", "(S 2,1,2) (S 1,1,2)":
        solution = save(f"42\n1\n1\n1\n0 1 1 2 42 4 (D 0,1,1) {visits} (D 0,1,1)\n", "peer.sol")
        assert arcroute.check(problem, solution).faults == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEARP[: NEARP.index("ARC\t")], "ends after 1 arcs, but line 8 promises 2"),
        (NEARP.replace("3\t1\t9", "3\t1\t-9"), "line 20: cost -9 is negative"),
        (NEARP.replace("3\t1\t9", "3\t1"), "line 20: expected 3 finite numbers"),
        (TURNS.replace("1\t3\t1\t0", "2\t1\t3\t0"), "line 27: a turn needs two links"),
        (MIXED.replace("demand 3\nLIST_NO", "demand 6\nLIST_NO"), "line 13: demand 6 is above"),
    ],
    ids=range(5),
)
def test_bad_files(save, text, message):
    with pytest.raises(InputError, match=message):
        arcroute.read(save(text))


def test_an_option_that_cannot_apply_is_refused(save):
    with pytest.raises(InputError, match="--serve does not apply"):
        arcroute.read(save(NEARP), serve="x")
