"""Dates and times as cells spell them.

A column has few shapes, such as "00/00/0000 0:00 PM". Each is parsed once, which tells where the
digits of all its cells stand. So a million cells take about a second, however they are spelled.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from arcroute.inputs.traces.tables.names import folded
from arcroute.model.arrays import Bools, Floats

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_MONTH = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_FILLER = re.compile(
    "t|at|of|st|nd|rd|th|de|um|uhr|om|kl|klo|a|as|las|le|er|(mon|tues?|wed(nes)?|thu(rs?)?|fri"
    "|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|(mon|diens|donners|frei|sams|sonn)tag|mittwoch"
    "|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
)
_AFTER = (
    r"(?P<part>[.,:]0+)?\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?"
    r"(?:\s*(?:utc|gmt)?\s*(?P<sign>[+\-−])(?P<ahead>00?)(?::?(?P<more>00))?(?![0/.-])"
    r"(?:\s*[(\[].*[)\]]|\s+[a-z]{3,4}$)?)?"
)
_CLOCKS = [
    re.compile(clock + _AFTER, re.I)
    for clock in (
        r"(?<!0)(?P<hour>00?)[:h](?P<minute>00?)(?::(?P<second>00?))?(?!0)",
        r"(?:(?<=0{8}[T _])|(?<=^0{8}))(?P<hour>00)(?P<minute>00)(?P<second>00)(?!0)",
        r"(?:^|(?<=[ T_]))(?P<hour>00?)[.-](?P<minute>00)(?:[.-](?P<second>00))?(?![0.-])",
    )
]
_EXIF = re.compile("^0000:00:00")
_NUMBER = re.compile(r"-?0+([.,]0*)?(e\+?0+)?", re.I)
_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_LONGEST = 80


class Stamps(NamedTuple):
    """The parts of each cell, with NaN for those that it lacks."""

    years: Floats
    months: Floats
    days: Floats
    seconds: Floats
    """Since midnight."""
    offsets: Floats
    numbers: Floats
    """Of a cell that is only a number."""
    may_swap: Bools
    """The day was taken to stand first, and the month may."""
    is_bad: Bools


def parse_stamps(cells: Sequence[str], zones: Mapping[str, float]) -> Stamps:
    """`zones` has the offset of each abbreviation. A cell with no digit is empty."""
    count, rows_of = len(cells), defaultdict[str, list[int]](list)
    years, months, days, seconds, offsets, numbers = (np.full(count, np.nan) for _ in range(6))
    flags = np.zeros(count, bool), np.zeros(count, bool)
    stamps = Stamps(years, months, days, seconds, offsets, numbers, *flags)
    for start in range(0, count, 2**16):
        batch = cells[start : start + 2**16]
        shapes = "\0".join(batch).translate(_TO_SHAPE).split("\0")
        if len(shapes) != len(batch):
            shapes = [cell.translate(_TO_SHAPE) for cell in batch]
        for shape, run in itertools.groupby(range(len(batch)), shapes.__getitem__):
            rows_of[shape] += run
        for shape, rows in rows_of.items():
            places = start + np.array(rows)
            try:
                if "0" in shape:
                    _parse(shape, list(map(batch.__getitem__, rows)), places, stamps, zones)
            except ValueError:
                stamps.is_bad[places] = True
        rows_of.clear()
    return stamps


def _parse(
    shape: str, cells: list[str], rows: np.ndarray, stamps: Stamps, zones: Mapping[str, float]
) -> None:
    if len(shape) > _LONGEST:
        raise ValueError
    digits = np.frombuffer("".join(cells).encode("ascii", "replace"), np.uint8)
    digits = digits.reshape(len(cells), -1) - ord("0")

    def value(start: int, end: int) -> Floats:
        return np.asarray(digits[:, start:end] @ 10.0 ** np.arange(end - start)[::-1])

    is_compact = len(shape) in (8, 14) and all(cell.startswith(("19", "20")) for cell in cells)
    if _NUMBER.fullmatch(shape) and not (is_compact and shape.isdigit()):
        stamps.numbers[rows] = [float(cell.replace(",", ".")) for cell in cells]
        return
    shape = _EXIF.sub("0000-00-00", shape)
    clock = _CLOCKS[0].search(shape) or _CLOCKS[1].search(shape)
    if not clock and len(re.findall("0+", shape)) > 3:
        clock = next((c for c in _CLOCKS[2].finditer(shape) if c.start()), None)
    if clock:
        hour, minute, second, ahead, more = (
            value(*clock.span(name)) for name in ("hour", "minute", "second", "ahead", "more")
        )
        stamps.is_bad[rows] = (hour > (12 if clock["half"] else 24)) | (minute > 59) | (second > 60)
        if clock["half"]:
            hour = hour % 12 + 12 * (clock["half"] in "pP")
        if part := clock["part"]:
            if not clock["second"]:  # Excel's 34:56.7 has lost its hour.
                raise ValueError
            second += value(clock.start("part") + 1, clock.end("part")) / 10 ** (len(part) - 1)
        stamps.seconds[rows] = 3600 * hour + 60 * minute + second
        if clock["sign"]:
            stamps.offsets[rows] = (3600 * ahead + 60 * more) * (1 if clock["sign"] == "+" else -1)
            stamps.is_bad[rows] |= (ahead > 14) | (more > 59)
        shape = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]

    month = None
    for word in map(folded, re.findall(r"[^\W\d_]+", shape)):
        if word in _MONTH:
            month = _MONTH[word]
        elif word in zones:
            stamps.offsets[rows] = zones[word]
        elif not _FILLER.fullmatch(word):
            raise ValueError
    spans = [run.span() for run in re.finditer("0+", shape)]
    widths = [end - start for start, end in spans]
    if widths == [8]:
        at, widths = spans[0][0], [4, 2, 2]
        spans = [(at, at + 4), (at + 4, at + 6), (at + 6, at + 8)]
    if not spans and month is None:
        return
    if len(spans) != (2 if month else 3) or widths[0 if widths[0] == 4 else -1] not in (2, 4):
        raise ValueError
    parts = [value(*span) for span in spans]
    if widths[0] == 4:
        parts.reverse()
    elif widths[-1] == 2:
        parts[-1] += np.where(parts[-1] < 70, 2000, 1900)
    stamps.days[rows], stamps.years[rows] = parts[0], parts[-1]
    stamps.months[rows] = month or parts[1]
    stamps.may_swap[rows] = not month and widths[0] != 4


def day_numbers(years: Floats, months: Floats, days: Floats) -> Floats:
    """Since 1970; NaN for a date that no calendar has."""
    is_date = (months >= 1) & (months <= 12) & (days >= 1)
    month = np.where(is_date, (years - 1970) * 12 + months - 1, 0).astype(np.int64)
    first, following = (
        (month + step).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for step in (0, 1)
    )
    return np.where(is_date & (days <= following - first), first + days - 1, np.nan)
