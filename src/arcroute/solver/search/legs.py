"""The deadheads that start and end a fleet's routes, and those between neighbours on a route."""

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.fleet import ANYWHERE
from arcroute.solver.graph.paths import Table
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.vehicle_class import Course


class Legs:
    """A leg is a cost and a span, along the first axis of an array."""

    def __init__(self, instance: Instance, tables: list[Table]) -> None:
        self._roadmap = roadmap = instance.roadmap
        self._dumps = roadmap.first_ways[len(instance) : -1]
        self._ends_empty = instance.problem.fleet.ends_empty and len(self._dumps) > 0
        legs = [
            self._terminal_legs(course, tables[course.profile_index]) for course in roadmap.courses
        ]
        self.out, self.home, self.last_dump = (np.array(part) for part in zip(*legs, strict=True))
        """By course: to each way with the fixed cost, from it with the last visit to a dump, and
        that visit's way."""
        self._known = np.full((len(tables), 3, len(roadmap.tasks)), NONE)

    @property
    def dearest_trip(self) -> int:
        """Of serving one task, among those that can be driven."""
        trips = self.out[:, 0] + self._roadmap.costs + self.home[:, 0]
        no_path = self._roadmap.no_path
        return int(trips[(self.out[:, 0] < no_path) & (self.home[:, 0] < no_path)].max(initial=0))

    def gaps(self, ways: Ints, course: Course) -> Ints:
        """From each way to the next. Most are as they were when last asked for."""
        known = self._known[course.profile_index]
        before = ways[:-1]
        entries = self._roadmap.entries[ways[1:]]
        changed = known[2, before] != entries
        legs = known[:2, before]
        legs[:, changed] = course.measure(self._roadmap.exits[before[changed]], entries[changed])
        known[:2, before], known[2, before] = legs, entries
        return ints(legs)

    def _terminal_legs(self, course: Course, table: Table) -> tuple[Ints, Ints, Ints]:
        roadmap = self._roadmap
        out, home = np.zeros((2, 2, len(roadmap.tasks)), dtype=np.int64)
        if course.start != ANYWHERE:
            out = table(ints([course.start]), roadmap.entries)[:, 0]
        if course.end != ANYWHERE:
            home = course.measure_to(roadmap.exits, course.end)
        out[0] += course.fixed_cost
        if not self._ends_empty:
            return out, home, np.full(len(roadmap.tasks), NONE)

        visits = (
            np.array([roadmap.costs[self._dumps], roadmap.spans[self._dumps]])
            + home[:, self._dumps]
        )
        options = np.stack(
            [course.measure_to(roadmap.exits, site) for site in roadmap.entries[self._dumps]],
            axis=2,
        )
        blocked = (options[0] >= roadmap.no_path) | (home[0, self._dumps] >= roadmap.no_path)
        options += visits[:, None]
        options[0][blocked] = 4 * roadmap.no_path
        best = np.lexsort(options[::-1], axis=1)[:, 0]
        return out, options[:, np.arange(len(best)), best], self._dumps[best]
