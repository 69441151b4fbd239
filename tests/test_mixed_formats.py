"""The benchmark formats with one-way links, tasks on nodes, and turns."""

import pytest

import arcroute
from arcroute import InputError

NEARP = """\
Name:\t\tring
Optimal value:\t-1
#Vehicles:\t2
Capacity:\t5
Depot Node:\t1
#Nodes:\t\t3
#Edges:\t\t2
#Arcs:\t\t2
#Required N:\t1
#Required E:\t1
#Required A:\t1

ReN.\tDEMAND\tS. COST
N3\t1\t50

ReE.\tFROM N.\tTO N.\tT. COST\tDEMAND\tS. COST
E1\t3\t2\t4\t1\t50

EDGE\tFROM N.\tTO N.\tT. COST
NrE1\t3\t1\t9

ReA.\tFROM N.\tTO N.\tT. COST\tDEMAND\tS. COST
A1\t1\t2\t3\t1\t50

ARC\tFROM N.\tTO N.\tT. COST
NrA1\t3\t1\t5
a line of prose
"""

TURNS = """\
Name:\tring
#Vehicles:\t1
Capacity:\t5
Depot:\t1
#Nodes:\t3
#Edges:\t2
#Arcs:\t1
#Required-N:\t1
#Required-E:\t0
#Required-A:\t1
#Nb-Turns:\t3

----------NODES----------
INDEX\tQTY\tIS-REQUIRED\tX\tY
1\t0\t0\t0\t0
2\t0\t0\t3\t0
3\t1\t1\t3\t4
----------EDGES----------
INDEX-I\tINDEX-J\tQTY\tIS-REQUIRED\tTR-COST
2\t3\t0\t0\t4
3\t1\t0\t0\t5
-----------ARCS----------
1\t2\t1\t1\t3
----------TURNS----------
1\t2\t3\t10\tL
2\t3\t1\t20\tL
1\t3\t1\t0\tU
"""

MIXED = """\
NAME : ring.dat
NODES : 3
REQ_EDGES : 1
NOREQ_EDGES : 0
REQ_ARCS : 1
NOREQ_ARCS : 1
VEHICLES : 1
CAPACITY : 5
DUMPING_COST : 100
LIST_REQ_EDGES :
( 3, 2)   serv_cost 40   trav_cost 4   demand 3
LIST_REQ_ARCS :
( 1, 2)   serv_cost 30   trav_cost 3   demand 3
LIST_NOREQ_ARCS :
( 3, 1)   cost 5
DEPOT : 1
"""

POSTMAN = """\
NOMBRE : ring
VERTICES :  3
ARISTAS_REQ :  2
ARISTAS_NOREQ :  1
LISTA_ARISTAS_REQ :
(   1,   2)   coste      30       3
(   2,   3)   coste      4       4
LISTA_ARISTAS_NOREQ :
(   3,   1)   coste      5       6
"""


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
