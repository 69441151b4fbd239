"""The time of each row of a table."""

from collections.abc import Sequence
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.text.columns import column_named, named
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.inputs.traces.fixes import DateOrder, Reading, is_newest_first
from arcroute.inputs.traces.tables import names, zones
from arcroute.inputs.traces.tables.stamps import Stamps, day_numbers, parse_stamps
from arcroute.model.arrays import Bools, Floats
from arcroute.model.trace import LATEST
from arcroute.options.periods import read_zone

_DAY = 86_400
_EXCEL_1970 = 25_569
_EPOCH = 10**8
"""A smaller number is no count of seconds since 1970."""


class Times(NamedTuple):
    seconds: Floats
    """Since 1970 in UTC, or NaN."""
    offsets: Floats
    """Those that the file states, or NaN."""
    repeats: Floats
    """By how much a time is later, if it is of the second round of an hour that repeats."""
    columns: list[int]


class _Column(NamedTuple):
    number: int
    days: Floats
    seconds: Floats
    offsets: Floats

    @property
    def has_days(self) -> bool:
        return not np.isnan(self.days).all()

    @property
    def has_clock(self) -> bool:
        """A workbook's dates are at midnight."""
        return bool(np.any(self.seconds > 0))


def read_times(table: Table, may_be_bad: Bools, reading: Reading) -> Times | None:
    """From one column, or from one of dates and one of times."""
    chosen = reading.options.time_column
    if chosen == "none":
        return None
    if chosen is None:
        usual = names.usual(table.header, "time")
        columns = [*usual, *(c for c in names.hinted(table.header, "time") if c not in usual)]
    else:
        parts = [chosen] if named(table.header, chosen) else chosen.split(",")
        columns = usual = [column_named(table, part.strip(), "--time-column") for part in parts]
    dates = clocks = None
    for number in columns:
        try:
            column = _column(table, number, names.cells(table, number), may_be_bad, reading)
        except InputError:
            if number in usual:
                raise
            continue
        if column.has_days and column.has_clock:
            return _in_utc(table, column, column, reading, None)
        if column.has_days:
            dates = dates or column
        elif number in usual and not np.isnan(column.seconds).all():
            clocks = clocks or column
        if dates and clocks:
            if np.any(is_late := clocks.seconds > _DAY):
                raise _not_a_time(table, clocks.number, is_late)
            return _in_utc(table, dates, clocks, reading, None)
    if clocks is None:
        return None
    reading.warnings.append("has times but no dates, so it is shown as of 2 January 1970.")
    step = -1 if is_newest_first(clocks.seconds) else 1
    days, known = np.ones(len(table)), np.flatnonzero(~np.isnan(clocks.seconds))[::step]
    if np.nanmax(clocks.seconds) <= _DAY:
        days[known[1:]] += np.cumsum(np.diff(clocks.seconds[known]) < -0.9 * _DAY)
    return _in_utc(table, clocks._replace(days=days), clocks, reading, None)


def read_utc(
    cells: Sequence[str], places: Sequence[int], word: str, reading: Reading
) -> tuple[Table, Times]:
    """The times of a format in which they are in UTC unless they say otherwise."""
    table = Table(reading.place, ["time"], [cells], places, word)
    column = _column(table, 0, cells, np.zeros(len(table), bool), reading)
    return table, _in_utc(table, column, column, reading, UTC)


def _own_zone(reading: Reading) -> tzinfo | None:
    return read_zone(reading.options.timezone) if reading.options.timezone else None


def _column(
    table: Table, number: int, cells: Sequence[str], may_be_bad: Bools, reading: Reading
) -> _Column:
    stamps = parse_stamps(cells, zones.abbreviations(_own_zone(reading)))
    days = _days(stamps, cells, reading)
    # Devices without a time write the year 0, 1, 1899 or 1970.
    is_bad = stamps.is_bad | (np.isnan(days) & (stamps.years > 1970))
    days[days < 1] = np.nan
    if not np.isnan(days).all():
        stamps.seconds[np.isnan(days)] = np.nan
    column = _Column(number, days, stamps.seconds, stamps.offsets)
    if not np.isnan(stamps.numbers).all():
        is_bad |= _add_numbers(column, stamps.numbers, cells)
    is_bad |= days >= LATEST / _DAY - 2
    if np.any(is_bad & ~may_be_bad):
        raise _not_a_time(table, number, is_bad & ~may_be_bad)
    days[is_bad] = column.seconds[is_bad] = np.nan
    return column


def _not_a_time(table: Table, column: int, is_bad: Bools) -> InputError:
    row = int(np.argmax(is_bad))
    advice = "" if len(table.header) == 1 else ", or name another column with --time-column"
    return table.error(
        row,
        f"{quoted(names.cells(table, column)[row])} in {quoted(table.header[column])} is not a "
        f"date or a time. Write it as 2026-01-31 08:30:00{advice}.",
    )


def _add_numbers(column: _Column, numbers: Floats, cells: Sequence[str]) -> Bools:
    """Counts since 1970, a spreadsheet's days, or seconds from a start. Gives the bad ones."""
    is_bad = np.isinf(numbers)
    numbers = np.where(is_bad | (numbers < 0), np.nan, numbers)
    values = np.unique(numbers[numbers > 0])
    if not len(values):
        return is_bad
    middle, step = np.median(values), np.median(np.diff(values)) if len(values) > 1 else 0
    is_whole = bool(np.all(values % 1 == 0))
    if middle >= _EPOCH:
        unit = next((unit for unit in (1, 1e3, 1e6) if middle / unit < LATEST), 1e9)
        rows, seconds = numbers / unit >= _EPOCH, numbers / unit
        column.offsets[rows] = 0
    elif _EXCEL_1970 < middle < 3 * _EXCEL_1970 and (
        len(values) * 3 < len(cells) or len(values) == 1 if is_whole else step < 0.05
    ):
        rows = numbers > _EXCEL_1970
        seconds = np.round((np.minimum(numbers, _EPOCH) - _EXCEL_1970) * _DAY, 2)
    else:
        rows = numbers < _EPOCH
        if column.has_days:
            return is_bad | (numbers > 0)
        column.seconds[rows] = np.round(numbers[rows] * (_DAY if values[-1] < 1 else 1), 2)
        return is_bad
    column.days[rows], column.seconds[rows] = np.divmod(seconds[rows], _DAY)
    return is_bad


def _days(stamps: Stamps, cells: Sequence[str], reading: Reading) -> Floats:
    years, months, days, swaps = stamps.years, stamps.months, stamps.days, stamps.may_swap
    day_first = day_numbers(years, months, days)
    if not swaps.any():
        return day_first
    both = {"dmy": day_first, "mdy": np.where(swaps, day_numbers(years, days, months), day_first)}
    valid = {order: np.count_nonzero(~np.isnan(found)) for order, found in both.items()}
    if valid["dmy"] != valid["mdy"]:
        reading.orders.append(DateOrder(2, order := max(valid, key=valid.__getitem__), ""))
        return both[order]
    differs = np.abs(both["dmy"] - both["mdy"]) > 0
    if reading.options.date_order or not differs.any():
        return both[reading.options.date_order or "dmy"]
    example = cells[int(np.argmax(differs))]
    if example.split()[0].count(".") == 2:  # No country writes the month first with points.
        return day_first
    spans = {order: np.nanmax(found) - np.nanmin(found) for order, found in both.items()}
    is_closer = spans["dmy"] != spans["mdy"]
    is_american = "AM" in example.upper() or "PM" in example.upper()
    order = min(spans, key=spans.__getitem__) if is_closer else "mdy" if is_american else "dmy"
    order = reading.likely_order or order
    reading.orders.append(DateOrder(int(is_closer), order, example))
    return both[order]


def _in_utc(
    table: Table, dates: _Column, clocks: _Column, reading: Reading, zone: tzinfo | None
) -> Times:
    shown, own = dates.days * _DAY + clocks.seconds, _own_zone(reading)
    columns = list(dict.fromkeys([dates.number, clocks.number]))
    stated, repeats = clocks.offsets, np.zeros(len(table))
    offsets = stated.copy()
    if (bare := np.isnan(stated) & ~np.isnan(shown)).any():
        for column in columns:
            zone = zone or zones.zone_in(table.header[column], own)
        for column in [] if zone else names.usual(table.header, "zone")[:1]:
            kinds = set(names.cells(table, column)) - {""}
            if len(kinds) == 1 and (zone := zones.zone_in(f"({kinds.pop()})", own)):
                columns.append(column)
        first, second = zones.offsets_at(shown[bare], zone or own)
        offsets[bare], repeats[bare] = first, first - second
        if zone:
            stated = offsets
        else:
            whose = reading.options.timezone or "this computer's zone. See --timezone"
            reading.notes.append(f"times that state no zone were taken to be in {whose}.")
    seconds = shown - offsets
    seconds[(seconds < 0) | (seconds >= LATEST - _DAY)] = np.nan
    return Times(seconds, stated, repeats, columns)
