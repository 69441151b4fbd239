"""`arcroute check`."""

from argparse import Namespace
from dataclasses import asdict

from arcroute.checker import check
from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, printable, proven, warn
from arcroute.cli.saved_options import read_as_saved
from arcroute.inputs.saved.results import read_result
from arcroute.model.formatting import amount, counted


def run(arguments: Namespace) -> int:
    plan = read_result(arguments.plan)
    problem = read_as_saved(arguments.input, given_options(arguments), plan)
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
