"""The native annealer by itself, on tables and tasks that need not be symmetric."""

import random

import numpy as np
import oracle
import pytest
from scipy.sparse.csgraph import floyd_warshall

from arcroute import _core
from arcroute.model.arrays import ints
from arcroute.solver.search.kernel.arguments import KernelTasks


def annealer_of(*, routes, vehicles, price, seed, **tasks):
    return _core.Annealer(
        KernelTasks(**tasks), None, routes=routes, vehicles=vehicles, prices=[price], seed=seed
    )


def one_way_case(seed, count, unit=1):
    rng = random.Random(seed)
    table = ints(floyd_warshall(np.random.default_rng(seed).integers(1, 30, (9, 9)))) * unit
    tasks = []
    for _ in range(count):
        u, v, there, back = (rng.randrange(9) for _ in range(4))
        edge = [(u, v, table[u, v] + there * unit), (v, u, table[v, u] + back * unit)]
        tasks.append(
            (
                rng.choice([edge, edge[:1] * 2, [(u, u, 0)] * 2, edge + [(there, there, 0)] * 2]),
                rng.randint(0, 5),
            )
        )
    ways = [way for task in tasks for way in task[0]]
    owners = [index for index, task in enumerate(tasks) for _ in task[0]]
    entries, exits, costs = (ints(column) for column in zip(*ways, strict=True))
    arguments = {
        "table": table,
        "first_ways": np.cumsum([0, *(len(task[0]) for task in tasks)]),
        "entries": entries,
        "exits": exits,
        "costs": costs,
        "demands": ints([task[1] for task in tasks]),
        "capacity": 5 + count,
        "routes": [(0, [owners.index(task)]) for task in range(count)],
        "vehicles": count,
        "price": 5.0 * unit,
        "seed": seed,
    }

    def cost(typed):
        routes = [route for _, route in typed]
        assert sorted(owners[way] for route in routes for way in route) == list(range(count))
        assert all(sum(tasks[owners[way]][1] for way in route) <= 5 + count for route in routes)
        return sum(oracle.route_cost([ways[way] for way in route], table) for route in routes)

    return arguments, tasks, cost


@pytest.mark.parametrize("unit", [1, 2**36], ids=["32 bits", "64 bits"])
def test_reaches_the_optimum(unit):
    for seed in range(25):
        arguments, tasks, cost = one_way_case(seed, 1 + seed % 7, unit)
        annealer = annealer_of(**arguments)
        annealer.run(3000, 10.0 * unit, 0.5 * unit)
        optimum = oracle.optimum_of_ways(tasks, arguments["table"], arguments["capacity"], 0, 0)
        assert cost(annealer.best()) == optimum, seed


def test_keeps_true_account_of_its_scores():
    arguments, _, cost = one_way_case(0, 60)
    annealer = annealer_of(**arguments)
    for _ in range(30):
        annealer.run(100, 8.0, 8.0)
        assert (0, 0, 0, cost(annealer.best()), 0) == annealer.best_score
        assert (0, 0, 0, cost(annealer.latest()), 0) == annealer.latest_score
    assert annealer.best_score < annealer.latest_score < (0, 0, 0, cost(arguments["routes"]), 0)


def test_leeway_never_lets_an_overloaded_plan_count():
    arguments, _, cost = one_way_case(2, 40)
    annealer = annealer_of(**arguments)
    annealer.run(500, 8.0, 4.0, 30)
    assert annealer.best_score == (0, 0, 0, cost(arguments["routes"]), 0)
    annealer.run(3000, 4.0, 1.0)
    assert annealer.latest_score == (0, 0, 0, cost(annealer.latest()), 0)
    assert annealer.best_score[3] == cost(annealer.best()) < cost(arguments["routes"])


def test_repairs_an_overloaded_start():
    arguments, _, cost = one_way_case(1, 30)
    everything = [way for _, route in arguments["routes"] for way in route]
    annealer = annealer_of(**arguments | {"routes": [(0, everything)], "vehicles": 3})
    assert annealer.best_score[0] > 0
    annealer.run(3000, 8.0, 1.0)
    assert annealer.best_score == (0, 0, 0, cost(annealer.best()), 0)
    assert len(annealer.best()) <= 3


@pytest.mark.parametrize(
    "wrong",
    [
        {"vehicles": 2},
        {"first_ways": ints([0, 1, 4, 6])},
        {"table": -np.ones((9, 9), np.int64)},
        {"table": np.zeros((1, 1), np.int64)},
        {"entries": ints([9] * 6)},
        {"exits": ints([0])},
        {"demands": ints([1, 1])},
        {"routes": [(0, [0])]},
        {"routes": [(0, [0, 1])]},
        {"routes": [(0, [60])]},
        {"price": float("nan")},
    ],
)
def test_refuses_bad_arguments(wrong):
    with pytest.raises(ValueError, match=r"\w"):
        annealer_of(**one_way_case(0, 3)[0] | wrong)
