"""The `arcroute` command: arguments in, report out."""

import importlib
import io
import sys
import time
from collections.abc import Sequence

from arcroute.cli.arguments import parse_arguments
from arcroute.cli.report import reporting_warnings, silence, warn
from arcroute.cli.start_up import prepare_process
from arcroute.errors import InputError, PlanError


def main(argv: Sequence[str] | None = None) -> int:
    """Return the exit status: 0 for success, 1 for a failed check or plan, 2 for bad input."""
    began = time.monotonic()
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    arguments.began = began
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # It was closed before the start.
            setattr(sys, name, io.StringIO())
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    prepare_process()
    try:
        command = importlib.import_module(f"arcroute.cli.commands.{arguments.command}")
        with reporting_warnings():
            status: int = command.run(arguments)
        sys.stdout.flush()
    except (InputError, PlanError) as error:
        warn(str(error), "error")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        warn("There is not enough memory for this input. Cut it to the area you need.", "error")
        return 2
    except BrokenPipeError:
        silence(sys.stdout)
        return 141
    except OSError as error:
        warn(f"{error.filename or 'The report cannot be written'}: {error.strerror}.", "error")
        if not error.filename:
            silence(sys.stdout)
        return 2
    return status
