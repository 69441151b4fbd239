"""Windows, dump hours, deadlines and breaks in integers, as the native scheduler takes them.

Openings round up and closings down, so a schedule that is kept here is kept in truth.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Ints, ints, ranges
from arcroute.model.clock import Interval
from arcroute.model.problem import Problem
from arcroute.solver.instance.measures import NEVER
from arcroute.solver.instance.service_graph import ServiceGraph


@dataclass(frozen=True)
class Steps:
    """A break may be taken before any step."""

    durations: Ints
    first_windows: Ints
    opens: Ints
    latest: Ints
    """Of each window: when its step may begin."""
    rests: Ints
    """Rows of a length, and the work after which it is due."""
    meals: Ints
    """Rows of a length, and its earliest and latest start."""


class Schedule(NamedTuple):
    end: int
    late: int
    """Zero if every window and break is kept."""
    until: Ints
    """For each step, a time before which it does not begin."""
    rests: Ints
    """How much of the pause before each step is a break that no wait covers."""


def schedule(steps: Steps, start: int) -> Schedule:
    """The one that ends soonest."""
    return Schedule(*_core.schedule(steps, start))


class Timetable:
    """An *owner* is a task or a dump of the service graph, or -1 for a deadhead."""

    def __init__(self, problem: Problem, services: ServiceGraph) -> None:
        fleet, measures, ids = problem.fleet, services.measures, services.task_ids
        up, down = measures.times_up, measures.times_down
        self.starts = up([own.vehicle.start or 0 for own in services.vehicle_classes])
        """Of each vehicle class."""
        rests = [own for own in fleet.breaks if own.between is None]
        meals = sorted((own.between, own.length) for own in fleet.breaks if own.between)
        self._rests = ints(
            np.column_stack([up([r.length for r in rests]), down([r.after for r in rests])])
        )
        hours, lengths = np.reshape([own for own, _ in meals], (-1, 2)), up([m for _, m in meals])
        self._meals = ints(
            np.column_stack([lengths, up(hours[:, 0]), (down(hours[:, 1]) - lengths).clip(min=0)])
        )

        owners = len(ids) + len(fleet.dumps) + 1
        self._deadlines, self._binds_end = np.full(owners, NEVER), np.ones(owners, dtype=bool)
        if (classes := problem.tasks.priorities) is not None:
            due = [fleet.first_start + own.deadline for own in problem.goal.priorities]
            self._deadlines[: len(ids)] = np.append(down(due), NEVER)[classes[ids]]
        rows = [
            (len(ids) + dump, *interval)
            for dump, own in enumerate(fleet.dump_hours)
            for interval in own
        ]
        table = np.reshape(rows, (-1, 3))
        if problem.windows is not None:
            windows = problem.windows.for_tasks(ids)
            table = np.r_[np.column_stack([windows.tasks, windows.opens, windows.closes]), table]
            self._binds_end[: len(ids)] = not windows.binds_start
        urgent = np.setdiff1d(np.flatnonzero(self._deadlines < NEVER), table[:, 0])
        table = np.r_[table, np.column_stack([urgent, np.tile(_ALWAYS, (len(urgent), 1))])]
        table = table[np.argsort(table[:, 0], kind="stable")]
        self._counts = ints(np.bincount(ints(table[:, 0]), minlength=owners))
        self._firsts = ints(np.cumsum(self._counts) - self._counts)
        self._opens, self._closes = up(table[:, 1]), down(table[:, 2])

    def steps(self, owners: Ints, durations: Ints) -> Steps:
        """A window that is too short for its step is left out, unless it has no other."""
        rows = ranges(self._firsts[owners], self._counts[owners])
        step = np.repeat(np.arange(len(owners)), self._counts[owners])
        owner, duration, opens = owners[step], durations[step], self._opens[rows]
        latest = np.minimum(
            self._closes[rows] - duration * self._binds_end[owner],
            self._deadlines[owner] - duration,
        )
        fits = opens <= latest
        is_stuck = np.bincount(step, fits, len(owners)) == 0
        kept = fits | (is_stuck[step] & (rows == self._firsts[owner]))
        return Steps(
            durations=ints(durations),
            first_windows=ints(np.searchsorted(step[kept], np.arange(len(owners) + 1))),
            opens=ints((opens - latest.clip(max=0))[kept]),
            latest=ints(latest.clip(min=0)[kept]),
            rests=self._rests,
            meals=self._meals,
        )

    def hulls(self, tasks: Ints) -> tuple[Ints, Ints]:
        """When each task's first window opens, and when its last one closes."""
        counts = self._counts[tasks]
        firsts = np.where(counts > 0, self._firsts[tasks], NONE)
        closes = np.append(self._closes, NEVER)[np.where(counts > 0, firsts + counts - 1, NONE)]
        return np.append(self._opens, 0)[firsts], np.minimum(closes, self._deadlines[tasks])


_ALWAYS = Interval(0, np.inf)
