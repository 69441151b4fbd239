"""How much of each task the moves cover, and when."""

from typing import NamedTuple

import numpy as np

from arcroute.coverage.moves import Moves
from arcroute.model.arrays import Bools, Floats, Ints, ints, ranges
from arcroute.model.coverage import Passes, Stretches
from arcroute.model.problem import Problem
from arcroute.model.turns import successions

_SLACK, _SLACK_SHARE = 25.0, 0.4
"""So many metres, up to this share of a link, are within the error of a fix and the step between
two. A task that lacks no more is done, and one that has no more is missed."""
_LONG_SHARE = 0.02
"""A long one may lack this share besides, up to as much again."""
_EITHER = 2


class Judgement(NamedTuple):
    """The first four have an item a task."""

    shares: Floats
    is_done: Bools
    is_begun: Bools
    done_at: Floats
    passes: Passes
    stretches: Stretches


class Judge:
    """Tasks with one link and direction share a *lane*, and the k-th of them needs k passes. The
    visits of a series need different days. Among equals, those low in `turns` are done first."""

    def __init__(self, problem: Problem, lengths: Floats, turns: Ints) -> None:
        tasks, self._lengths = problem.tasks, lengths
        self._slack = np.minimum(_SLACK, _SLACK_SHARE * lengths)
        self._enough = lengths - self._slack - np.minimum(_LONG_SHARE * lengths, _SLACK)
        is_two_way = np.isfinite(problem.network.arc_costs.reshape(-1, 2).max(axis=1))
        directions = np.zeros(len(tasks)) if tasks.directions is None else tasks.directions
        is_set = (directions != 0) & is_two_way[tasks.links]
        self._links, self._lanes = (
            tasks.links,
            3 * tasks.links + np.where(is_set, directions < 0, _EITHER),
        )
        self._series = (
            np.arange(len(tasks)) if problem.calendar is None else problem.calendar.series
        )
        self._visits = _ranks(self._series, turns)
        self._depths = np.zeros(len(tasks), np.int64)
        first = self._visits == 0
        self._depths[first] = 1 + _ranks(self._lanes[first], turns[first])

    def judge(self, moves: Moves, days: Ints) -> Judgement:
        """`days` has that of each drive."""
        work = moves.only(moves.working & (moves.arcs >= 0))
        lanes = np.r_[3 * work.links + work.arcs % 2, 3 * work.links + _EITHER]
        wanted = np.flatnonzero(np.isin(lanes, self._lanes))
        wanted = wanted[np.argsort(np.tile(work.times[:, 1], 2)[wanted], kind="stable")]
        work, lanes = work.only(wanted % max(len(work.arcs), 1)), lanes[wanted]

        covered, done_at = self._best_days(work, lanes, days[work.drives] * self._visits.any())
        lengths = self._lengths[self._links]
        is_done = (covered >= self._enough[self._links]) & (covered > 0)
        is_begun = covered > self._slack[self._links]
        return Judgement(
            shares=np.where(is_done, 1, is_begun * covered / np.maximum(lengths, 1e-9)),
            is_done=is_done,
            is_begun=is_begun,
            done_at=np.where(is_done, done_at, np.nan),
            passes=self._passes(work, lanes),
            stretches=self._stretches(work, lanes, ints(np.flatnonzero(is_begun & ~is_done))),
        )

    def _best_days(self, work: Moves, lanes: Ints, days: Ints) -> tuple[Floats, Floats]:
        """The first visit of a series gets its best day, and so on."""
        firsts = np.flatnonzero(self._visits == 0)
        found = [np.zeros((0, 3))]
        for day in np.unique(days):
            covered, done_at = self._of_one_day(work.only(days == day), lanes[days == day], firsts)
            found.append(np.c_[firsts, covered, done_at][covered > 0])
        tasks, covered, done_at = np.concatenate(found).T
        series, links = self._series[ints(tasks)], self._links[ints(tasks)]
        lacking = (self._enough[links] - covered).clip(min=0)
        size = len(self._series)
        own, day = successions(
            self._series * size + self._visits, series * size + _ranks(series, lacking)
        )
        results = np.zeros(size), np.full(size, np.nan)
        results[0][own], results[1][own] = covered[day], done_at[day]
        return results

    def _of_one_day(self, work: Moves, lanes: Ints, tasks: Ints) -> tuple[Floats, Floats]:
        own_lanes, spans, depths = _layers(lanes, work.spans)
        covered, done_at = np.zeros(len(tasks)), np.full(len(tasks), np.nan)
        is_whole = work.lengths >= self._enough[work.links]
        numbers = np.where(is_whole, 1 + _ranks(lanes * 2 + is_whole, np.zeros(len(lanes))), 0)
        size = 3 * len(self._lengths)
        for depth in np.unique(self._depths[tasks]):
            sums = np.bincount(own_lanes, np.diff(spans).ravel() * (depths >= depth), size)
            times = np.full(size, np.nan)
            np.fmax.at(times, lanes, work.times[:, 1])  # For one that was done in parts.
            times[lanes[numbers == depth]] = work.times[numbers == depth, 1]
            own = self._depths[tasks] == depth
            covered[own], done_at[own] = (v[self._lanes[tasks[own]]] for v in (sums, times))
        return covered, done_at

    def _passes(self, work: Moves, lanes: Ints) -> Passes:
        counts = work.lengths > self._slack[work.links]
        tasks, own = successions(self._lanes, lanes[counts])
        passes = work.only(counts).only(own)
        return Passes(tasks, passes.drives, passes.times[:, 1], passes.arcs % 2 == 1)

    def _stretches(self, work: Moves, lanes: Ints, tasks: Ints) -> Stretches:
        own_lanes, spans, depths = _layers(lanes, work.spans)
        which, layers = successions(self._lanes[tasks], own_lanes)
        is_deep = depths[layers] >= np.maximum(self._depths[tasks[which]], 1)
        tasks, spans = tasks[which[is_deep]], spans[layers[is_deep]]
        is_first = np.ones(len(tasks) + 1, bool)
        is_first[1:-1] = (np.diff(tasks) != 0) | (spans[1:, 0] > spans[:-1, 1])
        tasks = tasks[is_first[:-1]]
        shares = np.array([spans[is_first[:-1], 0], spans[is_first[1:], 1]])
        return Stretches(tasks, *(shares / self._lengths[self._links[tasks]]).clip(0, 1))


def _layers(lanes: Ints, spans: Floats) -> tuple[Ints, Floats, Ints]:
    """The stretches between the spans' ends: the lane of each, its span, and how many cover it."""
    order = np.lexsort((spans.ravel(), lanes.repeat(2)))
    places, depths = spans.ravel()[order], np.cumsum(1 - 2 * (order % 2))[:-1]
    kept = (depths > 0) & (np.diff(places) > 0)
    return lanes[order // 2][:-1][kept], np.c_[places[:-1], places[1:]][kept], ints(depths[kept])


def _ranks(groups: Ints, values: Ints | Floats) -> Ints:
    """Of each value within its group, from zero. The first wins a tie."""
    sizes = np.unique(groups, return_counts=True)[1]
    ranks = np.empty(len(groups), np.int64)
    ranks[np.lexsort((values, groups))] = ranges(0 * sizes, sizes)
    return ranks
