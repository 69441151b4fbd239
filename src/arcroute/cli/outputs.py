"""Writing every `-o` file."""

from argparse import Namespace

from arcroute.cli.report import warn
from arcroute.errors import InputError
from arcroute.model.plan import Plan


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
