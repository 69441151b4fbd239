"""What the native annealer is given. The C++ `Instance` and `FleetInstance` say more."""

from dataclasses import dataclass
from typing import TypeAlias

from arcroute.model.arrays import Ints
from arcroute.solver.instance.timetable import Steps

KernelRoutes: TypeAlias = list[tuple[int, list[int]]]
"""Each route as its type of vehicle and its ways."""
Prices: TypeAlias = tuple[float, ...]
"""Of a unit beyond each limit, in the order of `_core.Annealer`."""


@dataclass(frozen=True)
class KernelTasks:
    table: Ints
    """From exits to entries. Without a fleet, index 0 of both is the depot."""
    first_ways: Ints
    """Task t has the ways from `first_ways[t]` up to `first_ways[t + 1]`, in pairs."""
    entries: Ints
    exits: Ints
    costs: Ints
    demands: Ints
    capacity: int


@dataclass(frozen=True)
class KernelClock:
    steps: Steps
    ways: Ints
    closings: Ints
    """The first step and one past the last: of each way, and of what each type of vehicle does at
    the end of its last gap."""
    starts: Ints
    cost_of_time: float
    pause_weight: float


@dataclass(frozen=True)
class KernelCalendar:
    offsets: Ints
    length: int
    counts: Ints
    """The routes that each day may have."""

    order: Ints
    """The tasks, series by series."""
    groups: Ints
    dailies: Ints
    """These two have an item for each task, and the next two for each group."""
    frequencies: Ints
    must_stay: Ints

    owners: Ints
    """From here on, one item for each pattern of a group."""
    patterns: Ints
    prices: Ints


@dataclass(frozen=True)
class KernelFleet:
    dumps: int
    """So many of the last tasks are visits to dumps."""
    exits: int
    """The number of rows in each subnetwork's part of the tables."""
    spans: Ints
    """Empty if no rule asks for times or distances."""
    way_spans: Ints
    no_path: int

    starts: Ints
    """From here to `allowed`, one item for each type of vehicle."""
    ends: Ints
    first_rows: Ints
    kinds: Ints
    days: Ints
    capacities: Ints
    time_limits: Ints
    distance_limits: Ints
    allowed: Ints
    kind_counts: Ints
    route_beats: Ints

    deadlines: Ints
    """From here to `moments`, one item for each task."""
    worths: Ints
    prizes: Ints
    delays: Ints
    beats: Ints
    moments: Ints

    may_miss: bool
    makespan_weight: float
    spread_weight: float
    clock: KernelClock | None
    calendar: KernelCalendar | None


@dataclass(frozen=True)
class KernelInput:
    tasks: KernelTasks
    fleet: KernelFleet | None
    routes: KernelRoutes
    vehicles: int
