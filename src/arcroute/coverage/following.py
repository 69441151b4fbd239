"""Which route of a plan each move follows. One drive may do several, and two may share one."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from arcroute.coverage.moves import GAP, Moves
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.plan import Plan

_WEEKDAYS = "Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"
"""From the first day of 1970."""
_DEADHEAD, _NO_ROUTE, _OTHER_DAY = 0.9, 0.2, 0.98
"""What a metre counts for, where one that a route serves counts 1."""
_CHANGE = 1500.0
"""The metres that it must gain to take a drive as changing to another route."""
_CANDIDATES = 12


class Following:
    def __init__(self, plan: Plan, links: int, moves: Moves, days: Floats) -> None:
        """`days` has the local day of each drive since 1970, or NaN."""
        self._plan, self._moves = plan, moves
        self._served, self._deadheaded = (self._arcs(links, serves) for serves in (True, False))
        both_ways = csr_array(
            (np.ones(2 * links), (np.arange(2 * links) // 2, np.arange(2 * links))),
            (links + 1, 2 * links + 2),  # The last row is for moves on no link.
        )
        served, deadheaded = ((both_ways @ own) > 0 for own in (self._served, self._deadheaded))
        self._worths = csr_array((1.0 * served).maximum(_DEADHEAD * deadheaded))
        firsts = np.searchsorted(moves.drives, np.arange(len(days) + 1))
        own = (
            self._of_drive(slice(*ends), day)
            for ends, day in zip(pairwise(firsts), days, strict=True)
        )
        self.routes = np.concatenate([ints([]), *own])
        """For each move, or -1."""

    def _arcs(self, links: int, serves: bool) -> csr_array:
        """By arc and route. The last rows and column are empty, for negative indices."""
        arcs = []
        for route in self._plan.routes:
            own = (route.links != NONE) & ((route.served != NONE) == serves)
            arcs.append((2 * route.links + route.backwards)[own])
        rows = np.concatenate([ints([]), *arcs])
        columns = np.arange(len(arcs)).repeat(ints(list(map(len, arcs))))
        return csr_array((np.ones(len(rows)), (rows, columns)), (2 * links + 2, len(arcs) + 1))

    def _of_drive(self, own: slice, day: float) -> Ints:
        """Among the routes with which it has most in common, and none."""
        plan, lengths = self._plan, self._moves.driven[own]
        worths = self._worths[self._moves.links[own]]
        weights = np.ones(len(plan.routes) + 1)
        if plan.days and not np.isnan(day):
            today = [_WEEKDAYS[int(day) % 7] in plan.days[route.day or 0] for route in plan.routes]
            weights[:-1] = np.where(today, 1, _OTHER_DAY)
        shared = (lengths @ worths * weights)[:-1]
        routes = np.r_[np.argsort(-shared, kind="stable")[:_CANDIDATES], NONE]
        gains = worths[:, routes].toarray() * weights[routes]
        gains[:, -1] = _NO_ROUTE
        return ints(routes[_best_columns(gains * lengths[:, None])])

    def _has(self, table: csr_array, rows: Ints) -> Bools:
        return np.asarray(table[rows, self.routes] > 0) if len(rows) else np.zeros(0, bool)

    @property
    def is_off_route(self) -> Bools:
        return (self._moves.arcs >= 0) & ~self._has(self._worths, self._moves.links)

    def roles(self) -> tuple[Bools, Bools]:
        """Whether each move's route takes its arc only to serve it, and only to deadhead."""
        serves, deadheads = (
            self._has(t, self._moves.arcs) for t in (self._served, self._deadheaded)
        )
        return serves & ~deadheads, deadheads & ~serves

    def tasks_in_gaps(self) -> Ints:
        """Those that the route has between what was served before a gap and after it."""
        moves, found = self._moves, [ints([])]
        serving = np.flatnonzero(self.roles()[0])
        gaps = np.searchsorted(serving, np.flatnonzero(moves.arcs == GAP))
        for place in gaps[(gaps > 0) & (gaps < len(serving))]:
            sides = serving[place - 1 : place + 1]
            if not np.diff(self.routes[sides]) and not np.diff(moves.drives[sides]):
                route = self._plan.routes[self.routes[sides[0]]]
                arcs = 2 * route.links + route.backwards
                first, last = (np.argmax(arcs == arc) for arc in moves.arcs[sides])
                found.append(route.served[first : last + 1])
        tasks = np.concatenate(found)
        return ints(tasks[tasks != NONE])


def _best_columns(gains: Floats) -> Ints:
    """One for each row, with the most gain less `_CHANGE` for each change: Viterbi's algorithm."""
    totals, leaders, changed = np.zeros(gains.shape[1]), [], []
    for gain in gains:
        leaders.append(leader := totals.argmax())
        changed.append(totals < totals[leader] - _CHANGE)
        totals = np.maximum(totals, totals[leader] - _CHANGE) + gain
    found, current = np.empty(len(gains), np.int64), totals.argmax()
    for row in reversed(range(len(gains))):
        found[row] = current
        current = leaders[row] if changed[row][current] else current
    return found
