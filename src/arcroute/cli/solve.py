"""`arcroute solve`."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import arcroute
from arcroute.cli.arguments import given_options
from arcroute.cli.report import counted, print_json, warn


def run(arguments: Namespace) -> int:
    # The slow imports come after the handler, so that even an early Ctrl-C yields a plan.
    with _interruptible() as stop:
        from arcroute.cli.outputs import write_all
        from arcroute.cli.progress import progress_display
        from arcroute.cli.summary import print_summary
        from arcroute.writers import validate_output

        for path in arguments.output:
            validate_output(path, [arguments.input])
        problem = arcroute.read(arguments.input, **given_options(arguments))
        for note in problem.notes:
            warn(note, "note")

        with progress_display() as progress:
            plan = arcroute.solve(
                problem,
                method=arguments.method,
                time_limit=arguments.time_limit,
                iterations=arguments.iterations,
                seed=arguments.seed,
                threads=arguments.threads,
                progress=progress,
                stop=stop,
                began=arguments.began,
            )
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
