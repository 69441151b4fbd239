"""`arcroute bound`."""

import time
from argparse import Namespace

import arcroute
from arcroute.cli.arguments import given_options
from arcroute.cli.interrupts import interruptible
from arcroute.cli.report import print_json, printable, proven, report_reading
from arcroute.errors import InputError, file_error
from arcroute.model.formatting import counted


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
            _report(proof, problem.calendar is not None, arguments)
    return 0


def _report(proof: "arcroute.Certificate", has_days: bool, arguments: Namespace) -> None:
    seconds = time.monotonic() - arguments.began
    cuts = sum(len(own.multipliers) for own in (proof, *proof.lemmas))
    if arguments.json:
        keys = "lower_bound", "makespan_bound", "vehicles_bound"
        print_json(
            {key: getattr(proof, key) for key in keys}
            | {"cuts": cuts, "seconds": round(seconds, 3)}
        )
    else:
        print(
            f"{printable(proof.name)}: no plan {proven(proof, has_days)}. "
            f"Proven with {counted(cuts, 'cut')}, in {seconds:.1f} s."
        )
