"""Runs the strategy that suits an instance's size until the budget is spent."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from arcroute.instance.instance import Instance
from arcroute.model.arrays import Ints
from arcroute.search.budget import Budget
from arcroute.search.context import Context, Score, Solution
from arcroute.search.population import search_whole
from arcroute.search.regions import search_regions

_WHOLE = 1100
"""Up to this many states, one table over all the tasks is the faster way."""
_MAX_WHOLE_TASKS = 2000


def improve(
    instance: Instance,
    start: Solution,
    *,
    target: int,
    budget: Budget,
    seed: int,
    threads: int,
    report: Callable[[Score], None],
) -> tuple[Solution, int]:
    """The best solution found, never worse than `start`, and the steps taken by each thread.

    The search ends early at a cost of `target`. `report` is given the best score so far.
    """
    goal = Score(0, target)
    if start.score <= goal or not budget.steps or budget.over():
        return start, 0
    if not (table := instance.roadmap.paths.tables(budget.over)):
        return start, 0
    is_small = (
        len(np.unique(instance.roadmap.entries)) <= _WHOLE and len(instance) <= _MAX_WHOLE_TASKS
    )
    strategy = search_whole if is_small else search_regions
    best, steps = start, 0
    with ThreadPoolExecutor(threads) as pool:
        random = np.random.default_rng(seed)
        context = Context(instance, table, budget, random, pool, threads, _scale(instance, start))
        for best, steps in strategy(context, start):  # noqa: B007
            report(best.score)
            if best.score <= goal or budget.over():
                break
    return best, steps


def _scale(instance: Instance, start: Solution) -> float:
    """The mean cost of a task and a deadhead between tasks, with outliers cut down."""

    def mean(values: Ints) -> float:
        positive = values[values > 0]
        if not len(positive):
            return 0
        return float(np.minimum(values, 20 * np.median(positive)).mean())

    roadmap = instance.roadmap
    sources, targets = roadmap.deadheads(start.routes)
    inner = (sources != roadmap.states.start) & (targets != roadmap.states.end)
    between = roadmap.paths.distances(sources[inner], targets[inner])
    scale = mean(instance.required.costs) + mean(between)
    return scale or max(start.score.cost / len(instance), 1)
