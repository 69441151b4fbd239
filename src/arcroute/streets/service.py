"""How often, and which way, each street is served."""

from dataclasses import dataclass

import numpy as np

from arcroute.inputs.text.columns import find_column, named
from arcroute.inputs.text.decoding import number
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats, Ints, ints, ranges
from arcroute.options import Options
from arcroute.streets.links import Links

_MAX_LANES = 20


@dataclass(frozen=True)
class Passes:
    """One item a task."""

    links: Ints
    directions: Ints
    sides: Floats
    """The shares that it serves of its street's right and left side, as the line is drawn."""


def plan_passes(links: Links, served: Ints, is_open: Bools, options: Options) -> Passes:
    """`is_open` has an item for each of `served`."""
    table, rows, notes = links.table, links.topology.rows[served], links.notes
    by_side, by_lane = (
        np.full(len(served), options.service == rule) for rule in ("each-side", "each-lane")
    )
    if options.each_side is not None:
        by_side |= (chosen := links.chosen(options.each_side, "--each-side")[served])
        by_lane &= ~chosen
    if options.each_lane is not None:
        by_lane |= links.chosen(options.each_lane, "--each-lane")[served]
    by_side &= ~by_lane

    two_way = is_open[:, 0] & is_open[:, 1]
    counts = np.zeros((len(served), 3), dtype=np.int64)  # Forwards, backwards, and either way.
    counts[by_side, :2] = (
        is_open[by_side]
        * np.where(two_way[by_side], 1, 1 + (options.one_way_sides == "twice"))[:, None]
    )
    if by_lane.any():
        counts[by_lane, :2] = _lanes(table, rows[by_lane], is_open[by_lane], options, notes)
    counts[~counts.any(axis=1), 2] = 1
    if np.any(by_side & ~two_way) and options.one_way_sides is None:
        notes.append("A one-way street's two sides are served in one pass. See --one-way-sides.")

    totals = counts.sum(axis=1)
    directions = np.repeat(np.tile([1, -1, 0], len(served)), counts.ravel())
    sides = np.repeat(np.column_stack([1 / totals, 1 / totals]), totals, axis=0)
    # Of two passes for the sides, the first has the working side of a vehicle that goes forwards.
    halves = np.repeat(by_side & (totals == 2), totals)
    is_first = ranges(np.zeros_like(totals), totals) == 0
    on_right = is_first == ((options.working_side or options.driving_side or "right") == "right")
    sides[halves] = np.column_stack([on_right, ~on_right])[halves]
    return Passes(np.repeat(served, totals), ints(directions), sides)


def _lanes(table: Table, rows: Ints, is_open: Bools, options: Options, notes: list[str]) -> Ints:
    """Forwards and backwards. A two-way street of one lane has neither, and is served once."""
    column = find_column(table, "lanes", options)
    if column is None:
        notes.append("There is no column of lanes, so each open direction counts as one lane.")
    total = _counts(table, column, rows)
    total = np.where(total > 0, total, is_open.sum(axis=1))
    stated = _counts(table, next(iter(named(table.header, "lanes:forward")), None), rows)
    forwards = np.where((stated > 0) & (stated < total), stated, (total + 1) // 2)
    shared = np.column_stack([forwards, total - forwards]) * (total > 1)[:, None]
    return ints(np.where(is_open.all(axis=1, keepdims=True), shared, is_open * total[:, None]))


def _counts(table: Table, column: int | None, rows: Ints) -> Ints:
    """Zero where the cell is empty. OpenStreetMap may give several numbers, as in "2;3"."""
    if column is None:
        return np.zeros_like(rows)
    cells, counts = table.cells(column, needed=False), []
    for row in rows.tolist():
        count = number(cells[row].partition(";")[0] or "0")
        if count is None or not 0 <= count <= _MAX_LANES:
            raise table.error(
                row, f'{table.header[column]} "{cells[row]}" is not a number of lanes.'
            )
        counts.append(int(count))
    return ints(counts)
