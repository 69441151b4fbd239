"""The vehicles, where they unload, and what the plan is to achieve."""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import tidy, validate
from arcroute.model.arrays import Bools, freeze
from arcroute.model.clock import Break, Interval, validate_breaks, validate_hours

ANYWHERE: Final = -1
"""In place of a node: a route starts at its first task, or ends at its last."""
OBJECTIVES = "distance", "time", "vehicles", "makespan"


@dataclass(frozen=True, eq=False, kw_only=True)
class Vehicle:
    """A type of vehicle. Nodes are given by index, and limits in the network's units."""

    depots: tuple[int, ...]
    """Each vehicle starts at one of these."""
    end: int | None = None
    """None for the depot at which it started."""
    name: str = ""
    count: int | None = None
    """None for any number."""
    capacity: float = math.inf
    max_duration: float = math.inf
    max_distance: float = math.inf
    fixed_cost: float = 0
    """Of each route."""
    uses: Bools | None = None
    """For each link, whether it may drive there. None for everywhere."""
    serves: Bools | None = None
    """For each link, whether it may serve there."""
    start: float | None = None
    """The clock time at which its routes leave. With None they leave at zero, and show no clock."""
    day: int | None = None
    """The working day of the problem's calendar on which it drives."""

    def __post_init__(self) -> None:
        freeze(
            self, **{name: bool for name in ("uses", "serves") if getattr(self, name) is not None}
        )
        if not self.depots:
            raise InputError("A vehicle needs a depot.")
        for name in "capacity", "max_duration", "max_distance":
            if not (value := getattr(self, name)) > 0:
                raise InputError(f"The {name} must be above zero, not {tidy(value)}.")
        if self.count is not None and self.count < 1:
            raise InputError(f"There must be at least one vehicle, not {self.count}.")
        validate(np.array([self.fixed_cost], dtype=float), "fixed cost", lambda _: "the fleet")
        validate(np.array([self.start or 0], dtype=float), "start", lambda _: "the fleet")

    def end_from(self, depot: int) -> int:
        return depot if self.end is None else self.end


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet:
    vehicles: tuple[Vehicle, ...]
    dumps: tuple[int, ...] = ()
    """The nodes at which a vehicle unloads or refills. A trip between two must fit its capacity."""
    dump_time: float = 0
    dump_cost: float = 0
    """Of a visit."""
    ends_empty: bool = True
    """Whether a route with dumps visits one after its last task. A gritter need not."""
    dump_hours: tuple[tuple[Interval, ...], ...] = ()
    """For each dump, or for none. A visit lies wholly within one interval, if the dump has any."""
    breaks: tuple[Break, ...] = ()

    def __post_init__(self) -> None:
        if not self.vehicles:
            raise InputError("A fleet needs a type of vehicle.")
        validate(
            np.array([self.dump_time, self.dump_cost], dtype=float), "visit", lambda _: "the dumps"
        )
        if len(self.dump_hours) not in (0, len(self.dumps)):
            raise InputError("A fleet needs the hours of each dump, or of none.")
        for hours in self.dump_hours:
            validate_hours(hours)
        validate_breaks(self.breaks)

    @staticmethod
    def of(
        depot: int, capacity: float = math.inf, count: int | None = None, fixed_cost: float = 0
    ) -> "Fleet":
        """Like vehicles at one depot."""
        return Fleet(
            vehicles=(
                Vehicle(depots=(depot,), capacity=capacity, count=count, fixed_cost=fixed_cost),
            )
        )

    @property
    def depot(self) -> int:
        """The first type's first."""
        return self.vehicles[0].depots[0]

    @property
    def capacity(self) -> float:
        """The largest."""
        return max(vehicle.capacity for vehicle in self.vehicles)

    @property
    def count(self) -> int | None:
        """Of all the vehicles, summed over the days, or None if any type has no limit."""
        counts = [vehicle.count for vehicle in self.vehicles]
        return None if None in counts else sum(filter(None, counts))

    @property
    def has_clock(self) -> bool:
        """Whether routes leave at a time of day."""
        return any(vehicle.start is not None for vehicle in self.vehicles)

    @property
    def first_start(self) -> float:
        """The clock time from which deadlines count."""
        return min(vehicle.start or 0 for vehicle in self.vehicles)

    @property
    def must_unload(self) -> bool:
        """Whether every route visits a dump after its last task."""
        return bool(self.dumps) and self.ends_empty

    @property
    def has_open_routes(self) -> bool:
        """Whether some route may start or end anywhere."""
        return any(ANYWHERE in pair for pair in self.terminals)

    @property
    def terminals(self) -> list[tuple[int, int]]:
        """Each start and end that a route may have."""
        pairs = (
            (depot, vehicle.end_from(depot))
            for vehicle in self.vehicles
            for depot in vehicle.depots
        )
        return list(dict.fromkeys(pairs))

    @property
    def places(self) -> list[int]:
        """The nodes at which routes start, end or unload."""
        return sorted(
            {*(node for pair in self.terminals for node in pair), *self.dumps} - {ANYWHERE}
        )

    @property
    def knows_only_capacity(self) -> bool:
        """Whether it is like vehicles that return to their depots, with no other limit."""
        first = self.vehicles[0]
        free = (
            first.uses is None
            and first.serves is None
            and first.end is None
            and ANYWHERE not in first.depots
        )
        unlimited = first.max_duration == first.max_distance == math.inf
        return len(self.vehicles) == 1 and not (self.dumps or self.breaks) and free and unlimited


class Priority(NamedTuple):
    """A class of tasks. All must be done within `deadline` of the first route's start."""

    name: str
    deadline: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Goal:
    minimize: str = "distance"
    """"distance" and "time" both minimise the cost; the network's costs say which it is."""
    compactness: float = 0
    """The weight of the routes' spread against their cost."""
    districts: bool = False
    """Whether to spend up to 1% more, after the search, so that each route serves a district."""
    priorities: tuple[Priority, ...] = ()
    """Most important first."""
    allow_unserved: bool = False
    """Whether a plan may leave out tasks that do not fit."""

    def __post_init__(self) -> None:
        if self.minimize not in OBJECTIVES:
            raise InputError(f"The objective must be one of {', '.join(OBJECTIVES)}.")
        if not 0 <= self.compactness < math.inf or not all(p.deadline > 0 for p in self.priorities):
            raise InputError("The compactness must be zero or more, and a deadline above zero.")

    @property
    def is_cost(self) -> bool:
        """Whether the cost comes first."""
        return self.minimize in ("distance", "time")
