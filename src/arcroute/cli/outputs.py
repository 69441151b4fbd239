"""Writing every `-o` file."""

from collections.abc import Sequence
from pathlib import Path

from arcroute.cli.report import warn
from arcroute.errors import InputError
from arcroute.model.plan import Plan


def write_all(plan: Plan, paths: Sequence[Path]) -> bool:
    """Return whether all were written. One that fails does not cost the others."""
    written = True
    for path in paths:
        try:
            plan.write(path)
        except (OSError, InputError) as error:
            cause = (
                f"{path}: cannot be written: {error.strerror}."
                if isinstance(error, OSError)
                else str(error)
            )
            warn(cause, "error")
            written = False
    return written
