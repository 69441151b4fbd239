"""The `arcroute` command: arguments in, report out."""

import atexit
import gc
import importlib
import io
import os
import sys
import time
from collections.abc import Sequence

from arcroute.cli.arguments import parse_arguments
from arcroute.cli.report import warn
from arcroute.errors import InputError, PlanError


def main(argv: Sequence[str] | None = None) -> int:
    """Return the exit status: 0 for success, 1 for a failed check or plan, 2 for bad input."""
    began = time.monotonic()
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    arguments.began = began
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # No dense algebra is done, and an idle BLAS thread spins on a core that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Large inputs are millions of small objects, none of them garbage.
    atexit.register(gc.freeze)  # Which spares them a last collection, too.
    try:
        status: int = importlib.import_module(f"arcroute.cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except (InputError, PlanError) as error:
        warn(str(error), "error")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
