"""A lower bound by itself, with its certificate."""

import math
import threading
from collections.abc import Callable

import numpy as np

from arcroute.checker import scope_of
from arcroute.model.amounts import tidy
from arcroute.model.arrays import ints
from arcroute.model.plan.certificate import Certificate
from arcroute.model.problem import Problem
from arcroute.solver.bounds.claims import Claims, claims_for
from arcroute.solver.bounds.stages import Stages
from arcroute.solver.bounds.trip_ends import are_apart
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
    """Return a verified certificate, whose bounds no plan beats.

    The arguments are those of `solve`. It ends early once it finds no more cuts.
    """
    validate_settings(time_limit=time_limit, seed=seed)
    timing = Timing(problem, time_limit, None, stop, began)
    if are_apart(problem.fleet) and problem.route_limit is not None:
        scope = scope_of(problem)
        instance, claims = (
            Instance(problem, ints(np.flatnonzero(~scope.served))),
            Claims(problem, scope),
        )
    else:  # The checker's scope is slow to find, and would change nothing.
        claims = claims_for(instance := Instance(problem))

    def report() -> None:
        if progress:
            progress(Progress(timing.elapsed, math.inf, tidy(float(claims.cost))))

    Stages(instance, claims, seed, report).run(timing.whole, thorough=True)
    return claims.certificate
