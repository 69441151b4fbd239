"""Days of the week, as people type them: Mon-Fri, "Tues & Fri", MWF, "1st and 3rd Monday".

An error says what is wrong and how to mend it. The caller adds where.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from arcroute.errors import InputError

NAMES = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
_ENGLISH = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_OTHERS = (
    "montag lundi maandag lunes lunedi",
    "dienstag mardi dinsdag martes martedi",
    "mittwoch mercredi woensdag miercoles mercoledi weds",
    "donnerstag jeudi donderdag jueves giovedi thr thrs",
    "freitag vendredi vrijdag viernes venerdi",
    "samstag samedi zaterdag sabado sabato",
    "sonntag dimanche zondag domingo domenica",
)
_LETTERS = {"m": (0,), "t": (1, 3), "w": (2,), "r": (3,), "f": (4,), "s": (5, 6), "u": (6,)}
_DAYS: dict[str, tuple[int, ...]] = _LETTERS | {
    word: (day,)
    for day, name in enumerate(_ENGLISH)
    for word in (*((name + "s")[:end] for end in range(2, 11)), *_OTHERS[day].split())
}
"""The days that each word may stand for."""
_RUN_TOGETHER = r"th|tu|sa|su|[mtwrfsu]", r"mon?|tues?|wed?|thurs?|thu?|fri?|sat?|sun?"
_SYNONYMS = {
    r"\b(week ?days?|work(ing)? ?days?)\b": "mon-fri",
    r"\bweek ?ends?\b": "sat,sun",
    r"\b(daily|every ?day)\b": "*",
    r" ?([\u2010-\u2015-]|\b(to|through|thru)\b) ?": "-",
    # "Every second Monday" may be fortnightly.
    r"\b(every|each) (?=[mtwfs][a-z]{2})(?!(second|third|fourth) [mtwfs](?!.*month))": " ",
    r"\b(and|on|in|of the month|only)\b|[.,;/&+|():_]": " ",
    r"\b(first|1st)\b": "week 1",
    r"\b(second|2nd)\b": "week 2",
    r"\b(third|3rd)\b": "week 3",
    r"\b(fourth|4th)\b": "week 4",
    r"\b(weeks?|wks?)(?![a-z])": " # ",
}
_ORDINAL_FIRST = re.compile(r"(\d(st|nd|rd|th)|first|second|third|fourth) +[mtwfs]", re.I)
_NTH_WORKDAY = re.compile(
    r"(\d(st|nd|rd|th)|first|second|third|fourth) +(week|work\w*) ?day\b", re.I
)
_TOKEN = re.compile(r"[a-z]+|[0-9]{1,2}|\S")
_NOTHING = "", "-", "none", "null", "n/a", "na", "any", "tbd", "tbc"
_WEEK_LETTERS = "a", "b", "c", "d"
_LONGEST = 1000


class Entry(NamedTuple):
    """One day that a text names."""

    weekday: int | None
    """From 0 for Monday; None for any."""
    week: int | None = None
    """From 0; None for every week."""


class Habits(NamedTuple):
    """What all the cells of a column show of its abbreviations."""

    taken: Set[int] = frozenset()
    """The days that a bare T or S cannot be, as they have a short form of their own."""
    alternates: bool = False
    """Whether its only weeks are A and B."""

    @staticmethod
    def of(cells: Iterable[str]) -> "Habits":
        words = {word for cell in cells for word in _words(cell)}
        taken = {_DAYS[word][0] for word in words & {"th", "r", "su", "u"}}
        weeks = {word for word in words if _week(word) is not None}
        return Habits(taken, bool(weeks) and weeks <= {"a", "b"})


class Week(NamedTuple):
    """The working days of a cycle. Day d of the cycle is bit d of a pattern."""

    weekdays: tuple[int, ...]
    """In the order in which they are worked."""
    weeks: int = 1

    def __str__(self) -> str:
        return ", ".join(NAMES[day] for day in self.weekdays)

    @property
    def size(self) -> int:
        return len(self.weekdays) * self.weeks

    @property
    def names(self) -> tuple[str, ...]:
        numbers = [f" {week + 1}" for week in range(self.weeks)] if self.weeks > 1 else [""]
        return tuple(NAMES[day] + number for number in numbers for day in self.weekdays)

    @property
    def offsets(self) -> tuple[int, ...]:
        days = self.weekdays
        return tuple(7 * week + (day - days[0]) % 7 for week in range(self.weeks) for day in days)

    def pattern(self, entry: Entry, alternates: bool = False) -> int:
        """Every day of the cycle that the entry may mean."""
        if entry.weekday is not None and entry.weekday not in self.weekdays:
            raise InputError(f"{NAMES[entry.weekday]} is not worked. Add it to --days.")
        if entry.week is not None and (entry.week >= self.weeks or self.weeks == 1):
            raise InputError(
                f"it names week {entry.week + 1} of a longer cycle. Give that with --weeks."
            )
        period = 2 if alternates and self.weeks % 2 == 0 else self.weeks
        days = itertools.product(range(self.weeks), self.weekdays)
        return sum(
            1 << bit
            for bit, (week, day) in enumerate(days)
            if entry.weekday in (None, day) and entry.week in (None, week % period)
        )


def read_week(text: str) -> tuple[int, ...]:
    """The first day opens the week if the others follow it in order, and Monday otherwise."""
    entries = read_days(text, range(7), Habits.of([text]))
    days = [entry.weekday for entry in entries if entry.weekday is not None]
    if not days or any(entry.week is not None for entry in entries):
        raise InputError(
            "name the days of one week, as in Mon-Fri. See --weeks for a longer cycle."
        )
    return tuple(days if _is_in_order(days, days[0]) else sorted(days))


def read_days(text: str, worked: Iterable[int], habits: Habits) -> list[Entry]:
    """Each day once. A week's number or letter may stand before its days, or after them."""
    if text.strip().lower() in _NOTHING:
        return []
    words, worked = _words(text), tuple(worked)
    if any(not (w in _DAYS or w in "-*#" or _week(w) is not None) for w in words) or not words:
        raise _no_days()
    if all(word.isdigit() or word == "-" for word in words):
        raise InputError("a number does not say which day is the first. Write Mon, or week 1.")
    words = [word for word in words if word != "#"]
    runs = [list(run) for _, run in itertools.groupby(_without_hyphens(words), _is_week)]
    if len(runs) > 2 and not _is_week(runs[0][0]) and _ORDINAL_FIRST.search(text):
        raise InputError('it is unclear whose week that is. Write it as "Mon week 1, Thu week 2".')
    if _NTH_WORKDAY.search(text):
        raise InputError('name the day itself, as in "1st Monday".')
    if _is_range_of_weeks(words):
        raise InputError('name a range of days before its week, as in "Mon-Fri week 1".')
    entries: list[Entry] = []
    for pair in (runs[start : start + 2] for start in range(0, len(runs), 2)):
        weeks = [_week(word) for run in pair for word in run if _is_week(word)]
        days = [word for run in pair for word in run if not _is_week(word)]
        named: list[int | None] = [*_weekdays(days, worked, habits)] if days else [None]
        entries += (Entry(day, week) for week in weeks or [None] for day in named)
    if not entries:
        raise _no_days()
    return list(dict.fromkeys(entries))


def _words(text: str) -> list[str]:
    if len(text) > _LONGEST:
        return []
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    plain = " ".join(plain.split())
    if re.search("[a-z]{3}", plain):  # Beside a day's name, W1 is no Wednesday.
        plain = re.sub(r"\bw(?=\d)", "week ", plain)
    elif re.fullmatch(r"w ?\d+", plain):
        return []
    for pattern, meaning in _SYNONYMS.items():
        plain = re.sub(pattern, meaning, plain)
    return [part for word in _TOKEN.findall(plain) for part in _apart(word)]


def _apart(word: str) -> list[str]:
    """Days that are run together, as in MWF, stand in their order."""
    for form in () if word in _DAYS else _RUN_TOGETHER:
        if "".join(parts := re.findall(form, word)) == word and len(parts) <= 7:
            readings = itertools.product(*(_DAYS[part] for part in parts))
            if any(_is_in_order(days, first) for days in readings for first in (0, 6)):
                return parts
    return [word]


def _is_in_order(days: Sequence[int], first: int) -> bool:
    return list(days) == sorted(set(days), key=lambda day: (day - first) % 7)


def _week(word: str) -> int | None:
    if word in _WEEK_LETTERS:
        return _WEEK_LETTERS.index(word)
    return int(word) - 1 if re.fullmatch("0?[1-9]|[1-9][0-9]", word) else None


def _is_week(word: str) -> bool:
    return _week(word) is not None


def _is_range_of_weeks(words: list[str]) -> bool:
    """As in "Mon 1-Fri 1". The hyphen of "1-Mon" stands between a week and its day."""
    kinds = "".join("d" if word in _DAYS else "w" if _is_week(word) else word for word in words)
    return kinds.startswith("d") and "dw-dw" in kinds


def _without_hyphens(words: list[str]) -> list[str]:
    """Keeps those of a range of days. Mon-A and M-W-F are no ranges."""
    kept, padded = list[str](), ["", "", *words, "", ""]
    for index, word in enumerate(words):
        early, before, _, after, late = padded[index : index + 5]
        if word == "-" and before.isdigit() and after.isdigit():
            kept += map(str, range(int(before) + 1, int(after)))
        elif word != "-" or (before in _DAYS and after in _DAYS and "-" not in (early, late)):
            kept.append(word)
    return kept


def _weekdays(words: list[str], worked: tuple[int, ...], habits: Habits) -> list[int]:
    """A bare T or S is settled by the days beside it, the column's habits or the working days."""
    if "*" in words:
        return list(worked)
    choices = [_DAYS[word] for word in words if word != "-"]
    if len(choices) > 14 or sum(len(days) > 1 for days in choices) > 4:
        raise _no_days()
    readings = list(itertools.product(*choices))

    def guessed(days: tuple[int, ...]) -> set[int]:
        return {day for day, own in zip(days, choices, strict=True) if len(own) > 1}

    for holds in (
        lambda days: len(set(days)) == len(days),
        lambda days: _is_in_order(days, 0),
        lambda days: _is_in_order(days, 6),
        lambda days: not guessed(days) & habits.taken,
        lambda days: guessed(days) <= set(worked),
    ):
        readings = list(filter(holds, readings)) or readings
    if len({frozenset(days) for days in readings}) > 1:
        days = min(set(own) for own in zip(*readings, strict=True) if len(set(own)) > 1)
        one, other = (NAMES[day] for day in sorted(days))
        raise InputError(f"{one[0]} may be {one} or {other}. Write {one[:2]} or {other[:2]}.")
    found: list[int] = []
    named = iter(readings[0])
    for before, word in itertools.pairwise(["", *words]):
        if word != "-":
            day = next(named)
            steps = (day - found[-1]) % 7 if before == "-" else 1
            found += [(day - back) % 7 for back in reversed(range(steps))]
    return found


def _no_days() -> InputError:
    return InputError('these are no days. Write them as Mon, "Mon,Thu", Mon-Fri or "Mon week 2".')
