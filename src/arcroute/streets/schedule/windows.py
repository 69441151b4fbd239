"""The hours of each pass, from --window, the streets' columns and the points on its kerbs."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from arcroute.inputs.text.columns import column_named
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.options import Options
from arcroute.options.schedule.clock import TaskHours
from arcroute.options.schedule.phrases import read_window
from arcroute.options.schedule.times import Hours
from arcroute.streets.links import Links
from arcroute.streets.schedule.cells import has_own_columns
from arcroute.streets.schedule.window_columns import read_windows, window_columns
from arcroute.streets.service import Passes, rows_of_passes

if TYPE_CHECKING:
    from arcroute.streets.overlays import Kerbs


def hours_of(
    links: Links, passes: Passes, kerbs: "Kerbs | None", options: Options
) -> TaskHours | None:
    if not options.has_start:
        return None
    own = {}
    if options.window_column or has_own_columns(links.streets):
        own = window_columns(links.table, options, links.notes, links.warnings)
    of_points = window_columns(kerbs.table, options, links.notes, links.warnings) if kerbs else {}
    for text in options.window_column:
        if text not in ("none", *own, *of_points):
            _refuse(text, [links.table, *([kerbs.table] if kerbs else [])])
    if not (own or of_points or options.window):
        return None
    links.streets.columns |= {
        links.table.header[c]: "window" for pair in own.values() for c in pair
    }

    hours: list[tuple[Hours, ...]] = [(flagged,) for flagged in _flagged(links, passes, options)]
    if own:
        rows = rows_of_passes(links, passes)
        stated = _stated(links.table, own, sorted({row for some in rows for row in some}))
        hours = [
            tuple(flagged.joined(stated[row]) for row in some if stated[row]) or (flagged,)
            for (flagged,), some in zip(hours, rows, strict=True)
        ]
    if kerbs and of_points:
        by_kerb = _by_kerb(kerbs, of_points, passes)
        for task, (link, sides) in enumerate(zip(passes.links, passes.sides, strict=True)):
            hours[task] += tuple(h for side in (0, 1) if sides[side] for h in by_kerb[link, side])
    return [tuple(dict.fromkeys(filter(None, some))) for some in hours]


def _refuse(text: str, tables: list[Table]) -> None:
    """Names the missing column, in the table that has the other of a pair if one does."""
    names = [name.strip() for name in text.split(",", 1)]
    table = max(reversed(tables), key=lambda own: sum(name in own.header for name in names))
    for name in names:
        column_named(table, name, "--window-column")


def _flagged(links: Links, passes: Passes, options: Options) -> list[Hours]:
    hours, phrases = [Hours()] * len(passes.links), list(map(read_window, options.window))
    is_open_to_all = any(phrase.hours.permitted and not phrase.condition for phrase in phrases)
    for condition, own in phrases:
        chosen = links.where(condition, "--window") if condition else np.ones(len(links), bool)
        if condition and not chosen[passes.links].any():
            links.warnings.append(f"No street to serve meets {quoted(condition)} of --window.")
        elif condition and own.permitted and is_open_to_all:
            links.notes.append(
                f"Streets that meet {quoted(condition)} may be served in the window of all streets "
                'too, as windows are alternatives. Narrow it for them with "not between".'
            )
        for task in np.flatnonzero(chosen[passes.links]).tolist():
            hours[task] = hours[task].joined(own)
    return hours


def _stated(table: Table, columns: dict[str, tuple[int, ...]], rows: list[int]) -> dict[int, Hours]:
    found = dict.fromkeys(rows, Hours())
    for own in columns.values():
        for row, hours in read_windows(table, own, rows).items():
            found[row] = found[row].joined(hours)
    return found


def _by_kerb(
    kerbs: "Kerbs", columns: dict[str, tuple[int, ...]], passes: Passes
) -> dict[tuple[int, int], list[Hours]]:
    served = np.isin(kerbs.links, passes.links)
    rows, links, sides = (
        values[served].tolist() for values in (kerbs.rows, kerbs.links, kerbs.sides)
    )
    stated, found = _stated(kerbs.table, columns, rows), defaultdict(list)
    for row, link, side in zip(rows, links, sides, strict=True):
        found[link, side].append(stated[row])
    return found
