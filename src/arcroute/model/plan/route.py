"""One vehicle's walk, step by step."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, freeze

KERBS = {1: "right", -1: "left"}


class Step(NamedTuple):
    """One link of a walk, or the service of a task on a node, which has no link."""

    link: int | None
    start: Hashable
    end: Hashable
    cost: float
    task: int | None
    """The task served, or None for a deadhead."""
    unloads: bool = False
    """Whether this is a visit to a dump, which has no link either."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """One vehicle's walk, as arrays with one item a step; -1 means no link or no task."""

    links: Ints
    backwards: Bools
    """Whether each step takes its link from head to tail."""
    starts: Objects
    ends: Objects
    costs: Floats
    served: Ints
    unloads: Bools
    load: float
    """Of all its trips together."""
    cost: float
    service_cost: float
    deadhead_cost: float
    """All that is not service, with the costs of turns and the vehicle's fixed cost."""
    penalty: float = 0
    """What the search charged for turns. It is no part of the cost."""
    lengths: Floats | None = None
    """Of each step, in metres."""
    times: Floats | None = None
    """Of each step, in seconds, without the pause before it."""
    waits: Floats | None = None
    breaks: Floats | None = None
    """The seconds of waiting and of break that make up the pause before each step. A wait that is
    long enough to count as a break is all in `waits`."""
    start: float | None = None
    """The clock time at which it leaves, in seconds from midnight. It may be past 24 hours."""
    later_start: float | None = None
    """A clock time at which it could leave instead, to wait less and be back no later."""
    day: int | None = None
    """Its index among the plan's `days`."""
    kerbs: Ints | None = None
    """For each step, its task's item of `Tasks.kerbs`, or zero."""
    lanes: Ints | None = None
    """The same for `Tasks.lanes`."""
    vehicle: int = 0
    """The index of its type in the fleet, which has each type once for each working day."""
    label: str = ""
    """The names of its type of vehicle and of its beat, where they have any."""

    def __post_init__(self) -> None:
        freeze(self, links=np.int64, starts=object, ends=object, costs=np.float64, served=np.int64)
        optional = "lengths", "times", "waits", "breaks"
        known = (name for name in optional if getattr(self, name) is not None)
        freeze(self, backwards=bool, unloads=bool, **dict.fromkeys(known, np.float64))
        sides = (name for name in ("kerbs", "lanes") if getattr(self, name) is not None)
        freeze(self, **dict.fromkeys(sides, np.int64))

    def __repr__(self) -> str:
        return f"Route(cost={self.cost}, load={self.load}, tasks={len(self.tasks)})"

    @property
    def walk(self) -> list[Step]:
        columns = self.links, self.starts, self.ends, self.costs, self.served, self.unloads
        return [
            Step(
                None if link == NONE else link,
                start,
                end,
                cost,
                None if task == NONE else task,
                dump,
            )
            for link, start, end, cost, task, dump in zip(
                *(c.tolist() for c in columns), strict=True
            )
        ]

    @property
    def distance(self) -> float | None:
        """In metres, where the network has true lengths."""
        return None if self.lengths is None else total(self.lengths)

    @property
    def duration(self) -> float | None:
        """In seconds, with its pauses, where the network has speeds."""
        if self.times is None:
            return None
        pauses = (own for own in (self.waits, self.breaks) if own is not None)
        return total(np.concatenate([self.times, *pauses]))

    @property
    def waiting(self) -> float:
        return 0 if self.waits is None else total(self.waits)

    @property
    def clocks(self) -> Floats | None:
        """The seconds from the route's start to that of each step, once its pause is over."""
        if self.times is None:
            return None
        pauses = sum(own for own in (self.waits, self.breaks) if own is not None)
        return np.cumsum(self.times + pauses) - self.times

    @property
    def tasks(self) -> Ints:
        """The tasks served, in order."""
        return np.extract(self.served != NONE, self.served)


def deadhead_driven(routes: Iterable[Route]) -> float:
    """Their deadhead cost, without that of vehicles, turns and dumps."""
    return math.fsum(total(r.costs[(r.served == NONE) & ~r.unloads]) for r in routes)


def deadhead_share(routes: Sequence[Route]) -> float:
    """Of the cost of driving and serving."""
    driven = deadhead_driven(routes)
    return driven / (driven + sum(route.service_cost for route in routes) or 1)


def task_routes(routes: Iterable[Route], tasks: int) -> Ints:
    """For each of so many tasks, the index of the route that serves it, or -1."""
    found = np.full(tasks, NONE)
    for index, route in enumerate(routes):
        found[route.tasks] = index
    return found
