"""The way from a problem to a checked plan."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from arcroute.approx.algorithm import Approximation, approximate, approximate_with_h1
from arcroute.approx.directed import directed_routes
from arcroute.approx.tours import Tours
from arcroute.checker import check
from arcroute.checker.roads import roads_of
from arcroute.errors import InputError, PlanError
from arcroute.instance.expand import expand
from arcroute.instance.instance import Instance
from arcroute.instance.polish import polish
from arcroute.instance.walks import drive
from arcroute.model.amounts import as_written
from arcroute.model.plan import Plan, relative_gap
from arcroute.model.problem import Problem
from arcroute.search.budget import Budget
from arcroute.search.context import Score, Solution
from arcroute.search.driver import improve
from arcroute.search.start import first_solution

_CONSTRUCTIONS = {"auto": approximate, "paper": approximate, "jansen": approximate_with_h1}
_LEAST_POLISH = 0.2
_FINISHING = 2
"""Expanding, checking and writing the last plan take about this many times the first two did."""


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    cost: float
    """Of the best plan so far, with its penalties for turns; infinite while there is none."""
    lower_bound: float

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.lower_bound)


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    began: float | None = None,
) -> Plan:
    """Return a checked plan.

    `method` is "auto" (the paper's plan, then the search), "paper" or "jansen". The search ends
    after `time_limit` seconds or `iterations` steps a thread, at a proven optimum, or once `stop`
    is set. With neither limit it takes up to a minute, by the problem's size. The same
    `iterations`, `seed` and `threads` give the same plan. `progress` is called many times a
    second, from the calling thread. Time counts from `began` on `time.monotonic`, or from now.
    """
    began = time.monotonic() if began is None else began
    _validate(method, time_limit, iterations, seed, threads)
    budget = _budget(problem, began, time_limit, iterations, stop)
    instance = Instance(problem)
    _require_room(instance)
    hurried = budget if time_limit is not None else budget.less(seconds=-math.inf)
    tours = Tours(instance, hurry=hurried.over)
    theory = _CONSTRUCTIONS[method](tours)
    routes = theory.routes if instance.roadmap.is_symmetric else directed_routes(tours)
    best = start = first_solution(instance, routes)

    # On a plain benchmark, the paper's methods give exactly what the paper describes.
    as_published = instance.is_plain and problem.network.turns is None
    if len(instance) < len(problem.tasks):
        roads_of(problem)  # The check needs this once, so it must not count towards each finish.
    constructed = time.monotonic()
    plan = (
        None
        if start.score.overload
        else _finish(instance, theory, start, None if as_published else budget)
    )
    searching = budget.less(seconds=_FINISHING * (time.monotonic() - constructed))
    watch = _Watch(instance, theory, start, began, progress)
    steps = 0
    if method == "auto":
        best, steps = improve(
            instance,
            start,
            target=_lower_bound(instance, theory) - instance.surcharge,
            budget=searching,
            seed=seed,
            threads=threads or _cores(),
            report=watch.report,
        )
        if not best.score.overload and (best is not start or as_published):
            # The search compares integers, which may be rounded; users compare true costs.
            plans = filter(None, (_finish(instance, theory, best, budget), plan))
            plan = min(plans, key=lambda plan: plan.cost + plan.penalty)
    if plan is None:
        raise PlanError(
            f"No plan was found that fits {problem.fleet.count} vehicles. "
            + ("Allow more time." if method == "auto" else "Try the default method.")
        )

    details = {**plan.details, "steps": steps, "seconds_to_best": round(watch.improved, 3)}
    return replace(plan, method=method, seconds=time.monotonic() - began, details=details)


def verified(problem: Problem, plan: Plan) -> Plan:
    if faults := check(problem, plan).faults:
        raise PlanError(f"The plan failed its own check, which is a bug in arcroute: {faults[0]}")
    return plan


def _require_room(instance: Instance) -> None:
    count = instance.problem.fleet.count
    if count is not None and count < instance.least_routes:
        raise PlanError(
            f"The demand needs {instance.least_routes} vehicles, and there are {count}."
        )


def _lower_bound(instance: Instance, theory: Approximation) -> int:
    fixed = instance.least_routes * instance.roadmap.fixed_cost
    return theory.lower_bound + instance.surcharge + fixed


def _finish(
    instance: Instance, theory: Approximation, solution: Solution, polishing: Budget | None
) -> Plan:
    """The checked plan of `solution`, with as much as `theory` proves about it."""
    walks = drive(instance.roadmap, solution.routes)
    if polishing:
        remaining = 0 if polishing.stop.is_set() else polishing.deadline - time.monotonic()
        walks = polish(instance, walks, time.monotonic() + max(remaining, _LEAST_POLISH))
    plan, costs = expand(instance, walks), instance.costs
    lower_bound = _lower_bound(instance, theory)
    bound = lower_bound * costs.unit
    cost = Fraction(plan.cost) if isinstance(plan.cost, int) else as_written(plan.cost)
    guaranteed = instance.is_plain and cost <= theory.ratio * bound
    plan = replace(
        plan,
        lower_bound=costs.original(lower_bound),
        optimal=cost <= bound,
        guarantee=float(theory.ratio) if guaranteed else None,
        details={name: costs.original(value) for name, value in theory.figures.items()},
    )
    return verified(instance.problem, plan)


class _Watch:
    """Passes the search's scores on as `Progress`, and notes when they last fell."""

    def __init__(
        self,
        instance: Instance,
        theory: Approximation,
        start: Solution,
        began: float,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._instance, self._began, self._progress = instance, began, progress
        self._lower_bound = instance.costs.original(_lower_bound(instance, theory))
        self._best, self.improved = start.score, time.monotonic() - began
        self.report(start.score)

    def report(self, score: Score) -> None:
        seconds = time.monotonic() - self._began
        if score < self._best:
            self._best, self.improved = score, seconds
        if self._progress:
            cost = self._instance.costs.original(score.cost + self._instance.surcharge)
            self._progress(
                Progress(seconds, math.inf if score.overload else cost, self._lower_bound)
            )


def _budget(
    problem: Problem,
    began: float,
    time_limit: float | None,
    iterations: int | None,
    stop: threading.Event | None,
) -> Budget:
    automatic = time_limit is None and iterations is None
    if automatic:
        time_limit = min(2 + len(problem.tasks) / 25, 59)
    return Budget(
        deadline=math.inf if time_limit is None else began + time_limit,
        steps=math.inf if iterations is None else iterations,
        ends_on_stall=automatic,
        stop=stop or threading.Event(),
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _validate(method: str, time_limit: Any, iterations: Any, seed: Any, threads: Any) -> None:
    if method not in _CONSTRUCTIONS:
        raise InputError(f'The method must be one of {", ".join(_CONSTRUCTIONS)}, not "{method}".')
    for name, value, kind, least, most in (
        ("time limit", time_limit, Real, 0, 10**9),
        ("number of iterations", iterations, Integral, 0, 10**18),
        ("seed", seed, Integral, 0, 2**64),
        ("number of threads", threads, Integral, 1, 1024),
    ):
        if value is not None and not (
            isinstance(value, kind) and value <= most and not value < least
        ):
            words = "a number" if kind is Real else "a whole number"
            raise InputError(f"The {name} must be {words} from {least} to {most:,}, not {value!r}.")
