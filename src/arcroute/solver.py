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
from arcroute.approx.tours import Tours
from arcroute.checker import check
from arcroute.errors import InputError, PlanError
from arcroute.instance.expand import expand
from arcroute.instance.instance import Instance, Routes
from arcroute.model.amounts import as_written
from arcroute.model.plan import Plan, relative_gap
from arcroute.model.problem import Problem
from arcroute.search.budget import Budget
from arcroute.search.driver import improve

_CONSTRUCTIONS = {"auto": approximate, "paper": approximate, "jansen": approximate_with_h1}
_GRACE = 0.3
"""Seconds past the deadline until which a matching is still exact rather than quick."""
_FINISHING = 2.5
"""Expanding, checking and writing the last plan take about this many times the first two did."""


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    cost: float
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
    limited = budget.less(seconds=-math.inf if time_limit is None else -_GRACE)
    start = _CONSTRUCTIONS[method](Tours(instance, hurry=limited.over))

    constructed = time.monotonic()
    plan = _finish(instance, start, start.routes)
    budget = budget.less(seconds=_FINISHING * (time.monotonic() - constructed))
    watch = _Watch(instance, start, began, progress)
    steps = 0
    if method == "auto":
        routes, steps = improve(
            instance,
            start.routes,
            target=start.lower_bound,
            budget=budget,
            seed=seed,
            threads=threads or _cores(),
            report=watch.report,
        )
        if routes is not start.routes:
            # The search compares integers, which may be rounded; users compare true costs.
            plan = min(plan, _finish(instance, start, routes), key=lambda plan: plan.cost)

    details = {**plan.details, "steps": steps, "seconds_to_best": round(watch.improved, 3)}
    return replace(plan, method=method, seconds=time.monotonic() - began, details=details)


def checked_plan(instance: Instance, routes: Routes) -> Plan:
    return _verified(instance.problem, expand(instance, routes))


def _finish(instance: Instance, start: Approximation, routes: Routes) -> Plan:
    """The checked plan of `routes`, with as much as `start` proves about it."""
    plan, costs = expand(instance, routes), instance.costs
    bound = start.lower_bound * costs.unit
    cost: Fraction = as_written(plan.cost)
    if costs.exact:
        cost = instance.cost(routes, instance.paths) * costs.unit
    plan = replace(
        plan,
        lower_bound=costs.original(start.lower_bound),
        optimal=cost <= bound,
        guarantee=float(start.ratio) if cost <= start.ratio * bound else None,
        details={name: costs.original(value) for name, value in start.figures.items()},
    )
    return _verified(instance.problem, plan)


def _verified(problem: Problem, plan: Plan) -> Plan:
    if faults := check(problem, plan).faults:
        raise PlanError(f"The plan failed its own check, which is a bug in arcroute: {faults[0]}")
    return plan


class _Watch:
    """Passes the search's costs on as `Progress`, and notes when they last fell."""

    def __init__(
        self,
        instance: Instance,
        start: Approximation,
        began: float,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._original, self._began, self._progress = instance.costs.original, began, progress
        self._lower_bound = self._original(start.lower_bound)
        self._best = math.inf
        self.report(instance.cost(start.routes, instance.paths))

    def report(self, cost: int) -> None:
        seconds = time.monotonic() - self._began
        if cost < self._best:
            self._best, self.improved = cost, seconds
        if self._progress:
            self._progress(Progress(seconds, self._original(cost), self._lower_bound))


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
