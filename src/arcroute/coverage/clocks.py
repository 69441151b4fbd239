"""The local time of fixes, and the period in which they count."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Bools, Floats, runs_of
from arcroute.model.clock import DAY
from arcroute.model.trace import Trace
from arcroute.options import Options
from arcroute.options.periods import read_moment, read_zone

_QUARTER = 900
"""Clocks change only at whole quarters of an hour."""


def zone_of(traces: Sequence[Trace], options: Options) -> tzinfo | None:
    """None is this computer's."""
    if options.timezone is not None:
        return read_zone(options.timezone)
    stated = {trace.utc_offset for trace in traces} - {None}
    return timezone(timedelta(seconds=stated.pop() or 0)) if len(stated) == 1 else None


def wall_clock(instants: Floats, zone: tzinfo | None) -> Floats:
    """Seconds since 1970 as the local clock shows them. NaN stays NaN."""
    quarters, which = np.unique(np.nan_to_num(instants) // _QUARTER, return_inverse=True)
    local = (datetime.fromtimestamp(q * _QUARTER, UTC).astimezone(zone) for q in quarters.tolist())
    ahead = [(moment.utcoffset() or timedelta()).total_seconds() for moment in local]
    return np.asarray(instants + np.array(ahead)[which])


def in_period(
    traces: Sequence[Trace], options: Options, zone: tzinfo | None, warnings: list[str]
) -> Iterator[Trace]:
    """Each stretch of a trace that lies between `--from` and `--to`."""
    since, until = (
        None if text is None else read_moment(text) for text in (options.since, options.until)
    )
    if since is None and until is None:
        yield from traces
        return
    if (
        isinstance(since, date)
        and isinstance(until, date)
        and _instant(since, zone) > _instant(until, zone, end=True)
    ):
        raise InputError(f"--from {options.since} is later than --to {options.until}.")
    if untimed := [trace.name for trace in traces if trace.times is None]:
        names = ", ".join(list(dict.fromkeys(untimed))[:5])
        warnings.append(f"Traces without times lie in no period, and were left out: {names}.")
    for trace in traces:
        if trace.times is not None:
            counts = _between(trace.times, since, until, zone)
            ends = runs_of(counts)
            yield from (trace.only(slice(*own)) for own in ends)


def _between(
    times: Floats, since: date | time | None, until: date | time | None, zone: tzinfo | None
) -> Bools:
    def beyond(moment: date | time, end: bool) -> Floats:
        if isinstance(moment, date):
            return times - _instant(moment, zone, end)
        seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
        return wall_clock(times, moment.tzinfo or zone) % DAY - seconds

    after = np.ones(len(times), bool) if since is None else beyond(since, False) >= 0
    before = np.ones(len(times), bool) if until is None else beyond(until, True) <= 0
    is_night = isinstance(since, time) and isinstance(until, time) and str(since) > str(until)
    return after | before if is_night else after & before


def _instant(moment: date, zone: tzinfo | None, end: bool = False) -> float:
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.max if end else time.min)
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
