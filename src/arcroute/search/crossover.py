"""Crossover by exchange of routes (after Nagata and Kobayashi's SREX)."""

import numpy as np

from arcroute.instance.roadmap import Routes
from arcroute.model.arrays import Ints, ints
from arcroute.search.context import Context


class Crossover:
    def __init__(self, context: Context) -> None:
        roadmap = context.instance.roadmap
        self._tasks, self._demands = roadmap.tasks, context.instance.demands.values
        self._random = context.random
        ways = roadmap.first_ways[:-1]
        self._apart = context.table(roadmap.exits[ways], roadmap.entries[ways])

    def __call__(self, base: Routes, donor: Routes) -> Routes:
        """`base`, with some neighbouring routes of `donor` put in. It may be overloaded."""
        tasks, random = self._tasks, self._random
        by_distance = self.route_of(donor)[np.argsort(random.choice(self._apart), kind="stable")]
        count = random.integers(1, max(len(donor) // 2, 1), endpoint=True)
        given = [donor[route] for route in list(dict.fromkeys(by_distance.tolist()))[:count]]

        is_given = np.zeros(len(self._demands), dtype=bool)
        is_given[tasks[np.concatenate(given)]] = True
        rests = [rest for route in base if len(rest := route[~is_given[tasks[route]]])]
        rests.sort(key=lambda route: -self._demands[tasks[route]].sum())
        kept = max(len(base) - len(given), 0)
        return self._absorb(given + rests[:kept], np.concatenate([ints([]), *rests[kept:]]))

    def route_of(self, routes: Routes) -> Ints:
        """For each task."""
        found = np.zeros(len(self._demands), dtype=np.int64)
        for number, route in enumerate(routes):
            found[self._tasks[route]] = number
        return found

    def distance(self, one: Routes, other: Routes) -> float:
        """The share of tasks that are not with the most of their route-mates from `one`."""
        pairs = self.route_of(one) * len(other) + self.route_of(other)
        shared = np.bincount(pairs, minlength=len(one) * len(other)).reshape(len(one), -1)
        return float(1 - shared.max(axis=1).sum() / len(pairs))

    def _absorb(self, routes: Routes, orphans: Ints) -> Routes:
        """Put each orphan before its nearest task."""
        ways = np.concatenate(routes)
        places = self._apart[np.ix_(self._tasks[orphans], self._tasks[ways])].argmin(axis=1)
        ends = np.cumsum([len(route) for route in routes])[:-1]
        return np.split(
            np.insert(ways, places, orphans), ends + np.searchsorted(np.sort(places), ends)
        )
