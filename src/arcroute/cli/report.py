"""What the commands print."""

import json
import os
import sys
import warnings
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from arcroute.errors import ClusterWarning, OutputWarning
from arcroute.model.formatting import amount, counted

if TYPE_CHECKING:
    from arcroute.checker import Verdict
    from arcroute.model.plan.certificate import Certificate


def warn(text: str, kind: str = "warning") -> None:
    """That nobody listens is no reason to give up a plan."""
    try:
        print(f"arcroute: {kind}: {printable(text)}", file=sys.stderr)
    except OSError:
        silence(sys.stderr)


@contextmanager
def reporting_warnings() -> Iterator[None]:
    """Those of the writers and the cluster, in the command's own form."""
    with warnings.catch_warnings(action="default", category=OutputWarning):
        warnings.simplefilter("default", ClusterWarning)
        usual = warnings.showwarning

        def show(message: Warning | str, *place: Any, **more: Any) -> None:
            if isinstance(message, OutputWarning | ClusterWarning):
                warn(str(message))
            else:
                usual(message, *place, **more)

        warnings.showwarning = show
        yield


def silence(stream: TextIO) -> None:
    """After a failed write, so that the flush at exit does not fail as well."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def printable(text: str) -> str:
    """Text from a user's file, with no control character left to reach the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def proven(bounds: "Certificate | Verdict", has_days: bool) -> str:
    """What no plan does, as in "no plan costs less than 12"."""
    words = f"costs less than {amount(bounds.lower_bound or 0)}"
    if bounds.makespan_bound is not None:
        return f"{words}, or has a makespan under {amount(bounds.makespan_bound)} s"
    if bounds.vehicles_bound is not None:
        fewest = counted(bounds.vehicles_bound, "vehicle") + " on its busiest day" * has_days
        return f"{words}, or has fewer than {fewest}"
    return words


def print_pairs(pairs: Mapping[str, str]) -> None:
    for label, text in pairs.items():
        print(f"{label:<13}{printable(text)}")


def print_table(rows: Sequence[Sequence[str]], words: Container[int] = ()) -> None:
    """The columns in `words` are set to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if column in words else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def report_reading(notes: tuple[str, ...], warnings: tuple[str, ...]) -> None:
    for note in notes:
        warn(note, "note")
    for warning in warnings:
        warn(warning)
