"""What --start, --window, --break and --dump-hours say."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from arcroute.errors import InputError
from arcroute.model.formatting import time_of_day
from arcroute.model.units import Quantity, quantity
from arcroute.options.schedule.times import Hours, Span, UnclearError, read_hours, read_time

_HOURS_BEGIN = re.compile(r"^|(?<=[\s'\")\]])(?=(not|between|before|after|from)\b|\d)", re.I)
_BREAK = re.compile(
    r"(.+?) (?:break )?(?:(?:after|every) (.+?)(?: of work)?|((?:between|from) .+))"
)
_UNITS = {"h": "hours?|hrs?", "min": "minutes?|mins|m", "s": "seconds?|secs?"}


class WindowPhrase(NamedTuple):
    condition: str
    """Empty for every street."""
    hours: Hours


class BreakPhrase(NamedTuple):
    length: float
    after: float | None
    between: Span | None


@contextmanager
def placed(option: str, value: Any) -> Iterator[None]:
    """Names the option and its value in an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f'{option} "{str(value)[:200]}": {error}') from None


def read_start(value: Any) -> Quantity:
    if isinstance(value, Quantity):
        return value
    with placed("--start", value):
        seconds = read_time(value)
    rest = f":{seconds % 60:02.0f}" if seconds % 60 else ""
    return Quantity(seconds, "clock", time_of_day(seconds) + rest)


def read_window(text: str) -> WindowPhrase:
    """The hours are the longest end of the text that reads as hours."""
    with placed("--window", text):
        for cut in [found.start() for found in _HOURS_BEGIN.finditer(text)][-100:]:
            try:
                hours = read_hours(text[cut:])
            except UnclearError:
                raise
            except InputError:
                continue
            condition = text[:cut].strip()
            if hours and not re.search(r"\b(not|between|and|or|to)$|[-;,]$", condition, re.I):
                return WindowPhrase(condition, hours)
        raise InputError(
            'it must end in two times, as in "class = main between 06:00 and 07:30", with "not '
            'between" for hours that are forbidden.'
        )


def read_break(text: str) -> BreakPhrase:
    with placed("--break", text):
        if not (found := _BREAK.fullmatch(" ".join(text[:200].lower().split()))):
            raise InputError('write it as "30min after 4h" or "30min between 11:30 and 13:30".')
        length = _duration(found[1])
        if found[2]:
            return BreakPhrase(length, _duration(found[2]), None)
        hours = read_hours(found[3])
        span, *others = hours.permitted + hours.forbidden
        if others or span.opens is None or span.closes is None:
            raise InputError("it needs one pair of times, as in between 11:30 and 13:30.")
        if length > ((span.closes - span.opens) % 86_400 or 86_400):
            raise InputError(f"the break is longer than {span}. Shorten it, or widen the hours.")
        return BreakPhrase(length, None, span)


def read_dump_hours(text: str) -> Hours:
    with placed("--dump-hours", text):
        return read_hours(text)


def _duration(text: str) -> float:
    """It needs a unit: nobody means seconds by "30 after 4"."""
    spelt = re.sub(r"^(\d+) ?h ?(\d\d)$", r"\1h\2min", text)
    for unit, words in _UNITS.items():
        spelt = re.sub(rf"(?<![a-z])({words})(?![a-z])", unit, spelt)
    try:
        if (found := quantity("time")(spelt)).kind:
            return float(found)
    except ValueError:
        pass
    raise InputError(f'"{text}" is not a length of time. Give its unit, as in 30min or 4h30min.')
