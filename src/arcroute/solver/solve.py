"""The way from a problem to a checked plan."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from arcroute.checker.roads import roads_of
from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.arrays import ints
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.visits import VisitPlan
from arcroute.solver.approx.algorithm import Approximation, approximate, approximate_with_h1
from arcroute.solver.approx.directed import cut_tour, directed_tour
from arcroute.solver.approx.tours import Tours
from arcroute.solver.budget import Budget
from arcroute.solver.construct.fleet_routes import fleet_start, joined_to_fit
from arcroute.solver.construct.resume import resumed
from arcroute.solver.finish.finisher import Finisher
from arcroute.solver.finish.shortfall import closest_miss, require_room
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Solution
from arcroute.solver.progress import Progress, ProgressReporter
from arcroute.solver.proving import Proving
from arcroute.solver.search.context import WARM, Context
from arcroute.solver.search.driver import Search, temperature_scale
from arcroute.solver.search.kernel.cluster import Cluster
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.spread import spread
from arcroute.solver.search.subproblem import scored
from arcroute.solver.settings import budget_for, cores, validate_settings

_CONSTRUCTIONS = {
    "auto": approximate,
    "exact": approximate,
    "paper": approximate,
    "jansen": approximate_with_h1,
}
_BOUND_SHARE, _EXACT_BOUND_SHARE = 0.1, 0.4
_QUICK_SHARE, _LEAST_FOR_QUICK, _MOST_FOR_QUICK = 0.03, 8, 20_000
"""A share of the budget, from so many seconds, and for up to so many tasks."""
_SECONDS_A_TASK = 1e-4
_FINISHING = 2
"""Expanding, checking and writing the last plan take about this many times the first two did."""
_POLISH_A_TASK, _POLISH_SHARE = 3e-5, 0.03
"""Seconds, and at most a share of the budget, for the polish that a first plan went without."""


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    start_from: Plan | VisitPlan | str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    began: float | None = None,
    scheduler: str | None = None,
    checkpoint: Callable[[Plan], object] | None = None,
) -> Plan:
    """Return a checked plan.

    `method` is "auto" (the paper's plan, a bound, then the search), "exact", "paper" or "jansen".
    The search ends after `time_limit` seconds or `iterations` steps a thread, at a proven optimum,
    or once `stop` is set. With neither limit it takes up to a minute, by the problem's size.
    The same `iterations`, `seed` and `threads` give the same plan. `progress` is called many
    times a second, from the calling thread. Time counts from `began` on `time.monotonic`, or
    from now.

    `start_from` is an earlier plan or its file; `details` then has the `saving` against it.
    `scheduler` is the address of a Dask cluster, whose threads then do the search. During a long
    solve, `checkpoint` is given the best plan, checked, before a minute's work is at stake.
    Raises `PlanError` if the work does not fit the fleet.
    """
    began = time.monotonic() if began is None else began
    if isinstance(problem, str | os.PathLike):
        raise InputError("solve needs a problem, not a file. Get one from arcroute.read.")
    if method not in _CONSTRUCTIONS:
        raise InputError(f'The method must be one of {", ".join(_CONSTRUCTIONS)}, not "{method}".')
    validate_settings(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    budget = budget_for(problem, began, time_limit, iterations, stop)
    earlier = _loaded(start_from)
    instance = Instance(problem)
    hurried = budget.share(0.5) if time_limit is not None else budget.less(seconds=-math.inf)
    tours = Tours(instance, hurry=hurried.over)
    finisher = Finisher(instance, _CONSTRUCTIONS[method](tours), budget)
    with ExitStack() as stack:
        cluster = stack.enter_context(Cluster(scheduler)) if scheduler else None
        threads = threads or (cluster.threads if cluster else cores())
        pool = stack.enter_context(ThreadPoolExecutor(threads))
        context, start = _begin(tours, finisher.theory, earlier, budget, seed, pool, threads)
        context = replace(context, remote=cluster.anneal if cluster else None)
        reporter = ProgressReporter(finisher, start, began, progress, checkpoint, method)
        plan = _search(context, finisher, start, reporter, method, seed, earlier)
    return reporter.stamped(plan)


def _begin(
    tours: Tours,
    theory: Approximation,
    earlier: Plan | VisitPlan | None,
    budget: Budget,
    seed: int,
    pool: Executor,
    threads: int,
) -> tuple[Context, Solution]:
    """The search's context, without the tables if it can do without them so far, and its start."""
    instance, services = tours.instance, tours.instance.services
    is_simple = services.is_symmetric and not services.has_fleet
    tour = np.concatenate([ints([]), *theory.routes]) if is_simple else directed_tour(tours)
    tables, penalties = [], None
    if services.has_fleet and len(instance):
        tables = [
            table
            for p in services.subnetworks
            if (table := p.paths.tables(lambda: False, extras=True))
        ]
        penalties = Penalties(instance, tables)
    require_room(instance, penalties)

    most = instance.problem.fleet.count or len(instance)
    scale, random = temperature_scale(instance, tour), np.random.default_rng(seed)
    every = np.ones(len(instance), dtype=bool)
    context = Context(
        instance, tables, penalties, budget, random, pool, threads, scale, most, every
    )
    if earlier is not None and len(instance):
        return replace(context, hot=WARM), resumed(context, earlier, tour)
    if penalties is not None:
        return context, fleet_start(context, penalties, tour)
    routes = theory.routes if is_simple else cut_tour(instance, tour)
    return context, scored(context, joined_to_fit(instance, routes, most))


def _search(
    context: Context,
    finisher: Finisher,
    start: Solution,
    reporter: ProgressReporter,
    method: str,
    seed: int,
    earlier: Plan | VisitPlan | None,
) -> Plan:
    instance, problem = context.instance, context.instance.problem
    searches = method in ("auto", "exact")
    # On a plain benchmark, the paper's methods give exactly what the paper describes.
    as_published = instance.is_plain and problem.network.turns is None
    if len(instance) < len(problem.tasks):
        roads_of(problem)  # The check needs this once, so it must not count towards each finish.
    constructed = time.monotonic()
    first = None if start.score.violation else finisher.plan(start, polished=not as_published)
    finishing = time.monotonic() - constructed if first else _SECONDS_A_TASK * len(instance)
    polishing = min(_POLISH_A_TASK * len(instance), _POLISH_SHARE * context.budget.seconds)
    reserve = _FINISHING * finishing + (polishing if as_published else 0)
    context = replace(context, budget=context.budget.less(seconds=reserve))

    search, best = Search(context, lambda: finisher.target, reporter.report), start
    if searches and len(instance):
        proving = Proving(finisher, reporter, seed)
        best = _improve(search, proving, start, method == "exact")
        # The polish goes on to this deadline, and the check comes after it.
        finisher.budget = finisher.budget.less(seconds=finishing + proving.seconds_to_check)
    if best.score.violation and problem.goal.allow_unserved:
        best = search.trimmed(best)
    if best.score.violation:
        raise closest_miss(instance, best, searches)

    plan = first if first and not searches else finisher.plan(best)
    # The search compares integers, which may be rounded; users compare true costs.
    is_cost = finisher.lower_bound is not None and context.penalties is None
    if first and is_cost and first.cost + first.penalty < plan.cost + plan.penalty:
        plan = finisher.plan(start, polished=not as_published)
    details = {**plan.details, "steps": search.steps}
    if earlier is not None:
        details |= _savings(earlier, first, plan)
    if search.uncompacted is not None and not search.uncompacted.score.violation:
        details |= _compactness(problem, finisher.plan(search.uncompacted), plan)
    return replace(plan, details=details)


def _improve(search: Search, proving: Proving, best: Solution, exact: bool) -> Solution:
    """A quick plan for those who stop early, the bound, and then the long search."""
    context, budget = search.context, search.context.budget
    is_timed, is_small = math.isinf(budget.steps), len(context.instance) <= _MOST_FOR_QUICK
    if is_timed and is_small and not search.has_phases and budget.seconds > _LEAST_FOR_QUICK:
        best = search.improve(best, replace(budget.share(_QUICK_SHARE), ends_on_stall=True))
    if is_timed and context.threads > 1 and not exact and not context.instance.fits_one_vehicle:
        with proving.beside(context.pool, budget.share(_BOUND_SHARE), best):
            return search.improve(best, budget.less(seconds=proving.seconds_to_check))

    proving.cut(budget.share(_EXACT_BOUND_SHARE if exact else _BOUND_SHARE), best, exact)
    budget = budget.less(seconds=proving.seconds_to_check)
    if share := proving.exact_share(budget, exact):
        best = search.improve(best, replace(budget.share(_QUICK_SHARE), ends_on_stall=True))
        best = proving.solve_exactly(search.context, best, budget.share(share))
        search.context = replace(search.context, hot=WARM)
    return search.improve(best, budget)


def _savings(earlier: Plan | VisitPlan, repaired: Plan | None, plan: Plan) -> dict[str, Any]:
    """Against the earlier plan on today's network or, if that breaks a rule, as it was stated."""
    before = repaired.cost if repaired else earlier.cost
    saving = None if before is None else tidy(round(before - plan.cost, 9))
    return {
        "earlier_cost": earlier.cost,
        "start_cost": repaired and repaired.cost,
        "saving": saving,
    }


def _compactness(problem: Problem, before: Plan, plan: Plan) -> dict[str, Any]:
    return {
        "spread": round(spread(problem, plan), 2),
        "spread_before": round(spread(problem, before), 2),
        "compactness_cost": tidy(round(plan.cost - before.cost, 9)),
    }


def _loaded(plan: Plan | VisitPlan | str | os.PathLike[str] | None) -> Plan | VisitPlan | None:
    if not isinstance(plan, str | os.PathLike):
        return plan
    from arcroute.inputs import read_solution  # A convenience, as `Plan.write` is.

    return read_solution(plan)
