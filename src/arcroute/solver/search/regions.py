"""The search for large instances: one long annealing, which moves from region to region."""

import math
from collections.abc import Generator
from dataclasses import replace

from arcroute.solver.instance.solution import Solution
from arcroute.solver.search.context import Context
from arcroute.solver.search.current_plan import LEAST_ROUTES, CurrentPlan, Region
from arcroute.solver.search.dispatcher import Dispatcher
from arcroute.solver.search.kernel.annealing import Annealing

_REGION = 240
"""Free tasks in a subproblem: few enough for its table to stay in the cache."""
_STEPS = 8000
"""Steps in a subproblem: enough to repay the making of its table."""
_REMOTE_SCALE = 8
"""On a cluster it takes so many times as many, to repay its journey too."""
_LEAST_VISITS = 8
"""Where the budget is too small to come by each task this often, regions are twice the size,
and each visit cools to the end and hands on its best."""
_HOT, _COLD = 0.6, 0.04
_FEASIBLE = 0.25
"""The share of states that keep a rule. An annealing hands on only such a state."""
_DRIFT = 25
"""Heat keeps a region up to so many temperatures above its best. An annealing that ends higher
broke its routes to regain feasibility, and hands on its best instead."""
_LAPS, _MOST_RIVALS = 50, 8
"""Threads for which a plan has too few routes anneal copies of it. So many times in all, each copy
that is behind starts again from the one that leads."""


def search_regions(
    context: Context, start: Solution
) -> Generator[tuple[Solution, int], None, None]:
    """Yield the best solution and the steps taken, many times a second."""
    rivals = context.workers.threads // max(math.ceil(len(start.routes) / LEAST_ROUTES), 1)
    rivals = min(max(rivals, 1), _MOST_RIVALS)
    effort, steps = (
        context.effort / rivals,
        _STEPS * (_REMOTE_SCALE if context.workers.cluster else 1),
    )
    is_rare = effort * _REGION / steps < _LEAST_VISITS
    steps = int(min(steps, context.budget.steps / 20 + 1))
    cooling, size = context.cooling(effort, _HOT, _COLD), 2 * _REGION if is_rare else _REGION
    threads = math.ceil(context.workers.threads / rivals)
    laps = {CurrentPlan(context, start, size, threads): 0 for _ in range(rivals)}
    best = start

    def send_more() -> None:
        for current in sorted(laps, key=lambda plan: plan.regions_out):
            if not current.regions_out and laps[current] < (lap := int(dispatcher.share * _LAPS)):
                laps[current] = lap
                current.catch_up(min(laps, key=lambda plan: plan.score))
            while dispatcher.has_room and (taken := current.check_out()):
                (region, part), share = taken, dispatcher.share
                pace, span = dispatcher.pace(steps), (share, 1 if is_rare else share)
                annealing = Annealing(
                    cooling, pace, current.prices(region), _FEASIBLE, context.seed(), span
                )
                dispatcher.send((current, region), part, annealing)

    with Dispatcher[tuple[CurrentPlan, Region]](context) as dispatcher:
        send_more()
        while dispatcher.runs:
            for run, outcome in dispatcher.finished():
                (current, region), unfold = run.tag, run.subproblem.unfold
                score = current.score_with(region, outcome.start_score, outcome.best_score)
                if score < best.score:
                    best = replace(
                        current.without(region.route_ids) + unfold(outcome.best), score=score
                    )
                drift = outcome.latest_score.cost - outcome.best_score.cost
                if goes_on := not is_rare and drift < _DRIFT * cooling.at(dispatcher.share):
                    score = current.score_with(region, outcome.start_score, outcome.latest_score)
                routes = unfold(outcome.latest if goes_on else outcome.best)
                current.check_in(region, routes, score, outcome.prices)
                send_more()  # Only here, as the draws of a run must not depend on its timing.
            yield best, dispatcher.steps
