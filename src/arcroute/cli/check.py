"""`arcroute check`."""

from argparse import Namespace
from dataclasses import asdict

from arcroute.checker import check
from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, printable, warn
from arcroute.model.plan import Plan
from arcroute.options import Options, flag
from arcroute.readers import read, read_solution
from arcroute.readers.job import job_for
from arcroute.words import amount, counted


def run(arguments: Namespace) -> int:
    plan = read_solution(arguments.plan)
    given = given_options(arguments)
    job = job_for(arguments.input)
    saved = Options.parse(plan.options if isinstance(plan, Plan) else {}).found_from(
        job.network.parent
    )
    recorded = {
        k: v for k, v in saved.given().items() if k not in given and job.options.get(k) != v
    }
    if recorded:
        used = (f"{flag(name)} {value}".removesuffix(" True") for name, value in recorded.items())
        warn(f"Using the options saved in the plan: {' '.join(used)}", "note")
    verdict = check(read(arguments.input, **recorded | given), plan)

    if arguments.json:
        print_json({"valid": verdict.valid, **asdict(verdict)})
    elif verdict.valid and verdict.cost is not None:
        left = f" {counted(verdict.unserved, 'task')} not served." if verdict.unserved else ""
        print(f"Valid: {counted(verdict.routes, 'route')}, cost {amount(verdict.cost)}.{left}")
    else:
        print(f"Invalid: {counted(len(verdict.faults), 'fault')}.")
        for fault in verdict.faults:
            print(f"  {printable(fault)}")
    return 0 if verdict.valid else 1
