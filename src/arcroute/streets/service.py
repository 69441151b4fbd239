"""How often, and which way, each street is served."""

from dataclasses import dataclass

import numpy as np

from arcroute.inputs.text.columns import find_column, named
from arcroute.inputs.text.decoding import number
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
    lanes: Ints
    """As in `Tasks`."""

    @property
    def kerbs(self) -> Ints:
        return ints(np.sign(self.sides[:, 0] - self.sides[:, 1]))


def plan_passes(links: Links, served: Ints, wanted: Bools, options: Options) -> Passes:
    """`wanted` has the directions in which each of `served` may be served."""
    is_open, notes = links.is_open[served] & wanted, links.notes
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
        counts[by_lane, :2] = _lanes(links, served[by_lane], options) * is_open[by_lane]
    is_one_of_two = links.is_open[served].all(axis=1) & ~two_way & ~counts.any(axis=1)
    counts[is_one_of_two, :2] = is_open[is_one_of_two]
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
    has_several = np.repeat(((counts > 1) & by_lane[:, None]).ravel(), counts.ravel())
    lanes = has_several * ranges(np.ones(counts.size, np.int64), counts.ravel())
    return Passes(np.repeat(served, totals), ints(directions), sides, ints(lanes))


def rows_of_passes(links: Links, passes: Passes) -> list[list[int]]:
    """Of a street that is drawn twice, a pass in one direction has the rows that lead that way."""
    parts: list[list[tuple[int, list[bool]]]] = [[] for _ in range(len(links))]
    facts = links.parts.links.tolist(), links.parts.rows.tolist(), links.part_directions.tolist()
    for link, row, is_open in zip(*facts, strict=True):
        parts[link].append((row, is_open))
    return [
        [row for row, is_open in parts[link] if direction and is_open[direction < 0]]
        or [row for row, _ in parts[link]]
        for link, direction in zip(passes.links.tolist(), passes.directions.tolist(), strict=True)
    ]


def _lanes(links: Links, served: Ints, options: Options) -> Ints:
    """Forwards and backwards. A two-way street of one lane has neither, and is served once."""
    needed = np.zeros(len(links.table), bool)
    needed[links.parts.rows[links.sources[served]]] = True
    total, ahead, behind, middle = (
        _counts(links, f"lanes{side}", needed, options)
        for side in ("", ":forward", ":backward", ":both_ways")
    )
    if not (total.any() or ahead.any() or behind.any()):
        links.notes.append("No street states its lanes, so each open direction counts as one lane.")
    is_open, parts = links.access.is_open, links.parts
    if options.is_version_1:
        return _as_in_version_1(links, total, np.column_stack([ahead, behind]))[served]
    stated = np.column_stack([ahead, behind]) * is_open
    built = np.where(total > 0, total, stated.sum(axis=1))
    total = np.where(total > middle, total - middle, np.maximum(stated, is_open).sum(axis=1))
    rest = np.maximum(total[:, None] - stated[:, ::-1], 1)
    halves = np.column_stack([(total + 1) // 2, total // 2]) * (total > 1)[:, None]
    two_way = np.where(
        stated > 0, stated, np.where(stated.any(axis=1, keepdims=True), rest, halves)
    )
    two_way[:, 0] += middle  # A lane for both ways is served once.
    of_rows = np.where(is_open.all(axis=1, keepdims=True), two_way, is_open * total[:, None])
    found = links.by_direction(parts.along(of_rows))
    return ints((_shared_anew(links, found, built) if links.changes else found)[served])


def _shared_anew(links: Links, lanes: Ints, of_rows: Ints) -> Ints:
    """A street whose direction is corrected keeps the lanes that its rows state."""
    is_open, was_open = links.is_signed_open, links.is_open_in_source
    sources = np.where(was_open[:, ::-1] & ~was_open, links.sources[:, ::-1], links.sources)
    first, second = links.parts.rows[sources].T
    total = (of_rows[first] + of_rows[second] * (first != second))[:, None]
    halves = np.where(total > 0, (total + np.array([1, 0])) // 2 * (total > 1), 1)
    shared = np.where(is_open.all(axis=1, keepdims=True), halves, is_open * np.maximum(total, 1))
    return np.where((is_open != was_open).any(axis=1, keepdims=True), shared, lanes)


def _as_in_version_1(links: Links, total: Ints, stated: Ints) -> Ints:
    """It heeded only the lanes that lead forwards along a link."""
    is_open, total = links.is_open, total[links.parts.rows]
    total, ahead = np.where(total > 0, total, is_open.sum(axis=1)), links.parts.along(stated)[:, 0]
    ahead = np.where((ahead > 0) & (ahead < total), ahead, (total + 1) // 2)
    shared = np.column_stack([ahead, total - ahead]) * (total > 1)[:, None]
    return ints(np.where(is_open.all(axis=1, keepdims=True), shared, is_open * total[:, None]))


def _counts(links: Links, key: str, needed: Bools, options: Options) -> Ints:
    """Zero where a row does not say. OpenStreetMap may give several numbers, as in "2;3"."""
    table, tags, name = links.table, links.streets.tags or (), key
    counts = np.zeros(len(table), np.int64)
    if (key != "lanes" or options.lanes_column is None) and any(key in own for own in tags):
        cells = [own.get(key, "") for own in tags]
    else:
        usual = next(iter(named(table.header, key)), None)
        if (column := find_column(table, key, options) if key == "lanes" else usual) is None:
            return counts
        cells, name = table.cells(column, needed=False), table.header[column]
    for row in np.flatnonzero(needed).tolist():
        count = number(cells[row].partition(";")[0] or "0")
        if count is None or not 0 <= count <= _MAX_LANES:
            raise table.error(row, f'{name} "{cells[row]}" is not a number of lanes.')
        counts[row] = count
    return counts
