"""Writing every `-o` file."""

import contextlib
import secrets
import tempfile
from argparse import Namespace
from pathlib import Path

from arcroute.cli.report import warn
from arcroute.errors import InputError, file_error
from arcroute.model.plan import Plan
from arcroute.options import OF_OUTPUTS


def write_all(plan: Plan, arguments: Namespace) -> list[Path]:
    """Return those that failed. One that fails does not cost the others."""
    failed, shown = [], {name: getattr(arguments, name) for name in OF_OUTPUTS}
    for path in arguments.output:
        try:
            plan.write(path, gpx_legs=arguments.gpx_legs, **shown)
        except Exception as error:  # Whatever a format's library raises, a long search is at stake.
            is_ours = isinstance(error, InputError)
            warn(str(error if is_ours else file_error(path, "written", error)), "error")
            failed.append(path)
    return failed


def rescue(plan: Plan, outputs: list[Path], failed: list[Path]) -> None:
    """After a failure, saves the plan among the temporary files, unless an output holds it all."""
    if failed and not any(path.suffix.lower() == ".json" for path in set(outputs) - set(failed)):
        with contextlib.suppress(OSError):
            plan.write(path := Path(tempfile.gettempdir(), f"plan-{secrets.token_hex(6)}.json"))
            warn(f"The plan is saved as {path}, from which arcroute export writes it.", "note")
