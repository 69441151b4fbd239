"""`--done`: the problem of what is left."""

from dataclasses import replace

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Bools, runs_of
from arcroute.model.formatting import counted, distance
from arcroute.model.problem import Problem
from arcroute.model.problem.subset import only_tasks
from arcroute.options import Options


def without_what_is_done(problem: Problem, options: Options) -> Problem:
    """Its options hold the numbers of the tasks that are done, in place of the traces."""
    notes, warnings = list(problem.notes), list(problem.warnings)
    is_done = _chosen(options.done_tasks or "none", len(problem.tasks))
    if options.done:
        from arcroute.coverage.measure import measure_coverage

        coverage = measure_coverage(problem, options.done)
        is_done, whole = is_done | (coverage.statuses == "done"), coverage.whole
        notes += coverage.notes
        warnings += coverage.warnings
        if doubtful := whole.partly + whole.unknown:
            notes.append(f"{distance(doubtful)} that are partly done or unknown are planned whole.")
    if problem.calendar is not None:
        series = problem.calendar.series
        is_done = (np.bincount(series, ~is_done) == 0)[series]
    if is_done.any():
        done, left = counted(int(is_done.sum()), "task"), np.count_nonzero(~is_done)
        notes.append(f"Done already: {done}. Left: {left:,}.")

    recorded = {k: v for k, v in problem.options.items() if k != "done"}
    recorded["done_tasks"] = _numbers(is_done)
    rest = only_tasks(problem, ~is_done)
    return replace(rest, options=recorded, notes=tuple(notes), warnings=tuple(warnings))


def _numbers(chosen: Bools) -> str:
    runs = runs_of(chosen).tolist()
    listed = ",".join(f"{a + 1}-{b}" if b > a + 1 else str(b) for a, b in runs)
    return f"{listed}/{len(chosen)}" if listed else "none"


def _chosen(numbers: str, count: int) -> Bools:
    chosen, (numbers, _, among) = np.zeros(count, bool), numbers.partition("/")
    if int(among or count) != count:
        raise InputError(
            f"--done-tasks counts among {int(among):,} tasks, but there are now {count:,}. The "
            "streets or the options have changed: give the traces again with --done."
        )
    for run in numbers.split(",") if numbers != "none" else ():
        first, _, last = run.partition("-")
        if int(last or first) > count:
            raise InputError(f"--done-tasks names task {last or first}, but there are {count:,}.")
        chosen[int(first) - 1 : int(last or first)] = True
    return chosen
