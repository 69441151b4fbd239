"""The line that shows a running solve on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from arcroute.solver import Progress
from arcroute.words import amount, percent


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws on standard error, or None where that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Building the first plan", refresh_per_second=8) as status:
        yield lambda progress: status.update(
            f"{progress.seconds:.1f} s   cost [bold]{amount(progress.cost)}[/]   "
            f"gap {percent(progress.gap)}   [dim]Ctrl-C stops and keeps the best plan"
        )
