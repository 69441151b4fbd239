"""Reading a problem as it was read for a saved plan."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from arcroute.cli.report import warn
from arcroute.errors import InputError
from arcroute.inputs.saved.job import job_for
from arcroute.model.plan import Plan
from arcroute.model.plan.certificate import Certificate
from arcroute.model.plan.visits import VisitPlan
from arcroute.model.problem import Problem
from arcroute.options import Options, as_text, overridden, values_of
from arcroute.options.keys import flag
from arcroute.streets.read import read, read_as_in_version_1

_LONGEST_LIST = 40


def saved_options(
    path: Path, given: dict[str, Any], plan: Plan | VisitPlan | Certificate
) -> dict[str, Any]:
    """Those that neither the flags override nor a job repeats."""
    job = job_for(path)
    saved = Options.parse({} if isinstance(plan, VisitPlan) else plan.options)
    found = overridden(saved.found_from(job.network.parent).given(), given)
    return {k: v for k, v in found.items() if k not in given and job.options.get(k) != v}


def read_as_saved(
    path: Path, given: dict[str, Any], plan: Plan | VisitPlan | Certificate
) -> Problem:
    if saved := saved_options(path, given, plan):
        warn(f"Using the options saved in the plan: {shlex.join(_as_flags(saved))}", "note")
    try:
        return read(path, **saved | given)
    except InputError as error:
        if isinstance(plan, VisitPlan) or plan.version > 1:
            raise
        problem = read_as_in_version_1(path, **saved | given)
        warn(f"Only the rules that the plan's release knew are checked, for now: {error}")
        return problem


def _as_flags(options: dict[str, Any]) -> Iterator[str]:
    for name, given in options.items():
        for value in values_of(given):
            yield flag(name)
            if name == "done_tasks" and len(value) > _LONGEST_LIST:
                yield value[:_LONGEST_LIST].rpartition(",")[0] + ",..."
            elif value is not True:
                yield as_text(value)
