"""`arcroute check`."""

import shlex
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from arcroute.checker import check
from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, printable, proven, warn
from arcroute.errors import InputError
from arcroute.inputs.saved.job import job_for
from arcroute.inputs.saved.results import read_result
from arcroute.model.formatting import amount, counted
from arcroute.model.visits import VisitPlan
from arcroute.options import Options, flag
from arcroute.streets.read import read, read_as_in_version_1


def run(arguments: Namespace) -> int:
    plan = read_result(arguments.plan)
    given = given_options(arguments)
    job = job_for(arguments.input)
    saved = Options.parse({} if isinstance(plan, VisitPlan) else plan.options).found_from(
        job.network.parent
    )
    recorded = {
        k: v for k, v in saved.given().items() if k not in given and job.options.get(k) != v
    }
    if recorded:
        warn(f"Using the options saved in the plan: {shlex.join(_as_flags(recorded))}", "note")
    try:
        problem = read(arguments.input, **recorded | given)
    except InputError as error:
        if isinstance(plan, VisitPlan) or plan.version > 1:
            raise
        problem = read_as_in_version_1(arguments.input, **recorded | given)
        warn(f"Only the rules that the plan's release knew are checked, for now: {error}")
    verdict, has_days = check(problem, plan), problem.calendar is not None
    if verdict.as_in_version_1:
        warn("Costs and bounds are those of the map as this file's release read it.", "note")

    if arguments.json:
        print_json({"valid": verdict.valid, **asdict(verdict)})
    elif verdict.valid and verdict.cost is not None:
        left = f" {counted(verdict.unserved, 'task')} not served." if verdict.unserved else ""
        print(f"Valid: {counted(verdict.routes, 'route')}, cost {amount(verdict.cost)}.{left}")
        if verdict.lower_bound is not None:
            print(f"Its certificate proves that no plan {proven(verdict, has_days)}.")
    elif verdict.valid and verdict.lower_bound is not None:
        print(f"Valid: no plan {proven(verdict, has_days)}.")
    else:
        print(f"Invalid: {counted(len(verdict.faults), 'fault')}.")
        for fault in verdict.faults:
            print(f"  {printable(fault)}")
    return 0 if verdict.valid else 1


def _as_flags(options: dict[str, Any]) -> Iterator[str]:
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            yield flag(name)
            if isinstance(value, dict):
                yield ",".join(f"{key}={part}" for key, part in value.items())
            elif value is not True:
                yield str(value)
