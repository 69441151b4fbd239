"""`arcroute solve`."""

import signal
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import arcroute
from arcroute.cli.arguments import given_options
from arcroute.cli.report import counted, print_json, warn
from arcroute.errors import InputError


def run(arguments: Namespace) -> int:
    # The slow imports come after the handler, so that even an early Ctrl-C yields a plan.
    with _interruptible() as stop:
        from arcroute.cli.outputs import write_all
        from arcroute.cli.progress import progress_display
        from arcroute.cli.summary import print_summary
        from arcroute.writers import validate_output

        if arguments.time_limit is not None and not arguments.time_limit >= 0:
            raise InputError(f"--time-limit must be zero or more, not {arguments.time_limit}.")
        for path in arguments.output:
            validate_output(path, [arguments.input])
        problem = arcroute.read(arguments.input, **given_options(arguments))
        for note in problem.notes:
            warn(note, "note")

        solve, limit = arcroute.solve, arguments.time_limit
        with progress_display(arguments.began) as progress:
            spent = time.monotonic() - arguments.began
            plan = solve(
                problem,
                method=arguments.method,
                time_limit=None if limit is None else max(limit - spent, 0),
                iterations=arguments.iterations,
                seed=arguments.seed,
                threads=arguments.threads,
                progress=progress,
                stop=stop,
            )
        plan = replace(plan, seconds=time.monotonic() - arguments.began)
        written = write_all(plan, arguments.output)

    if stop.is_set():
        warn("Interrupted. This is the best plan found so far.", "note")
    if plan.unserved:
        first = plan.unserved[0]
        warn(
            f"{counted(len(plan.unserved), 'task')} cannot be served, such as task "
            f"{first.task + 1} ({first.start}, {first.end}): {first.reason}. "
            "A .json plan lists all."
        )
    if arguments.json:
        print_json(plan.summary())
    else:
        print_summary(plan)
    if not written:
        return 2
    return 1 if arguments.strict and plan.unserved else 0


@contextmanager
def _interruptible() -> Iterator[threading.Event]:
    """An event that the first Ctrl-C or SIGTERM sets. A second one ends the command at once."""
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    in_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, interrupt) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
