"""Crossover by exchange of routes (after Nagata and Kobayashi's SREX)."""

import numpy as np

from arcroute.instance.roadmap import Routes
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.search.context import Context
from arcroute.search.solution import Solution


class Crossover:
    def __init__(self, context: Context) -> None:
        self._context, roadmap = context, context.instance.roadmap
        self._tasks, self._count = roadmap.tasks, len(roadmap)
        self._demands = np.pad(
            context.instance.demands.values, (0, len(context.instance.problem.fleet.dumps))
        )
        ways = roadmap.first_ways[: self._count]
        self._apart = context.tables[0](roadmap.exits[ways], roadmap.entries[ways])[0]

    def __call__(self, base: Solution, donor: Solution) -> Solution:
        """`base`, with some neighbouring routes of `donor` put in. It may break rules."""
        tasks, random = self._tasks, self._context.random
        if not donor.routes or self._context.instance.problem.tasks.beats is not None:
            return base
        by_distance = self._route_of(donor.routes)[
            np.argsort(random.choice(self._apart), kind="stable")
        ]
        count = random.integers(1, max(len(donor.routes) // 2, 1), endpoint=True)
        child = donor.part(list(dict.fromkeys(by_distance[by_distance != NONE].tolist()))[:count])

        is_given = np.zeros(len(self._demands), dtype=bool)
        is_given[tasks[np.concatenate(child.routes)]] = True
        is_given[self._count :] = False
        rests = Solution([route[~is_given[tasks[route]]] for route in base.routes], base.courses)
        orphans = [ints([])]
        for rest in np.argsort(
            [-self._demands[tasks[route]].sum() for route in rests.routes], kind="stable"
        ):
            grown = child + rests.part([rest])
            if (
                len(rests.routes[rest])
                and len(grown.routes) <= len(base.routes)
                and self._has_vehicles(grown)
            ):
                child = grown
            else:
                orphans.append(rests.routes[rest])
        if self._context.stakes is not None:  # The fleet's rules put in what is left out.
            return child
        return Solution(self._absorb(child.routes, np.concatenate(orphans)), child.courses)

    def _has_vehicles(self, solution: Solution) -> bool:
        """For its last route."""
        courses = self._context.instance.roadmap.courses
        last = courses[solution.courses[-1]]
        count = last.vehicle.count
        return count is None or sum(courses[c].kind == last.kind for c in solution.courses) <= count

    def _route_of(self, routes: Routes) -> Ints:
        found = np.full(len(self._demands), NONE)
        for number, route in enumerate(routes):
            found[self._tasks[route]] = number
        return found[: self._count]

    def distance(self, one: Routes, other: Routes) -> float:
        """The share of tasks that are not with the most of their route-mates from `one`."""
        rows, columns = len(one) + 1, len(other) + 1
        pairs = (self._route_of(one) + 1) * columns + self._route_of(other) + 1
        shared = np.bincount(pairs, minlength=rows * columns).reshape(rows, columns)
        return float(1 - shared.max(axis=1).sum() / len(pairs))

    def _absorb(self, routes: Routes, orphans: Ints) -> Routes:
        """Put each orphan before its nearest task."""
        ways = np.concatenate(routes)
        places = self._apart[np.ix_(self._tasks[orphans], self._tasks[ways])].argmin(axis=1)
        ends = np.cumsum([len(route) for route in routes])[:-1]
        return np.split(
            np.insert(ways, places, orphans), ends + np.searchsorted(np.sort(places), ends)
        )
