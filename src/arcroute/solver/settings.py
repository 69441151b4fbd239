"""The settings of a run: their ranges, and the budget that they give."""

import math
import os
import threading
from numbers import Integral, Real
from typing import Any

from arcroute.errors import InputError
from arcroute.model.problem import Problem
from arcroute.solver.budget import Budget

_RANGES = {
    "time_limit": ("time limit", Real, 0, 10**9),
    "iterations": ("number of iterations", Integral, 0, 10**18),
    "seed": ("seed", Integral, 0, 2**64),
    "threads": ("number of threads", Integral, 1, 1024),
    "jobs": ("number of jobs", Integral, 1, 1024),
}


def validate_settings(**settings: Any) -> None:
    for key, value in settings.items():
        name, kind, least, most = _RANGES[key]
        if value is not None and not (
            isinstance(value, kind) and value <= most and not value < least
        ):
            words = "a number" if kind is Real else "a whole number"
            raise InputError(f"The {name} must be {words} from {least} to {most:,}, not {value!r}.")


def budget_for(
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


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
