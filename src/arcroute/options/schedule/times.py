"""Times of day and spans of hours, as people and spreadsheets write them.

An error says what is wrong and how to mend it. The caller adds where.
"""

import re
import unicodedata
from typing import Any, NamedTuple

from arcroute.errors import InputError
from arcroute.model.formatting import time_of_day

HOUR = 3600
_DAY, _NOON = 24 * HOUR, 12 * HOUR
_WORDS = {"noon": _NOON, "midday": _NOON, "midnight": 0}
_DATED = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ t](\d\d?:.*?) ?(z|utc|[+-]\d\d(:?\d\d)?)?")
_EPOCH = re.compile(r"1899|190[04]|1970|0001")
"""The years that programs give to a time that has no date."""
_CLOCK = re.compile(
    r"(?P<hours>\d\d?)(?:(?: ?[:h] ?|\.|)(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:\.\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|h|hrs?\.?|hours|uhr|uur|o.?clock)?",
    re.A,
)
_DECIMAL = re.compile(r"(\d\d?)[.,](\d+)", re.A)
_ANY_TIME = re.compile(
    r"|-|n/?a|none|null|always|any( ?time)?|all day|24 ?(h|hrs?|hours)|24/7|unrestricted"
)
_NOT = re.compile(r"(?:not|no|never|except)\b:? ?")
_OPEN_ENDED = re.compile(r"(?:(before|until|till|by)|after|from) (.+)")
_BOTH_ENDS = re.compile(r"^after ([^;,]+?),? (?:and|but) before ")
_SEPARATOR = re.compile(r" ?[;,|/&+] ?(?:(?:and|or|but) )?| (?:or|but) | (?:and )?(?=not |except )")
_SECOND_SPAN = re.compile(r" and (?=no |before|after|between|from|.*(?:-| to | until | till ))")
_LINK = re.compile(r" ?- ?| (?:to|until|till|and) ")
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_LONGEST = 500


class Span(NamedTuple):
    """In seconds from midnight. It crosses midnight if it closes before it opens."""

    opens: float | None
    closes: float | None
    """One of the two may be None, as in "before 07:00"."""

    def __str__(self) -> str:
        if self.opens is None or self.closes is None:
            word = "before" if self.opens is None else "after"
            return f"{word} {time_of_day(self.opens or self.closes or 0)}"
        return f"{time_of_day(self.opens)}-{time_of_day(self.closes)}"


class Hours(NamedTuple):
    """Any of the permitted spans, or any time if there are none, but no forbidden one."""

    permitted: tuple[Span, ...] = ()
    forbidden: tuple[Span, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.permitted or self.forbidden)

    def __str__(self) -> str:
        return "; ".join([*map(str, self.permitted), *(f"not {span}" for span in self.forbidden)])

    def joined(self, other: "Hours") -> "Hours":
        return Hours(self.permitted + other.permitted, self.forbidden + other.forbidden)


class UnclearError(InputError):
    """It has more than one meaning."""


class _Time(NamedTuple):
    seconds: float
    has_half: bool = False
    """Whether it says am or pm."""
    is_loose: bool = False
    """Whether it could be on a clock of twelve hours. A time cell gives 5:00 as 05:00:00."""


def read_time(value: Any) -> float:
    """Seconds from midnight. The value may be text, a number, or a cell of any type."""
    return _time(value).seconds % _DAY


def read_span(first: Any, second: Any) -> Span:
    """From two values, of which one may be empty."""
    if first == "" or second == "":
        return Span(*(None if value == "" else read_time(value) for value in (first, second)))
    start, end = _time(first), _time(second)
    if _plain(second) in ("1", "1.0") and re.match(r"0\.", _plain(first)):
        end = _Time(_DAY)  # Both are fractions of a day.

    def length(opens: float, closes: float) -> float:
        return (closes - opens) % _DAY or _DAY

    is_24_hours = start.seconds >= 13 * HOUR and not start.has_half
    for time, in_doubt, other in (
        (end, not is_24_hours, (start.seconds, end.seconds + _NOON)),
        (start, end.has_half, (start.seconds + _NOON, end.seconds)),
    ):
        if time.is_loose and in_doubt and length(*other) < length(start.seconds, end.seconds):
            early, late = sorted(time_of_day(time.seconds + half) for half in (0, _NOON))
            twelve = f"{int(early[:2]) or 12}{early[2:]}"
            pm = f"{late} pm" if late == twelve else late
            raise UnclearError(f"{twelve} may be {early} or {late}. Write {twelve} am or {pm}.")
    if (start.seconds - end.seconds) % _DAY == 0:
        if start.seconds % _DAY or end.seconds != _DAY:
            raise UnclearError("it ends when it begins. For the whole day, write 00:00-24:00.")
        return Span(0, _DAY)
    return Span(start.seconds % _DAY, end.seconds % _DAY)


def read_hours(text: str) -> Hours:
    """From "06:00-07:30; 10:00-12:00", "not between 8:15 and 9:00" or "before 7 am"."""
    plain = _plain(text.strip().replace("\n", ";"))
    if _ANY_TIME.fullmatch(plain):
        return Hours()
    if len(plain) > _LONGEST:
        raise _no_hours()
    hours = Hours()
    for part in filter(None, _SEPARATOR.split(_BOTH_ENDS.sub(r"\1 to ", plain))):
        for item in _SECOND_SPAN.split(part):
            negated = _NOT.match(item)
            span = _span(item[negated.end() :] if negated else item)
            if hours.forbidden and not negated:
                raise UnclearError(
                    f'{span} may be permitted or forbidden. Put "not" before it, or put it first.'
                )
            hours = hours.joined(Hours((), (span,)) if negated else Hours((span,)))
    if not hours:
        raise _no_hours()
    return hours._replace(permitted=_paired(hours.permitted))


def _paired(spans: tuple[Span, ...]) -> tuple[Span, ...]:
    """Before 5 or after 23 is one span through midnight, whenever the routes start."""
    afters = [opens for opens, closes in spans if opens is not None and closes is None]
    befores = [closes for opens, closes in spans if opens is None and closes is not None]
    if not (afters and befores):
        return spans
    opens, closes = min(afters), max(closes or _DAY for closes in befores)
    if opens <= closes:
        raise UnclearError("one or the other holds at any time. Write one span, as 09:00-15:00.")
    return (Span(opens, closes), *(span for span in spans if None not in span))


def _span(text: str) -> Span:
    ends = _LINK.split(re.sub("^(between|from) ", "", text))
    if len(ends) == 2 and all(ends):
        return read_span(*ends)
    if len(ends) == 1 and (found := _OPEN_ENDED.fullmatch(text)):
        return read_span("", found[2]) if found[1] else read_span(found[2], "")
    raise _no_hours()


def _no_hours() -> InputError:
    return InputError("these are no hours. Write them as 06:00-07:30, or as not 08:15-09:00.")


def _plain(value: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(value)).lower().translate(_DASHES).split())


def _time(value: Any) -> _Time:
    text = _plain(value)
    if not isinstance(value, str):
        text = text.removesuffix(".0")
    text = _undated(text.removeprefix("0 days "))
    if re.fullmatch("1 days?,? 0?0:00:00", text):
        return _Time(_DAY)
    if (word := re.sub(r"^12([:.]00)? ?", "", text)) in _WORDS:
        return _Time(_WORDS[word] or _DAY)
    if (found := _DECIMAL.fullmatch(text)) and found[1] != "00":
        is_written = isinstance(value, str) and len(found[2]) == 2 and "." in text
        if found[1] == "0" or not is_written:
            return _decimal(int(found[1]), found[2], is_written)
    if not (found := _CLOCK.fullmatch(text)):
        raise _no_time()
    hours, minutes, half = int(found["hours"]), int(found["minutes"] or 0), found["half"]
    seconds = float(found["seconds"] or 0)
    total = round(hours * HOUR + minutes * 60 + seconds)
    if minutes > 59 or seconds >= 60 or total > _DAY or (half == "a" and hours > 12):
        raise _no_time()
    if half:
        return _Time(total % _NOON + _NOON * (half == "p"), has_half=True)
    return _Time(total, is_loose=0 < hours <= 12 and (text[0] != "0" or bool(found["seconds"])))


def _undated(text: str) -> str:
    if not (found := _DATED.fullmatch(text)):
        return text
    date, time, zone = found.groups("")[:3]
    if zone and not re.search("[1-9]", zone):
        raise UnclearError(f"{text} is in UTC, which may not be your time. Write it as 08:30.")
    if re.fullmatch("[0:.]+", time) and not _EPOCH.search(date):
        raise UnclearError(
            f"{date} is a date, perhaps by a spreadsheet's guess. Write it as 08:30."
        )
    return time


def _decimal(whole: int, digits: str, is_written: bool) -> _Time:
    """A spreadsheet keeps a time as a fraction of a day. `is_written` is text such as 0.30."""
    fraction = float(f"0.{digits}")
    minutes = round(fraction * 24 * 60)
    if whole == 0 and len(digits) > 2:
        return _Time(minutes * 60, is_loose=60 <= minutes < 13 * 60)
    if whole == 0 and digits in ("25", "5", "75", "50") and not (is_written and digits != "75"):
        return _Time(minutes * 60, is_loose=minutes < 13 * 60)
    if whole > 23:
        raise _no_time()
    readings = [(whole + fraction) * HOUR if whole else minutes * 60]
    if len(digits) <= 2 and fraction < 0.6:
        readings.append(whole * HOUR + round(fraction * 100) * 60)
    listed = " or ".join(sorted(set(map(time_of_day, readings))))
    raise UnclearError(f"{whole}.{digits[:9]} may mean {listed}. Write it so, with a colon.")


def _no_time() -> InputError:
    return InputError("this is not a time of day. Write it as 08:30 or 8:30 pm.")
