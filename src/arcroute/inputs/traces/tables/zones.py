"""From the time on a clock to the time in UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from arcroute.inputs.text.columns import words
from arcroute.inputs.traces.fixes import is_newest_first
from arcroute.model.arrays import Floats
from arcroute.options.periods import read_zone

_HOURS = {
    0: "z utc gmt zulu wet", 1: "bst west cet mez", 2: "cest mesz eet sast", 3: "eest msk",
    8: "awst hkt sgt", 9: "jst kst", 9.5: "acst", 10: "aest", 10.5: "acdt", 11: "aedt", 12: "nzst",
    13: "nzdt", -2.5: "ndt", -3: "adt", -3.5: "nst", -4: "ast edt", -5: "est cdt", -6: "cst mdt",
    -7: "mst pdt", -8: "pst akdt", -9: "akst", -10: "hst",
}  # fmt: skip
_REGIONS = {
    "eastern": "America/New_York", "central": "America/Chicago", "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
}  # fmt: skip
_REGION = re.compile(r"\(([ECMP])T\)|\b(eastern|central|mountain|pacific)( time)?\)", re.I)
_NAMED = re.compile(r"(?:UTC|GMT|\()\s*([+-]\d\d?(?::?\d\d)?)|([A-Z][a-z]+(?:/[A-Z][\w-]+)+)")
_QUARTER = 900
"""Clocks change on a quarter of an hour."""


def abbreviations(own: tzinfo | None) -> dict[str, float]:
    """Their offsets. Those of the user's `own` zone come first, as CST is China's too."""
    offsets = {name: 3600.0 * hours for hours, names in _HOURS.items() for name in names.split()}
    for month in (1, 7) if own else ():
        day = datetime(2025, month, 1, tzinfo=own)
        offsets[str(day.tzname()).lower()] = (day.utcoffset() or timedelta()).total_seconds()
    return offsets


def zone_in(name: str, own: tzinfo | None) -> tzinfo | None:
    """That of a header such as "Time (UTC)"."""
    for found in _NAMED.finditer(name[:200]):
        try:
            return read_zone(found[1] or found[2])
        except ValueError:  # As in "Date/Time".
            continue
    if region := _REGION.search(name):
        letter = (region[1] or region[2])[0].lower()
        return read_zone(next(zone for word, zone in _REGIONS.items() if word[0] == letter))
    offsets = abbreviations(own)
    ahead = next((offsets[word] for word in words(name) if word in offsets), None)
    return None if ahead is None else timezone(timedelta(seconds=ahead)) if ahead else UTC


def offsets_at(clocks: Floats, zone: tzinfo | None) -> tuple[Floats, Floats]:
    """The first and the second time that the zone's clocks show so. None is this computer's."""
    quarters, index = np.unique(clocks // _QUARTER * _QUARTER, return_inverse=True)
    offsets = np.zeros((len(quarters), 2))
    for row, clock in enumerate(quarters.tolist()):
        shown = datetime(1970, 1, 1, tzinfo=zone) + timedelta(seconds=max(clock, 86_400))
        offsets[row] = [max(clock, 86_400) - shown.replace(fold=f).timestamp() for f in (0, 1)]
    return offsets[index, 0], offsets.min(axis=1)[index]


def unfolded(times: Floats, repeats: Floats) -> tuple[Floats, bool]:
    """One vehicle's times, of which some may be later by `repeats`, as the clocks went back.

    The order of the rows shows where. With the times comes whether it always did.
    """
    rows = np.flatnonzero(~np.isnan(times))[:: -1 if is_newest_first(times) else 1]
    rows, times, is_sure = rows[repeats[rows] > 0], times.copy(), True
    for night in np.split(rows, np.flatnonzero(np.abs(np.diff(times[rows])) > 86_400) + 1):
        steps = np.diff(times[night])
        if steps.min(initial=0) < -60:
            night = night[np.argmin(steps) + 1 :]
        elif len(night):
            first, last = times[night].min(), times[night].max() + repeats[night[0]]
            before = first - times[times < first].max(initial=-np.inf)
            after = times[times > last].min(initial=np.inf) - last
            is_sure &= (before < _QUARTER) != (after < _QUARTER)
            night = night[: len(night) if after < before else 0]
        times[night] += repeats[night]
    return times, is_sure
