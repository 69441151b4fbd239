"""Runs the strategy that suits an instance's size until the budget is spent."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from arcroute.instance.instance import Instance, Routes
from arcroute.model.arrays import Ints
from arcroute.search.budget import Budget
from arcroute.search.context import Context, Solution
from arcroute.search.regions import search_regions
from arcroute.search.restarts import search_whole

_WHOLE = 900
"""Up to this many tasks, one table over all of them is the faster way."""


def improve(
    instance: Instance,
    routes: Routes,
    *,
    target: int,
    budget: Budget,
    seed: int,
    threads: int,
    report: Callable[[int], None],
) -> tuple[Routes, int]:
    """The best routes found, never worse than `routes`, and the steps taken by each thread.

    The search ends early at a cost of `target`. `report` is given the best cost so far.
    """
    start = Solution(routes, instance.cost(routes, instance.paths))
    if start.cost <= target or not budget.steps or budget.over():
        return routes, 0
    if not (table := instance.paths.tables(budget.over)):
        return routes, 0
    strategy = search_whole if len(instance) <= _WHOLE else search_regions
    best, steps = start, 0
    with ThreadPoolExecutor(threads) as pool:
        random = np.random.default_rng(seed)
        context = Context(instance, table, budget, random, pool, threads, _scale(instance, start))
        for best, steps in strategy(context, start):  # noqa: B007
            report(best.cost)
            if best.cost <= target or budget.over():
                break
    return best.routes, steps


def _scale(instance: Instance, start: Solution) -> float:
    """The mean cost of a task and a deadhead between tasks, with outliers cut down."""

    def mean(values: Ints) -> float:
        positive = values[values > 0]
        if not len(positive):
            return 0
        return float(np.minimum(values, 20 * np.median(positive)).mean())

    sources, targets = instance.deadheads(start.routes)
    inner = (sources != instance.depot) & (targets != instance.depot)
    between = instance.paths.distances(sources[inner], targets[inner])
    scale = mean(instance.required.costs) + mean(between)
    return scale or max(start.cost / len(instance), 1)
