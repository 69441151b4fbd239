"""The settings of a run: their ranges, and what its phases are told of them."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from arcroute.errors import InputError
from arcroute.model.plan import Plan, relative_gap
from arcroute.model.plan.visits import VisitPlan

METHODS = "auto", "exact", "paper", "jansen"
_RANGES = {
    "time_limit": ("time limit", Real, 0, 10**9),
    "checkpoint_every": ("period of checkpoints", Real, 0, 10**9),
    "iterations": ("number of iterations", Integral, 0, 10**18),
    "seed": ("seed", Integral, 0, 2**64),
    "threads": ("number of threads", Integral, 1, 1024),
    "jobs": ("number of jobs", Integral, 1, 1024),
}


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    cost: float
    """Of the best plan so far, with its penalties for turns; infinite while there is none."""
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True)
class Settings:
    """The arguments of `solve` that concern neither time nor threads."""

    method: str
    seed: int
    earlier: Plan | VisitPlan | None
    progress: Callable[[Progress], object] | None
    checkpoint: Callable[[Plan], object] | None
    checkpoint_every: float | None = None

    @property
    def searches(self) -> bool:
        return self.method in ("auto", "exact")


def validate_settings(**settings: Any) -> None:
    for key, value in settings.items():
        name, kind, least, most = _RANGES[key]
        if value is not None and not (
            isinstance(value, kind) and value <= most and not value < least
        ):
            words = "a number" if kind is Real else "a whole number"
            raise InputError(f"The {name} must be {words} from {least} to {most:,}, not {value!r}.")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
