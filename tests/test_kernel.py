"""The native annealer by itself, on tables and tasks that need not be symmetric."""

import random

import numpy as np
import oracle
import pytest
from scipy.sparse.csgraph import floyd_warshall

from arcroute import _core
from arcroute.model.arrays import ints


def one_way_case(seed, count, unit=1):
    rng = random.Random(seed)
    table = ints(floyd_warshall(np.random.default_rng(seed).integers(1, 30, (9, 9)))) * unit
    tasks = []
    for _ in range(count):
        u, v, there, back = (rng.randrange(9) for _ in range(4))
        edge = [(u, v, there * unit), (v, u, back * unit)]
        tasks.append((rng.choice([edge, edge[:1] * 2, [(u, u, 0)] * 2]), rng.randint(0, 5)))
    ways = [way for task in tasks for way in task[0]]
    entries, exits, costs = (ints(column) for column in zip(*ways, strict=True))
    arguments = {
        "table": table,
        "depot": 0,
        "entries": entries,
        "exits": exits,
        "costs": costs,
        "demands": ints([task[1] for task in tasks]),
        "capacity": 5 + count,
        "routes": [[2 * task] for task in range(count)],
        "price": 5.0 * unit,
        "seed": seed,
    }

    def cost(routes):
        assert sorted(way // 2 for route in routes for way in route) == list(range(count))
        assert all(sum(tasks[way // 2][1] for way in route) <= 5 + count for route in routes)
        return sum(oracle.route_cost([ways[way] for way in route], table) for route in routes)

    return arguments, tasks, cost


@pytest.mark.parametrize("unit", [1, 2**36], ids=["32 bits", "64 bits"])
def test_reaches_the_optimum(unit):
    for seed in range(25):
        arguments, tasks, cost = one_way_case(seed, 1 + seed % 7, unit)
        annealer = _core.Annealer(**arguments)
        annealer.run(3000, 10.0 * unit, 0.5 * unit)
        optimum = oracle.optimum_of_ways(tasks, arguments["table"], arguments["capacity"], 0)
        assert cost(annealer.best()) == optimum, seed


def test_keeps_true_account_of_its_savings():
    arguments, _, cost = one_way_case(0, 60)
    annealer, start = _core.Annealer(**arguments), cost(arguments["routes"])
    for _ in range(30):
        annealer.run(100, 8.0, 8.0)
        assert cost(annealer.best()) == start - annealer.best_saving
        assert cost(annealer.latest()) == start - annealer.latest_saving
    assert annealer.best_saving > annealer.latest_saving > 0


@pytest.mark.parametrize(
    "wrong",
    [
        {"depot": 9},
        {"table": -np.ones((9, 9), np.int64)},
        {"table": np.zeros((9, 8), np.int64)},
        {"entries": ints([9] * 6)},
        {"exits": ints([0])},
        {"demands": ints([9, 9, 9])},
        {"routes": [[0], [2]]},
        {"routes": [[0, 1], [2], [4]]},
        {"routes": [[0], [2], [6]]},
        {"price": float("nan")},
    ],
)
def test_refuses_bad_arguments(wrong):
    with pytest.raises(ValueError, match=r"\w"):
        _core.Annealer(**one_way_case(0, 3)[0] | wrong)
