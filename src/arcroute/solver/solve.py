"""`arcroute.solve`: checks its arguments, and runs the pipeline."""

import os
import threading
from collections.abc import Callable, Iterable

from arcroute.errors import InputError
from arcroute.model.plan import Plan
from arcroute.model.plan.visits import VisitPlan
from arcroute.model.problem import Problem
from arcroute.solver import pipeline
from arcroute.solver.construct.dead_ends import servable
from arcroute.solver.search.workers import start_workers
from arcroute.solver.settings import METHODS, Progress, Settings, validate_settings
from arcroute.solver.timing import Timing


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
    checkpoint_every: float | None = None,
    lock: Iterable[int] | str = (),
) -> Plan:
    """Return a checked plan.

    `method` is "auto" (the paper's plan, a bound, then the search), "exact", "paper" or "jansen".
    The search ends after `time_limit` seconds or `iterations` steps a thread, at a proven optimum,
    or once `stop` is set. With neither limit it takes up to a minute, by the problem's size.
    The same `iterations`, `seed` and `threads` give the same plan. `progress` is called many
    times a second, from the calling thread. Time counts from `began` on `time.monotonic`, or
    from now.

    `start_from` is an earlier plan or its file; `details` then has the `saving` against it. The
    file may be a plan's layer whose routes were edited in a GIS. `lock` has the indices of its
    routes that are to stay as they are, or is "all".

    `scheduler` is the address of a Dask cluster, whose threads then do the search. During a long
    solve, `checkpoint` is given the best plan, checked, before a minute's work is at stake. With
    `checkpoint_every` it is given the first at once, and a better one every so many seconds.
    Raises `PlanError` if the work does not fit the fleet.
    """
    if isinstance(problem, str | os.PathLike):
        raise InputError("solve needs a problem, not a file. Get one from arcroute.read.")
    if method not in METHODS:
        raise InputError(f'The method must be one of {", ".join(METHODS)}, not "{method}".')
    validate_settings(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    validate_settings(checkpoint_every=checkpoint_every)
    timing = Timing(problem, time_limit, iterations, stop, began)
    settings = Settings(method, seed, None, progress, checkpoint, checkpoint_every)

    def run(own: Problem, settings: Settings) -> Plan:
        with start_workers(threads, scheduler) as workers:
            return pipeline.run(servable(own), settings, timing, workers)

    lock = lock if isinstance(lock, str) else list(lock)
    if start_from is None:
        if lock:
            raise InputError(
                "Locked routes need the plan that has them. Give it with --start-from."
            )
        return run(problem, settings)
    from arcroute.editing.restart import restarted  # A convenience, as `Plan.write` is.

    return restarted(problem, start_from, lock, settings, timing, run)
