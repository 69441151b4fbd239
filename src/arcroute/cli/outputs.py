"""Writing every `-o` file."""

import contextlib
import secrets
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from arcroute.cli.report import warn
from arcroute.errors import InputError, file_error
from arcroute.model.plan import Plan
from arcroute.options import OF_OUTPUTS
from arcroute.outputs import files
from arcroute.outputs.formats import format_of


class Outputs:
    """Those of one run, which may write them again as its plan improves."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._written: dict[Path, list[Path]] = {}

    def checkpoint(self, plan: Plan) -> None:
        """A slow format waits if another is written."""
        paths = self._arguments.output
        self._write(plan, [path for path in paths if not format_of(path).is_slow] or paths)

    def _write(self, plan: Plan, paths: list[Path]) -> list[Path]:
        arguments = self._arguments
        shown = {name: getattr(arguments, name) for name in OF_OUTPUTS}

        def write(path: Path) -> None:
            self._keep(path, files.write(plan, path, gpx_legs=arguments.gpx_legs, **shown))

        return write_each(paths, write)

    def finish(self, plan: Plan) -> list[Path]:
        """Write them for the last time, and name the files that the user did not."""
        failed = self._write(plan, self._arguments.output)
        current = [own for written in self._written.values() for own in written]
        for path, written in self._written.items():
            if path in failed:
                continue
            if not written:
                warn(f"{path}: not written, as no route drives a street.")
            elif written != [path]:
                names = ", ".join(own.name for own in written)
                warn(f"{path}: written as {len(written):,} files: {names}.", "note")
            if stale := files.stale_warning(path, current):
                warn(stale)
        return failed

    def _keep(self, path: Path, written: list[Path]) -> None:
        """Remove the parts that only an earlier plan of this run had."""
        earlier, self._written[path] = self._written.get(path, []), written
        for own in set(earlier).difference(*self._written.values()):
            with contextlib.suppress(OSError):  # `finish` warns of one that stays.
                own.unlink()


def write_each(paths: list[Path], write: Callable[[Path], None]) -> list[Path]:
    """Return those that failed. One that fails does not cost the others."""
    failed = []
    for path in paths:
        try:
            write(path)
        except Exception as error:  # Whatever a library raises, long work is at stake.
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
