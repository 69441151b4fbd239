"""Writing every `-o` file."""

from argparse import Namespace
from pathlib import Path

from arcroute.cli.arguments import given_options
from arcroute.cli.report import warn
from arcroute.errors import InputError
from arcroute.model.plan import Plan
from arcroute.options import Options
from arcroute.readers.job import job_for


def inputs_of(arguments: Namespace) -> list[Path]:
    """Every file that the problem is read from, which no output may replace."""
    job = job_for(arguments.input)
    others = Options.parse(job.options | given_options(arguments)).files().values()
    return [arguments.input, job.network, *map(Path, others)]


def write_all(plan: Plan, arguments: Namespace) -> bool:
    """Return whether all were written. One that fails does not cost the others."""
    written = True
    for path in arguments.output:
        try:
            plan.write(path, gpx_legs=arguments.gpx_legs)
        except (OSError, InputError) as error:
            cause = (
                f"{path}: cannot be written: {error.strerror}."
                if isinstance(error, OSError)
                else str(error)
            )
            warn(cause, "error")
            written = False
    return written
