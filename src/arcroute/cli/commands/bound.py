"""`arcroute bound`."""

import time
from argparse import Namespace

import arcroute
from arcroute.cli.arguments import given_options
from arcroute.cli.interrupts import interruptible
from arcroute.cli.report import print_json, printable, report_reading
from arcroute.errors import InputError, file_error
from arcroute.model.formatting import amount, counted


def run(arguments: Namespace) -> int:
    with interruptible() as stop:
        from arcroute.cli.progress import progress_display
        from arcroute.inputs.saved.job import files_of
        from arcroute.outputs.files import validate_output

        if (path := arguments.output) is not None:
            if path.suffix.lower() != ".json":
                raise InputError(f"{path}: the name of a certificate must end in .json.")
            validate_output(path, files_of(arguments.input, given_options(arguments)))
        problem = arcroute.read(arguments.input, **given_options(arguments))
        report_reading(problem.notes, problem.warnings)
        with progress_display() as progress:
            proof = arcroute.bound(
                problem,
                time_limit=arguments.time_limit,
                seed=arguments.seed,
                progress=progress,
                stop=stop,
                began=arguments.began,
            )
        try:
            if path is not None:
                proof.write(path)
        except OSError as error:
            raise file_error(path, "written", error) from None
        finally:
            _report(problem.name, proof.lower_bound, len(proof.multipliers), arguments)
    return 0


def _report(name: str, bound: float, cuts: int, arguments: Namespace) -> None:
    seconds = time.monotonic() - arguments.began
    if arguments.json:
        print_json({"lower_bound": bound, "cuts": cuts, "seconds": round(seconds, 3)})
    else:
        print(
            f"{printable(name)}: no plan costs less than {amount(bound)}. "
            f"Proven with {counted(cuts, 'cut')}, in {seconds:.1f} s."
        )
