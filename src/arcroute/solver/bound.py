"""A lower bound by itself, with its certificate."""

import math
import threading
from collections.abc import Callable

from arcroute.checker.certificate import can_certify
from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.certificate import Certificate
from arcroute.model.problem import Problem
from arcroute.solver.bounds.planes import CuttingPlanes
from arcroute.solver.instance.instance import Instance
from arcroute.solver.settings import Progress, validate_settings
from arcroute.solver.timing import Timing


def bound(
    problem: Problem,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    began: float | None = None,
) -> Certificate:
    """Return a verified certificate, whose `lower_bound` no plan beats.

    The arguments are those of `solve`. It ends early once it finds no more cuts.
    """
    validate_settings(time_limit=time_limit, seed=seed)
    if not can_certify(problem):
        raise InputError(
            "A bound needs the objective distance or time, and routes with a depot and an end."
        )

    timing = Timing(problem, time_limit, None, stop, began)

    def report() -> None:
        if progress:
            progress(Progress(timing.elapsed, math.inf, tidy(float(planes.bound))))

    planes = CuttingPlanes(Instance(problem), seed)
    planes.run(timing.whole, report, thorough=True)
    return planes.certificate
