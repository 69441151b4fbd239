"""The calendar of an instance: on which days its tasks are served, and what follows from that."""

import numpy as np

from arcroute.model.arrays import NONE, Bools, Ints, ints
from arcroute.model.calendar import Calendar
from arcroute.solver.instance.service_graph import Routes, ServiceGraph


class Days:
    """`days` has the day of each task, or -1 where it is on no route. A *row* is one pattern of one
    group. Series and groups are numbered anew, as some may be out of reach."""

    def __init__(self, calendar: Calendar, services: ServiceGraph) -> None:
        self.cycle, self._services = calendar.cycle, services
        self.count = len(calendar.cycle.names)
        self.of_classes = ints([own.vehicle.day or 0 for own in services.vehicle_classes])
        self.series = ints(np.unique(calendar.series[services.task_ids], return_inverse=True)[1])
        ids, groups = np.unique(calendar.groups[services.task_ids], return_inverse=True)
        self.groups, self.frequencies = ints(groups), calendar.frequencies[ids]
        self.usual = 0 * ids if calendar.usual is None else calendar.usual[ids]

        allowed = [sorted(set(calendar.patterns[group])) for group in ids.tolist()]
        self.choices = ints(list(map(len, allowed)))
        """How many patterns each group has."""
        self.owners = np.repeat(np.arange(len(ids)), self.choices)
        self.patterns = ints([pattern for own in allowed for pattern in own])
        """Of each row: its group, and its days."""
        self.distinct, kinds = np.unique(self.patterns, return_inverse=True)
        self._keys = self.owners * len(self.distinct) + kinds

    def of(self, routes: Routes, vehicle_classes: list[int]) -> Ints:
        tasks = self._services.tasks[np.concatenate([ints([]), *routes])]
        return self.of_orders(tasks, np.repeat(ints(vehicle_classes), list(map(len, routes))))

    def of_orders(self, tasks: Ints, vehicle_classes: Ints) -> Ints:
        """From a vehicle class for each of some tasks and dumps."""
        days = np.full(len(self._services.first_ways), NONE)
        days[tasks] = self.of_classes[vehicle_classes]
        return days[: len(self.series)]

    def routes_by_day(self, vehicle_classes: list[int]) -> Ints:
        return ints(np.bincount(self.of_classes[ints(vehicle_classes)], minlength=self.count))

    def sets(self, days: Ints, by: Ints) -> Ints:
        """The days of each series or group, as a pattern."""
        found = np.zeros(by.max(initial=-1) + 1, dtype=np.int64)
        np.bitwise_or.at(found, by[days != NONE], 1 << days[days != NONE])
        return found

    def rows(self, groups: Ints, patterns: Ints) -> Ints:
        """-1 where the group may not have that pattern."""
        kinds = np.searchsorted(self.distinct, patterns).clip(max=len(self.distinct) - 1)
        keys = groups * len(self.distinct) + kinds
        rows = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return ints(
            np.where((self._keys[rows] == keys) & (self.patterns[rows] == patterns), rows, NONE)
        )

    def taken_rows(self, days: Ints) -> Ints:
        """Of the groups that are served."""
        rows = self.rows(np.arange(len(self.choices)), self.sets(days, self.groups))
        return ints(rows[rows != NONE])

    def keep_their_days(self, days: Ints) -> Bools:
        """The tasks whose whole series is served on an allowed pattern, and on that of the first
        such series in its group."""
        own = self.sets(days, self.series)[self.series]
        is_whole = self.rows(self.groups, own) != NONE
        shared = np.zeros(len(self.choices), dtype=np.int64)
        firsts = np.flatnonzero(is_whole)[np.unique(self.groups[is_whole], return_index=True)[1]]
        shared[self.groups[firsts]] = own[firsts]
        return np.asarray(is_whole & (own == shared[self.groups]))

    def gaps(self, days: Ints) -> Ints:
        """For each task, the days since the visit before it; zero if it is on no route."""
        distinct, kinds = np.unique(self.sets(days, self.series), return_inverse=True)
        return ints(self.gaps_of(distinct)[kinds[self.series], days] * (days != NONE))

    def gaps_of(self, patterns: Ints) -> Ints:
        """A row for each pattern and a column for each day, with zero on the days that it lacks."""
        found = patterns[:, None] >> np.arange(self.count) & 1
        for row, pattern in zip(found, patterns.tolist(), strict=True):
            row[row > 0] = self.cycle.gaps(pattern)
        return ints(found)

    def loses_a_day(self, rows: Ints) -> Bools:
        """Whether each row changes its group's usual days."""
        return np.asarray(self.usual[self.owners[rows]] & ~self.patterns[rows] != 0)
