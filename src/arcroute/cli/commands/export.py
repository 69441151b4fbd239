"""`arcroute export`."""

from argparse import Namespace

from arcroute.cli.interrupts import interruptible
from arcroute.cli.outputs import Outputs
from arcroute.cli.report import print_json
from arcroute.inputs.saved.results import read_plan
from arcroute.outputs.files import validate_content, validate_output


def run(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    for path in arguments.output:
        validate_output(path, [arguments.plan])
        validate_content(path, plan.atlas, plan.fits_sol)
    with interruptible():
        failed = Outputs(arguments).finish(plan)
    if arguments.json:
        print_json(plan.summary())
    return 2 if failed else 0
