"""Matches outings to the streets. The search itself is in cpp/coverage/matching/matcher.hpp."""

from collections.abc import Callable
from functools import partial

import numpy as np

from arcroute import _core
from arcroute.coverage.matching import odds
from arcroute.coverage.matching.outings import Outing
from arcroute.coverage.matching.samples import samples_of, spaced, steadied, steps_of
from arcroute.coverage.moves import GAP, OFF_THE_MAP, Moves
from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.size_limits import ANY_METRES, SEGMENT_METRES
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.network import Network
from arcroute.model.turns import successions

_PROBE = 400
"""So many samples show how noisy a trace is."""
_UNDER_WAY = 15.0
"""A leg's time counts from when it has gone these metres, as a logger may start long before."""
_ON_THE_BEAT = 0.1
"""A fix comes on the beat if its interval is within this share of the usual one."""


class StreetMatcher:
    def __init__(self, network: Network, streets: Lines) -> None:
        starts = streets.segments
        links = streets.owners[starts]
        self._streets = streets
        self._arcs = ints(2 * links[:, None] + [0, 1]).ravel()
        """Of the network, for each direction of each segment."""
        ends = np.c_[streets.flat[starts], streets.flat[starts + 1]]
        steps = ends[:, 2:] - ends[:, :2]
        lengths = np.hypot(*steps.T)
        _require_streetlike(lengths)
        before = np.cumsum(lengths) - lengths
        before -= before[np.searchsorted(links, links)]
        self._along = np.c_[before, before + lengths].ravel()
        """The metres from its link's tail at which each of those starts."""
        self.lengths = np.bincount(links, lengths, network.link_count).astype(float)
        """Of the links, as moves measure them."""
        is_open = np.isfinite(network.arc_costs)[self._arcs]
        self._matcher = _core.Matcher(ends, ints(is_open), *self._turns(network, is_open))

    def _turns(self, network: Network, is_open: Bools) -> tuple[Ints, Ints, Floats]:
        """Each pair of directed segments that may follow one another, and what that costs."""
        streets, arcs = self._streets, self._arcs
        nodes = network.node_count + np.arange(len(streets.points))
        nodes[streets.firsts], nodes[streets.lasts] = network.tails, network.heads
        ends = nodes[np.c_[streets.segments, streets.segments + 1]]
        heads = ends[:, ::-1].ravel()
        before, after = successions(heads, ends.ravel())
        at_node, is_back = heads[before] < network.node_count, after == before ^ 1
        before, after, at_node, is_back = (
            column[at_node | ~is_back] for column in (before, after, at_node, is_back)
        )
        arms = np.bincount(heads)[heads[before]]
        headings = streets.headings.ravel()
        angles = np.abs((headings[arcs[after]] - headings[arcs[before] ^ 1]) % 360 - 180)
        costs = odds.TURN * angles / 90 * (arms > 2)
        costs[is_back] = np.where(arms[is_back] == 1, odds.DEAD_END, odds.U_TURN)
        if network.turns is not None:
            is_banned = network.turns.find(arcs[before], arcs[after]) == NONE
            is_legal = is_open[before] & is_open[after]
            costs += odds.BANNED_TURN * (is_banned & is_legal & at_node & ~is_back)
        return before, after, costs + odds.Odds.wrong_way * (is_open[before] & ~is_open[after])

    def match(
        self, outing: Outing, drive: int, report: Callable[[int], object]
    ) -> tuple[Moves, list[Ints]]:
        """Also the fixes of each leg that were matched, or -1 for each that proved wild. `report`
        is told how many fixes are done with."""
        calm = outing.without_wandering()
        flats = [steadied(calm[leg]) for leg in outing.legs]
        chosen = list(map(spaced, flats))
        samples = [
            samples_of(flat[own], outing.seconds[leg][own])
            for leg, flat, own in zip(outing.legs, flats, chosen, strict=True)
        ]
        fitting = self._odds(max(samples, key=len)) if samples else odds.Odds()
        parts, matched = [], []
        for leg, flat, own, rows in zip(outing.legs, flats, chosen, samples, strict=True):
            fixes = own + leg.start
            pieces, places = self._matcher.match(rows, fitting, partial(_tell, report, fixes))
            is_tame = ~np.isnan(places[:, 0])
            walked = np.r_[0, np.cumsum(steps_of(flat))]
            odometer = np.interp(walked, walked[own[is_tame]], places[is_tame, 0])
            if leg.start:
                parts.append(_gap(outing, leg.start, drive))
            parts.append(self._moves(outing, leg, pieces, odometer, drive))
            matched.append(np.where(is_tame, fixes, NONE))
        return Moves.joined(parts), matched

    def _odds(self, samples: Floats) -> odds.Odds:
        probe = samples[max(len(samples) - _PROBE, 0) // 2 :][:_PROBE]
        return odds.fitted(self._matcher.match(probe, odds.LENIENT, lambda _: None)[1][:, 1])

    def _moves(
        self, outing: Outing, leg: slice, pieces: Floats, odometer: Floats, drive: int
    ) -> Moves:
        """The path is cut where it changes arc, and where the work begins or ends.

        A piece is a directed segment, and the metres along it at which the path enters and leaves.
        `odometer` has the path's length at each fix of the leg, and `marks` that at each piece.
        """
        if not len(pieces):
            return Moves.joined([])
        segments, lengths = ints(pieces[:, 0]), pieces[:, 2] - pieces[:, 1]
        arcs = np.where(segments == OFF_THE_MAP, OFF_THE_MAP, self._arcs[segments])
        signs = np.where((arcs >= 0) & (arcs % 2 == 1), -1, 1)
        along = (arcs >= 0) * self._along[segments] + signs * pieces[:, 1]
        is_joined = (np.diff(arcs) == 0) & (np.abs(np.diff(along) - (signs * lengths)[:-1]) < 1e-3)
        marks = np.r_[0, np.cumsum(lengths)]

        switches, was_working = _switches(outing, leg, odometer)
        cuts = np.unique(np.r_[marks[np.r_[True, ~is_joined, True]], switches.clip(max=marks[-1])])
        ends, firsts = np.c_[cuts[:-1], cuts[1:]], np.searchsorted(marks, cuts[:-1], "right") - 1
        spans = along[firsts, None] + signs[firsts, None] * (ends - marks[firsts, None])
        margin = min(_UNDER_WAY, marks[-1] / 4)
        fixes = np.interp(
            ends.clip(margin, marks[-1] - margin), odometer, np.arange(leg.start, leg.stop)
        )
        return Moves(
            arcs=ints(arcs[firsts]),
            spans=np.sort(spans, axis=1).clip(min=0),
            fixes=fixes,
            times=_times(outing, fixes),
            working=(np.searchsorted(switches, cuts[:-1], "right") % 2 == 1) != was_working,
            drives=np.full(len(firsts), drive),
        )


def _require_streetlike(lengths: Floats) -> None:
    """The matcher's grid has an entry for every 50 m of every segment."""
    if lengths.sum() > max(SEGMENT_METRES * len(lengths), ANY_METRES):
        raise InputError(
            f"The streets run straight for {lengths.mean() / 1000:,.0f} km between vertices on "
            f"average, and the limit for traces is {SEGMENT_METRES / 1000:g} km. Mend the wild "
            "vertices, or see --crs."
        )


def _tell(report: Callable[[int], object], fixes: Ints, settled: int) -> None:
    report(int(fixes[settled - 1]) + 1)


def _switches(outing: Outing, leg: slice, odometer: Floats) -> tuple[Floats, bool]:
    """Where along the path the work begins or ends, and whether it is on before the first.

    A fix that is off the beat was logged for the change itself. Otherwise it came half way.
    """
    if outing.trace.working is None:
        return np.zeros(0), True
    working, intervals = outing.trace.working[leg], np.diff(outing.seconds[leg])
    before = np.flatnonzero(np.diff(working))
    is_event = intervals[before] < (1 - _ON_THE_BEAT) * np.median(intervals)
    shares = np.where(is_event & (outing.trace.times is not None), 1, 0.5)
    return odometer[before] + shares * np.diff(odometer)[before], bool(working[0])


def _gap(outing: Outing, after: int, drive: int) -> Moves:
    fixes = np.array([[after - 1.0, after]])
    spans = np.array([[0, np.hypot(*(outing.flat[after] - outing.flat[after - 1]))]])
    return Moves(ints([GAP]), spans, fixes, _times(outing, fixes), np.zeros(1, bool), ints([drive]))


def _times(outing: Outing, fixes: Floats) -> Floats:
    if outing.trace.times is None:
        return np.full_like(fixes, np.nan)
    before = ints(fixes)
    earlier, later = outing.seconds[before], outing.seconds[ints(np.ceil(fixes))]
    return np.asarray(earlier + (fixes - before) * (later - earlier))
