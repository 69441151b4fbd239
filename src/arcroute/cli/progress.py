"""The chart and the line that show a running solve on a terminal, and a bar for other work."""

import bisect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from arcroute.cli.report import silence
from arcroute.model.formatting import amount, percent
from arcroute.solver.settings import Progress

_ROWS, _COLUMNS = 6, 50


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws on standard error, or None where that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    seen: list[Progress] = []

    def show(now: Progress) -> None:
        if not seen or now.seconds > 1.002 * seen[-1].seconds + 0.05 or now.gap != seen[-1].gap:
            seen.append(now)
            status.update("\n".join([_line(now), *chart(seen)]))

    status = Console(stderr=True).status("Starting", refresh_per_second=8)
    status.start()
    try:
        yield show
    finally:
        _stop(status.stop)


@contextmanager
def progress_bar(first: str) -> Iterator[Callable[..., None]]:
    """A callback that takes what is being done, and perhaps how much of how much."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich import console, progress

    bar = progress.Progress(console=console.Console(stderr=True), transient=True)
    task = bar.add_task(first, total=None)

    def show(words: str, done: int | None = None, total: int | None = None) -> None:
        bar.update(task, description=words, completed=done, total=total)

    bar.start()
    try:
        yield show
    finally:
        _stop(bar.stop)


def _stop(stop: Callable[[], None]) -> None:
    try:
        stop()
    except OSError:  # The terminal has gone, and the outputs are still to be written.
        silence(sys.stderr)


def _line(now: Progress) -> str:
    parts = [f"{now.seconds:.1f} s"]
    if math.isfinite(now.cost):
        parts.append(f"[cyan]* cost [bold]{amount(now.cost)}[/][/]")
    if now.lower_bound is not None:
        parts.append(f"[yellow]- bound {amount(now.lower_bound)}[/]")
    if now.gap is not None and math.isfinite(now.gap):
        parts.append(f"gap {percent(now.gap)}")
    return "   ".join([*parts, "[dim]Ctrl-C keeps the best so far[/]"])


def chart(seen: list[Progress]) -> list[str]:
    """Rows of text, with time running to the right."""
    times = [now.seconds for now in seen]
    marks = []
    for column in range(_COLUMNS):
        if index := bisect.bisect(times, times[-1] * ((column + 1) / _COLUMNS)):
            now = seen[index - 1]
            marks += [(now.lower_bound, column, "[yellow]-[/]"), (now.cost, column, "[cyan]*[/]")]
    known = [
        (value, at, mark) for value, at, mark in marks if value is not None and value < math.inf
    ]
    if not known:
        return []
    low, high = min(known)[0], max(known)[0]
    cells = {
        (round((high - value) / (high - low or 1) * (_ROWS - 1)), column): mark
        for value, column, mark in known
    }
    labels = {0: amount(high), _ROWS - 1: amount(low)}
    return [
        "|"
        + "".join(str(cells.get((row, c), " ")) for c in range(_COLUMNS))
        + f" {labels.get(row, '')}"
        for row in range(_ROWS)
    ]
