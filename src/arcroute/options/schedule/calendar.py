"""Gives a problem its days: the cycle, and the patterns that each group of tasks may have."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.arrays import Ints, ints
from arcroute.model.calendar import MOST_DAYS, Cycle
from arcroute.model.formatting import counted
from arcroute.model.problem import Problem
from arcroute.model.problem.builder import ProblemBuilder
from arcroute.model.problem.repetition import built_up, over_days
from arcroute.options import Options
from arcroute.options.keys import flag
from arcroute.options.schedule.patterns import even_patterns
from arcroute.options.schedule.phrases import placed
from arcroute.options.schedule.weekdays import Habits, Week, read_days, read_week

_NEED_DAYS = "weeks", "pattern", "daily_demand", "split_kerbs"


class Wish(NamedTuple):
    """What the columns say of a street. Days are the bits of a pattern."""

    visits: int | None = None
    must: int = 0
    """The days that it has now."""
    may: int = -1
    """The days among which its own lie, as for "Mon" in either week of two."""


class Wishes(NamedTuple):
    week: Week
    groups: Ints
    """Of each task."""
    of_tasks: Sequence[Wish]
    has_days: bool = False
    """Whether a column gives days."""


def week_of(options: Options, weekdays: tuple[int, ...]) -> Week:
    """`weekdays` are worked unless --days says otherwise."""
    week = Week(read_week(options.days) if options.days else weekdays, options.weeks or 1)
    if week.size > MOST_DAYS:
        raise InputError(
            f"--weeks {week.weeks} makes {week.size:,} working days, and there can be up to "
            f"{MOST_DAYS}. Plan a shorter cycle."
        )
    return week


def with_calendar(
    builder: ProblemBuilder,
    problem: Problem,
    options: Options,
    wishes: Wishes | None,
    rows: Sequence[int],
    change_price: float,
) -> Problem:
    if options.day_change_cost is not None and not (wishes and wishes.has_days):
        raise InputError("--day-change-cost needs the present days. Name their --day-column.")
    if wishes is None and options.days is None:
        for name in _NEED_DAYS:
            if getattr(options, name):
                raise InputError(f"{flag(name)} needs the working days, as in --days Mon-Fri.")
        return problem
    if problem.calendar:
        raise builder.error(None, "has days of its own, so --days does not apply.")
    count = len(problem.tasks)
    wishes = wishes or Wishes(week_of(options, ()), np.arange(count), [Wish()] * count)
    week, chooser = wishes.week, _Chooser(builder, wishes.week, options)
    groups = ints(np.unique(wishes.groups, return_inverse=True)[1])
    members: dict[int, dict[Wish, int]] = defaultdict(dict)
    for task, (group, wish) in enumerate(zip(groups.tolist(), wishes.of_tasks, strict=True)):
        members[group].setdefault(wish, task)
    patterns, usual = [], []
    for group in range(len(members)):
        patterns.append(chooser.shared(tuple(members[group])))
        usual.append(reduce(or_, (wish.must for wish in members[group])))
        if not patterns[-1]:
            raise _no_shared_days(builder, problem, list(members[group].values()), rows)
    chooser.report()
    cycle = Cycle(week.names, week.offsets, 7 * week.weeks)
    if options.daily_demand and not options.allow_unserved:
        _require_fit(builder, problem, cycle, [patterns[group] for group in groups], rows)
    return over_days(
        problem,
        cycle,
        groups,
        patterns,
        usual=ints(usual) if wishes.has_days else None,
        change_price=change_price,
        builds_up=options.daily_demand,
    )


class _Chooser:
    def __init__(self, builder: ProblemBuilder, week: Week, options: Options) -> None:
        self._builder, self._week = builder, week
        self._may_change = options.day_change_cost is not None
        self._listed = _listed(options, week)
        self._asked: set[int] = set()
        self._is_held = False
        self._known: dict[tuple[Wish, ...], tuple[int, ...]] = {}

    def shared(self, wishes: tuple[Wish, ...]) -> tuple[int, ...]:
        """The patterns that suit all of a group's streets."""
        if wishes not in self._known:
            self._known[wishes] = self._shared(wishes)
        return self._known[wishes]

    def report(self) -> None:
        listed = {pattern.bit_count() for pattern in self._listed}
        if listed and (others := sorted(self._asked - listed)):
            self._builder.notes.append(
                f"No --pattern has {' or '.join(map(str, others))} days, so streets of that "
                "frequency get the most even ones."
            )
        if unused := sorted(listed - self._asked):
            self._builder.warnings.append(
                f"No street is served on {' or '.join(map(str, unused))} days, so a --pattern of "
                "that many has no effect. See --frequency-column."
            )
        if self._is_held:
            self._builder.warnings.append(
                "Streets whose day or week is left open, as by Mon in either week, keep to what "
                'they have, whatever --day-change-cost. Write their days as "Mon week 1".'
            )

    def _shared(self, wishes: tuple[Wish, ...]) -> tuple[int, ...]:
        visits, *others = {wish.visits for wish in wishes if wish.visits} or {1}
        if others:
            return ()
        self._asked.add(visits)
        must = reduce(or_, (wish.must for wish in wishes))
        may = reduce(and_, (wish.may for wish in wishes))
        if not self._may_change:
            return self._allowed(visits, must, may)
        self._is_held |= may != -1
        present = (self._allowed(visits, own, may) for own in {0, *(w.must for w in wishes), must})
        return tuple(sorted({pattern for own in present for pattern in own}))

    def _allowed(self, visits: int, must: int, may: int) -> tuple[int, ...]:
        """The days that a street has override the listed patterns."""
        if must.bit_count() == visits:
            return () if must & ~may else (must,)
        listed = (p for p in self._listed if p.bit_count() == visits and p & must == must)
        fitting = tuple(pattern for pattern in listed if not pattern & ~may)
        return fitting or even_patterns(self._week, visits, must, may)


def _listed(options: Options, week: Week) -> list[int]:
    texts = [part for text in options.pattern for part in text.split(";") if part.strip()]
    habits, found = Habits.of(texts), []
    for text in texts:
        with placed("--pattern", text):
            entries = read_days(text, week.weekdays, habits)
            if not entries or any(entry.weekday is None for entry in entries):
                raise InputError('it names no day. Write it as "Mon,Thu".')
            found.append(reduce(or_, (week.pattern(e, habits.alternates) for e in entries)))
    return list(dict.fromkeys(found))


def _no_shared_days(
    builder: ProblemBuilder, problem: Problem, tasks: list[int], rows: Sequence[int]
) -> InputError:
    beats = problem.tasks.beats
    what = "one street" if beats is None else f'the beat "{beats[tasks[0]]}"'
    numbers = ", ".join(dict.fromkeys(str(rows[task]) for task in tasks[:10]))
    return builder.error(
        None,
        f"{builder.row_word}s {numbers} are in {what}, but share no pattern of days. Give them "
        "one frequency and the same days, or beats of their own.",
    )


def _require_fit(
    builder: ProblemBuilder,
    problem: Problem,
    cycle: Cycle,
    patterns: list[tuple[int, ...]],
    rows: Sequence[int],
) -> None:
    """`patterns` are those of each task."""
    longest = {own: min(max(cycle.gaps(pattern)) for pattern in own) for own in set(patterns)}
    days, capacity = ints([longest[own] for own in patterns]), problem.fleet.capacity
    demands = built_up(problem.tasks.demands, days)
    for task in np.flatnonzero(demands > capacity)[:1]:
        raise builder.error(
            rows[task],
            f"a demand of {tidy(problem.tasks.demands[task])} a day builds up to "
            f"{tidy(demands[task])} in {counted(int(days[task]), 'day')}, above the capacity of "
            f"{tidy(capacity)}. Serve it more often, or raise --capacity to {tidy(demands.max())}.",
        )
