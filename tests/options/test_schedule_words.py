"""Times, days and frequencies as people write them."""

import datetime as dt
import itertools
import random

import pytest

from arcroute import InputError
from arcroute.model.calendar import Cycle
from arcroute.options.schedule.frequencies import read_frequency, weeks_in
from arcroute.options.schedule.horizon import Horizon, in_sequence
from arcroute.options.schedule.patterns import even_patterns
from arcroute.options.schedule.phrases import read_break, read_window
from arcroute.options.schedule.times import Hours, Span, read_hours, read_span, read_time
from arcroute.options.schedule.weekdays import NAMES, Habits, Week, read_days, read_week

WEEK = Week((0, 1, 2, 3, 4))
TIMES = {
    8.5: [
        *("8:30", "08.30", "8.30", "0830", 830, 830.0, "8h30", "8 H 30", "8:30 a.m.", "8.30am"),
        *("08:30:00", "0830 hrs", "8.30 Uhr", " 8:30\u202fAM", 17 / 48, "0.354166667", "0,3542"),
        *(dt.time(8, 30), dt.datetime(1899, 12, 30, 8, 30), dt.timedelta(hours=8.5)),
        *("2026-03-02T08:30:00+01:00", "2026/03/02 08:30:00.000", "3/2/2026 8:30 AM"),
        dt.time(8, 29, 59, 999_997),
    ],
    20.5: ["8:30 pm", "8:30PM", "\uff120\uff1a30", "20h30", "2030", "20:30 pm", "8.30 p.m."],
    8: ["8 a.m.", "8am", "8", 8, 8.0, "8h", "8 o'clock", "8.00", "08:00"],
    12: ["noon", "12 noon", "Midday", "12 pm", "12:00", 0.5],
    0: ["24:00", "midnight", "12 am", "00:00", 0, dt.timedelta(days=1), dt.datetime(1900, 1, 1)],
    0.5: ["12:30 am", "00.30", "0030", "0:30"],
    18: [0.75, "0.75", "6p"],
}


@pytest.mark.parametrize("hours", TIMES)
def test_times(hours):
    assert {value: read_time(value) / 3600 for value in TIMES[hours]} == dict.fromkeys(
        TIMES[hours], hours
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (8.3, "08:18 or 08:30"),
        ("8.3", "08:18 or 08:30"),
        (8.5, "08:30 or 08:50"),
        (8.25, "08:15 or 08:25"),
        ("0.30", "00:30 or 07:12"),
        ("2026-03-02T08:30:00Z", "UTC"),
        (dt.datetime(2026, 3, 8), "is a date"),
        *((value, "not a time") for value in ("25:00", "8:60", "13:00 am", "8:3", "-1", "", 30)),
        *((value, "not a time") for value in (True, None, float("nan"), 45000.35, "\u0668")),
    ],
)
def test_unclear_times(value, message):
    with pytest.raises(InputError, match=message):
        read_time(value)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("06:00-07:30; 10:00-12:00", "06:00-07:30; 10:00-12:00"),
        ("6-7.30,10\u201312", "06:00-07:30; 10:00-12:00"),
        ("0600-0730 and 1000-1200", "06:00-07:30; 10:00-12:00"),
        ("6 to 7:30 and 10 to 12", "06:00-07:30; 10:00-12:00"),
        ("between 6 and 7:30 or between 10 and noon", "06:00-07:30; 10:00-12:00"),
        ("06:00 - 07:30\r\n10:00 - 12:00", "06:00-07:30; 10:00-12:00"),
        ("not 8:15-9:00", "not 08:15-09:00"),
        ("7am-5pm except 8:15-9", "07:00-17:00; not 08:15-09:00"),
        ("from 7 till 17, but not between 8:15 and 9", "07:00-17:00; not 08:15-09:00"),
        ("22:00-05:00", "22:00-05:00"),
        ("18:00-7:00", "18:00-07:00"),
        ("10 pm - 5", "22:00-05:00"),
        ("10:00-02:00", "10:00-02:00"),
        ("8-5 pm", "08:00-17:00"),
        ("20:00-24:00", "20:00-00:00"),
        ("before 7 a.m. or after 6 p.m.", "18:00-07:00"),
        ("after 9 am but before 3 pm", "09:00-15:00"),
        ("after 23:00 and before 05:00", "23:00-05:00"),
        ("not before 7", "not before 07:00"),
        ("Any time", ""),
    ],
)
def test_hours(text, meaning):
    assert str(read_hours(text)) == meaning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("between 8:30 and 5:00", "5:00 may be 05:00 or 17:00"),
        ("11:30-1:30", "01:30 or 13:30"),
        ("8-10 pm", "08:00 or 20:00"),
        ("9 pm - 12", "12:00 may be 00:00 or 12:00. Write 12:00 am or 12:00 pm"),
        ("after 9 and before 3", "03:00 or 15:00"),
        ("after 9; before 15", "holds at any time"),
        ("09:00-09:00", "ends when it begins"),
        ("not 8-9; 15-16", "permitted or forbidden"),
        ("mornings", "no hours"),
        ("08:00", "no hours"),
        ("8-9-10", "no hours"),
    ],
)
def test_unclear_hours(text, message):
    with pytest.raises(InputError, match=message):
        read_hours(text)


def test_a_time_cell_hides_whether_five_was_typed():
    assert read_span(dt.time(22), dt.time(5)) == (22 * 3600, 5 * 3600)
    assert read_span(0.75, 1) == (18 * 3600, 0)
    with pytest.raises(InputError, match="17:00"):
        read_span(dt.time(8, 30), dt.time(5))


@pytest.mark.parametrize(
    ("text", "condition", "hours"),
    [
        ("between 22:00 and 05:00", "", "22:00-05:00"),
        ("not between 8:15 and 9", "", "not 08:15-09:00"),
        ("lanes = 2 and speed < 30 BETWEEN 6 AND 7", "lanes = 2 and speed < 30", "06:00-07:00"),
        (
            "name = 'Between 1 and 2' not between 8 and 9",
            "name = 'Between 1 and 2'",
            "not 08:00-09:00",
        ),
        ("not school between 8 am and 9 am", "not school", "08:00-09:00"),
        ("zone = 5 06:00-07:30; 10:00-12:00", "zone = 5", "06:00-07:30; 10:00-12:00"),
        ("school = no between 8 and 9", "school = no", "08:00-09:00"),
        ("class in (a, b) before 07:00", "class in (a, b)", "before 07:00"),
    ],
)
def test_windows(text, condition, hours):
    assert tuple(map(str, read_window(text))) == (condition, hours)


def test_breaks():
    for text in "45min after 4.5h", "45 minutes after 4h30", "45m every 4 hours 30 mins":
        assert read_break(text) == (2700, 16_200, None)
    assert read_break("1h between 11:30 and 1:30 pm") == (3600, None, (41_400, 48_600))


def days(text, worked=range(7), others=()):
    entries = read_days(text, worked, Habits.of([text, *others]))
    return " ".join(
        ("" if day is None else NAMES[day]) + ("" if week is None else str(week + 1))
        for day, week in entries
    )


@pytest.mark.parametrize(
    ("meaning", "texts"),
    [
        ("Mon", ["Mon", "monday", "MONDAYS", "M", "Mo.", "every Monday", "Montag", "lundi"]),
        ("Mon Thu", ["Mon,Thu", "M/Th", "MTh", "MTH", "MR", "Mon & Thurs", "monday and thursday"]),
        ("Mon Wed Fri", ["MWF", "M-W-F", "Mon; Weds; Fri", "MoWeFr", "M W F"]),
        ("Tue Thu", ["TTh", "TR", "TuTh", "T/Th", "Tues+Thur"]),
        ("Tue Fri", ["Tues & Fri", "TuF"]),
        ("Mon Tue Wed Thu Fri", ["Mon-Fri", "M\u2013F", "Monday to Friday", "weekdays", "MTWTF"]),
        ("Fri Sat Sun Mon", ["Fri-Mon"]),
        ("Sat Sun", ["weekends", "SaSu", "S/Su"]),
        ("Mon2", ["Mon B", "Monday week B", "Mon-B", "Wk2 Mon", "Mon 2", "Mon (W2)", "2nd Monday"]),
        ("Mon1 Thu2", ["Mon A, Thu B", "week 1: Mon; week 2: Thu", "M1 Th2"]),
        ("Mon1 Mon3", ["1st and 3rd Monday of the month", "Mon weeks 1 & 3", "Mon 1, Mon 3"]),
        ("1", ["A", "week A", "Week 1"]),
        ("", ["", "-", "N/A"]),
    ],
)
def test_days(meaning, texts):
    assert {text: days(text) for text in texts} == dict.fromkeys(texts, meaning)


def test_a_bare_letter_needs_evidence():
    for text, message in ("T", "Tue or Thu"), ("T/F", "Tue or Thu"), ("S", "Sat or Sun"):
        with pytest.raises(InputError, match=message):
            days(text)
    assert days("T/F", others=["M/Th"]) == "Tue Fri"
    assert days("S", worked=range(6)) == "Sat"
    with pytest.raises(InputError, match="Tue or Thu"):
        days("T", others=["Thursday"])
    for text in "2", "1-5", "Mondy", "W1", "last Monday", "Mon or Tue", "every other Monday", "mm":
        with pytest.raises(InputError):
            days(text)


def test_a_week_is_not_given_to_the_wrong_day():
    for text in "every second Monday", "Mon, 1st Thu", "Mon 1-Fri 1":
        with pytest.raises(InputError):
            days(text)
    assert days("every second Monday of the month") == "Mon2"
    assert days("every second and fourth Monday") == "Mon2 Mon4"
    assert days("1st Mon, 3rd Thu") == days("Mon 1st, Thu 3rd") == "Mon1 Thu3"
    assert days("1-Mon, 2-Thu") == days("Mon-1, Thu-2") == "Mon1 Thu2"


def test_the_first_day_opens_the_week():
    assert Week(read_week("Sun-Thu"), 2).offsets == (0, 1, 2, 3, 4, 7, 8, 9, 10, 11)
    assert Week(read_week("Sat,Mon,Wed")).offsets == (0, 2, 4)
    assert Week(read_week("Fri,Wed,Mon")).names == ("Mon", "Wed", "Fri")


def test_frequencies():
    month = WEEK._replace(weeks=4)
    words = {
        1: ["1", "1.0", "monthly", "once a month", "every 4 weeks", "every fourth week"],
        2: ["2x", "Fortnightly", "every other week", "twice a month", "0.5/week", "1 in 2 weeks"],
        4: ["weekly", "once a week", "1/wk", "every week"],
        8: ["twice a week", "twice-weekly", "2x weekly", "2 times per week", "2 days a week"],
        20: ["daily", "every day", "5 per week"],
        0: ["0", "never"],
        None: ["", "n/a"],
    }
    for visits, texts in words.items():
        assert {text: read_frequency(text, month) for text in texts} == dict.fromkeys(texts, visits)
    assert read_frequency("0,5", month, weeks_in("VisitsPerWeek")) == 2
    mistakes = {
        "biweekly": "two meanings",
        **dict.fromkeys(["2-weekly", "4 wk", "4W", "2 week", "second week"], "two meanings"),
        "fortnightly": "--weeks 2",
        "1.5": "no whole number",
        "6": "at most one a day",
        **dict.fromkeys(["-1", "often", "2 weeks", "14 days", "1-2"], "not a frequency"),
    }
    for text, message in mistakes.items():
        with pytest.raises(InputError, match=message):
            read_frequency(text, WEEK)


def spelt(week, patterns):
    return {" ".join(n for d, n in enumerate(week.names) if p >> d & 1) for p in patterns}


def test_usual_patterns():
    assert spelt(WEEK, even_patterns(WEEK, 2)) == {"Mon Thu", "Tue Fri"}
    assert spelt(WEEK, even_patterns(WEEK, 3)) == {"Mon Wed Fri"}
    assert spelt(WEEK, even_patterns(WEEK, 2, must=0b100)) == {"Mon Wed", "Wed Fri"}
    two = WEEK._replace(weeks=2)
    assert spelt(two, even_patterns(two, 2)) == {f"{day} 1 {day} 2" for day in NAMES[:5]}
    assert spelt(two, even_patterns(two, 4)) == {
        "Mon 1 Thu 1 Mon 2 Thu 2",
        "Tue 1 Fri 1 Tue 2 Fri 2",
    }
    assert len(even_patterns(WEEK._replace(weeks=12), 1)) == 60


def test_no_pattern_is_more_even_than_ours():
    rng = random.Random(1)
    for _ in range(150):
        week = Week(tuple(sorted(rng.sample(range(7), rng.randint(2, 5)))), rng.randint(1, 2))
        visits = rng.choice([n for n in range(1, week.size + 1) if week.weeks == 1 or n % 2])
        cycle, must = (
            Cycle(week.names, week.offsets, 7 * week.weeks),
            rng.randrange(2) << week.size - 1,
        )
        every = (
            sum(1 << d for d in own) for own in itertools.combinations(range(week.size), visits)
        )
        squares = {p: sum(gap**2 for gap in cycle.gaps(p)) for p in every if p & must == must}
        assert {squares[p] for p in even_patterns(week, visits, must)} == {min(squares.values())}


def test_intervals_agree_with_the_clock_on_the_wall():
    rng = random.Random(2)

    def spans():
        pairs = (rng.sample(range(0, 86_400, 3600), 2) for _ in range(rng.randint(0, 2)))
        return tuple(Span(*pair) for pair in pairs)

    def within(time, spans):
        return any(a < time < b if a < b else not b < time < a for a, b in spans)

    for _ in range(300):
        begins = rng.randrange(24) * 3600
        ends = begins + rng.choice([3, 8, 24, 50]) * 3600
        rules = [Hours(spans(), spans()) for _ in range(rng.randint(1, 2))]
        found = Horizon(begins, ends, ends).intervals(rules)
        for time in range(begins + 1800, ends, 3600):
            wall = time % 86_400
            is_free = all(
                (not yes or within(wall, yes)) and not within(wall, no) for yes, no in rules
            )
            assert is_free == (found is None or any(a < time < b for a, b in found))


@pytest.mark.parametrize(
    ("starts", "times"), [([2, 22], [26, 22]), ([14, 6], [14, 6]), ([22, 6, 14], [22, 6, 14])]
)
def test_the_first_start_follows_the_longest_gap(starts, times):
    assert in_sequence([3600 * hour for hour in starts]) == [3600 * hour for hour in times]
