"""Crossover by exchange of routes (after Nagata and Kobayashi's SREX)."""

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.instance.service_graph import Routes
from arcroute.solver.instance.solution import Solution, on_allowed_days
from arcroute.solver.search.context import Context


class Crossover:
    def __init__(self, context: Context) -> None:
        self._context, services = context, context.instance.services
        self._tasks, self._count = services.tasks, len(services)
        self._demands = context.instance.loads(None)
        ways = services.first_ways[: self._count]
        self._apart = context.tables[0](services.exits[ways], services.entries[ways])[0]

    def __call__(self, base: Solution, donor: Solution) -> Solution:
        """`base`, with some routes of `donor` put in. It may break rules."""
        tasks = self._tasks
        if (
            not (base.routes and donor.routes)
            or self._context.instance.problem.tasks.beats is not None
        ):
            return base
        child = donor.part(self._matching_routes(base.routes, donor.routes))

        is_given = np.zeros(len(self._demands), dtype=bool)
        is_given[tasks[np.concatenate(child.routes)]] = True
        is_given[self._count :] = False
        rests = Solution(
            [route[~is_given[tasks[route]]] for route in base.routes], base.vehicle_classes
        )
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
        if self._context.penalties is not None:  # The fleet's rules put in what is left out.
            return on_allowed_days(self._context.instance, child)
        return Solution(self._absorb(child.routes, np.concatenate(orphans)), child.vehicle_classes)

    def _matching_routes(self, base: Routes, donor: Routes) -> list[int]:
        """Some routes of the donor that serve nearly the same tasks as some of the base's."""
        random, shared = self._context.random, self._shared(base, donor)[1:, 1:]
        sizes = shared.sum(axis=1), shared.sum(axis=0)
        differs = sizes[1] - shared.max(axis=0) + 1e-9
        chosen = [int(random.choice(len(donor), p=differs / differs.sum()))]
        replaced: list[int] = []
        misfits = []
        for _ in range(max(min(len(base), len(donor)) * 6 // 10, 1)):
            overlaps = shared[:, chosen].sum(axis=1) / np.maximum(sizes[0], 1)
            overlaps[replaced] = -1
            replaced.append(int(overlaps.argmax()))
            inside = shared[replaced].sum(axis=0)
            misfits.append(
                sizes[0][replaced].sum() + sizes[1][chosen].sum() - 2 * inside[chosen].sum()
            )
            overlaps = inside / np.maximum(sizes[1], 1) + 1e-3 * random.random(len(donor))
            overlaps[chosen] = -1
            chosen.append(int(overlaps.argmax()))
        # Larger sets are favoured a little, and chance lets two parents have several children.
        noise = random.lognormal(0, 0.3, len(misfits))
        odds = noise * (np.array(misfits) + 1) / np.arange(1, len(misfits) + 1) ** 1.2
        return chosen[: int(odds.argmin()) + 1]

    def _shared(self, one: Routes, other: Routes) -> Ints:
        """How many tasks each two routes have in common. The first row and column are for none."""
        rows, columns = len(one) + 1, len(other) + 1
        pairs = (self._route_of(one) + 1) * columns + self._route_of(other) + 1
        return ints(np.bincount(pairs, minlength=rows * columns).reshape(rows, columns))

    def _has_vehicles(self, solution: Solution) -> bool:
        """For its last route."""
        vehicle_classes = self._context.instance.services.vehicle_classes
        last = vehicle_classes[solution.vehicle_classes[-1]]
        count, most = last.vehicle.count, self._context.most_a_day
        if most and self._context.instance.vehicles(solution.vehicle_classes) > most:
            return False
        return (
            count is None
            or sum(vehicle_classes[c].kind == last.kind for c in solution.vehicle_classes) <= count
        )

    def _route_of(self, routes: Routes) -> Ints:
        found = np.full(len(self._demands), NONE)
        for number, route in enumerate(routes):
            found[self._tasks[route]] = number
        return found[: self._count]

    def distance(self, one: Routes, other: Routes) -> float:
        """The share of tasks that are not with the most of their route-mates from `one`."""
        return float(1 - self._shared(one, other).max(axis=1).sum() / self._count)

    def _absorb(self, routes: Routes, orphans: Ints) -> Routes:
        """Put each orphan before its nearest task."""
        ways = np.concatenate(routes)
        places = self._apart[np.ix_(self._tasks[orphans], self._tasks[ways])].argmin(axis=1)
        ends = np.cumsum([len(route) for route in routes])[:-1]
        return np.split(
            np.insert(ways, places, orphans), ends + np.searchsorted(np.sort(places), ends)
        )
