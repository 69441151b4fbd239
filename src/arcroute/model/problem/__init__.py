"""A problem: a network, the tasks on it, and the fleet that serves them."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, Bools, Floats, Ints
from arcroute.model.calendar import Calendar
from arcroute.model.clock import Windows
from arcroute.model.fleet import ANYWHERE, Fleet, Goal
from arcroute.model.network import Network
from arcroute.model.problem.survey import Survey
from arcroute.model.problem.tasks import Tasks


class Origin(NamedTuple):
    """How a problem was read from streets, for checking the plans of version 1."""

    parts: tuple[object, ...]
    """Once one is replaced, the source no longer describes the problem."""
    as_in_version_1: Callable[[], "Problem"]

    @staticmethod
    def parts_of(own: "Problem") -> tuple[object, ...]:
        return own.network, own.tasks, own.fleet, own.goal, own.windows, own.calendar


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A capacitated arc routing problem. Get one from `arcroute.read` or `Problem.from_edges`."""

    network: Network
    tasks: Tasks
    fleet: Fleet
    goal: Goal = field(default_factory=Goal)
    windows: Windows | None = None
    calendar: Calendar | None = None
    load_kind: str = ""
    """"mass", "volume" or "length", where demands are known to be kilograms, litres or metres."""
    name: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options of `read` that built the problem. A saved plan records them."""
    notes: tuple[str, ...] = ()
    """What was guessed or assumed on the way in."""
    warnings: tuple[str, ...] = ()
    """What was dropped on the way in, or looks wrong."""
    survey: Survey | None = None
    """Of a problem that was read from streets."""
    origin: Origin | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        network, tasks, fleet, goal = self.network, self.tasks, self.fleet, self.goal
        if (
            not all(0 <= node < network.node_count for node in fleet.places)
            or ANYWHERE in fleet.dumps
        ):
            raise InputError(
                f"A depot or dump is outside the network's {network.node_count} nodes."
            )
        if np.any(tasks.links >= network.link_count) or np.any(tasks.nodes >= network.node_count):
            raise InputError("A task lies outside the network.")
        masks = [mask for v in fleet.vehicles for mask in (v.uses, v.serves) if mask is not None]
        if any(mask.shape != (network.link_count,) for mask in masks):
            raise InputError("A vehicle's streets need one flag for each link.")
        if network.direct and (
            np.any(tasks.links != NONE) or masks or ANYWHERE in fleet.terminals[0]
        ):
            raise InputError(
                "A direct network can have tasks on its nodes only, and needs a depot."
            )
        if (
            tasks.priorities is not None
            and not np.isin(tasks.priorities, range(-1, len(goal.priorities))).all()
        ):
            raise InputError("A task's priority is not among the goal's.")
        if goal.minimize == "makespan" and fleet.count is None and tasks.beats is None:
            raise InputError(
                "The earliest finish needs a number of vehicles. Give one with --vehicles."
            )
        is_drawn = network.atlas is not None and network.atlas.points is not None
        if (goal.compactness or goal.districts) and not is_drawn:
            raise InputError("Compact routes need the streets' geometry, or --nodes.")
        self._validate_schedule()
        for task in np.flatnonzero(tasks.demands > fleet.capacity)[: not goal.allow_unserved]:
            raise InputError(
                f"task {task + 1}: demand {tidy(tasks.demands[task])} is above the capacity of "
                f"{tidy(fleet.capacity)}."
            )

    def _validate_schedule(self) -> None:
        count, calendar = len(self.tasks), self.calendar
        if self.windows and np.any((self.windows.tasks < 0) | (self.windows.tasks >= count)):
            raise InputError("A window belongs to no task.")
        days = range(len(calendar.cycle.names)) if calendar else [None]
        if any(vehicle.day not in days for vehicle in self.fleet.vehicles):
            raise InputError("With a calendar, and only then, each type of vehicle needs its day.")
        if calendar and len(calendar.series) != count:
            raise InputError("A calendar needs one series for each task.")

    @property
    def has_timetable(self) -> bool:
        """Whether a route may have to pause, or the time of day binds it in another way."""
        fleet = self.fleet
        is_urgent = any(priority.deadline < math.inf for priority in self.goal.priorities)
        is_staggered = any((vehicle.start or 0) > fleet.first_start for vehicle in fleet.vehicles)
        has_hours = self.windows is not None or any(fleet.dump_hours)
        return has_hours or bool(fleet.breaks) or (is_urgent and is_staggered)

    @property
    def knows_only_capacity(self) -> bool:
        """Whether like vehicles must serve every task, with no other rule."""
        goal, tasks = self.goal, self.tasks
        plain = not (goal.priorities or goal.allow_unserved) and tasks.beats is None
        return self.fleet.knows_only_capacity and plain and not (self.windows or self.calendar)

    @property
    def fits_sol(self) -> bool:
        """Whether each route's day and the order of its tasks say all there is to say of a plan.

        With windows, the cheapest path must be the quickest. With a calendar, a plan must show
        where one series ends by the change of place.
        """
        fleet, tasks, network = self.fleet, self.tasks, self.network
        if self.goal.priorities or self.goal.allow_unserved or tasks.beats is not None:
            return False
        if self.windows and (network.turns_matter or network.pace is None):
            return False
        if self.calendar:
            stays = (np.diff(tasks.links) == 0) & (np.diff(tasks.nodes) == 0)
            if np.any(stays != (np.diff(self.calendar.series) == 0)):
                return False
        vehicles = [
            replace(v, max_duration=math.inf) if self.windows else v for v in fleet.vehicles
        ]
        return len({vehicle.day for vehicle in vehicles}) == len(vehicles) and all(
            replace(fleet, vehicles=(vehicle,)).knows_only_capacity for vehicle in vehicles
        )

    @property
    def is_for_one_vehicle(self) -> bool:
        """Whether nothing limits a route and no number of vehicles is given. A plan then has one
        route, or as few as one-way streets, turn rules and islands allow."""
        vehicle, *others = self.fleet.vehicles
        limits = [vehicle.capacity, vehicle.max_duration, vehicle.max_distance]
        limits += [priority.deadline for priority in self.goal.priorities]
        is_alone = not others and vehicle.count is None and self.tasks.beats is None
        has_hours = self.windows is not None or any(self.fleet.dump_hours)
        return is_alone and min(limits) == math.inf and not (has_hours or self.calendar)

    @property
    def route_limit(self) -> int | None:
        """The most routes that a plan should have."""
        return 1 if self.is_for_one_vehicle else self.fleet.count

    @property
    def is_timed(self) -> bool:
        """Whether plans give times. Without speeds, a link's time is its cost."""
        limited = any(vehicle.max_duration < math.inf for vehicle in self.fleet.vehicles)
        wanted = (
            self.goal.priorities
            or self.goal.minimize in ("time", "makespan")
            or self.fleet.dump_time
            or self.has_timetable
            or self.fleet.has_clock
        )
        return self.network.times is not None or limited or bool(wanted)

    @property
    def service_times(self) -> Floats | None:
        """Of each task from tail to head, or None where serving takes as long as driving."""
        times = self.service_times_by_direction
        return None if times is None else times[:, 0]

    @property
    def service_times_by_direction(self) -> Floats | None:
        if self.tasks.times is None and self.network.times is None:
            return self.tasks.costs_by_direction
        return self.tasks.times_by_direction

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]],
        *,
        depot: Hashable | None = None,
        capacity: float | None = None,
        unit_demand: bool = False,
        name: str = "",
    ) -> "Problem":
        """Build a problem from rows of `(u, v, cost)` or `(u, v, cost, demand)`.

        A row without a demand must be served, and its demand is its cost. A row with a demand
        must be served if that is above zero. With no capacity, one vehicle serves everything.
        """
        from arcroute.model.problem.builder import ProblemBuilder  # It builds on this module.

        builder = ProblemBuilder.from_edges(edges, name)
        return builder.finish(depot, capacity, unit_demand)

    @staticmethod
    def from_networkx(graph: Any, **options: Any) -> "Problem":
        """Build a problem from a NetworkX or OSMnx graph, with the options of `arcroute.read`.

        The edges' attributes are the columns. An arc of a directed graph is a one-way link, but
        the two arcs that OSMnx makes of a two-way street become one task again.
        """
        from arcroute.streets.read import read_graph  # A convenience: the model knows no format.

        return read_graph(graph, **options)

    @staticmethod
    def from_geodataframe(frame: Any, **options: Any) -> "Problem":
        """Build a problem from a GeoDataFrame of lines, with the options of `arcroute.read`."""
        from arcroute.streets.read import read_frame

        return read_frame(frame, **options)

    @cached_property
    def anchors(self) -> list[tuple[int, int]]:
        """For each of the fleet's terminals, a pair of nodes that stands for it.

        Where one end is anywhere the other stands in for it, and where both are, a busy node of
        the mainland. A task that a vehicle can pass between such a pair is within reach.
        """
        if (ANYWHERE, ANYWHERE) not in self.fleet.terminals:
            return self.anchors_at(ANYWHERE)
        return self.anchors_at(busiest_node(self.network, self.tasks, self.mainland))

    def anchors_at(self, centre: int) -> list[tuple[int, int]]:
        """With `centre` for a route that starts and ends anywhere."""
        pairs = []
        for start, end in self.fleet.terminals:
            known = centre if start == end == ANYWHERE else max(start, end)
            pairs.append((known if start == ANYWHERE else start, known if end == ANYWHERE else end))
        return pairs

    @cached_property
    def mainland(self) -> Bools:
        """The nodes of the connected part that has the most tasks. A route that starts and ends
        anywhere keeps to it."""
        network = self.network
        is_open = np.isfinite(np.append(network.arc_costs, [0, 0])).reshape(-1, 2).any(axis=1)
        parts = network.weak_components()
        own = parts[self.task_ends()[0]]
        sizes = np.bincount(own, is_open[self.tasks.links])[own]
        return np.asarray(parts == (own[sizes.argmax()] if len(own) else 0))

    def task_ends(self) -> tuple[Ints, Ints]:
        """The two nodes of each task. A task on a node has that node twice."""
        tails, heads = self.tasks.nodes.copy(), self.tasks.nodes.copy()
        on_link = self.tasks.links != NONE
        tails[on_link] = self.network.tails[self.tasks.links[on_link]]
        heads[on_link] = self.network.heads[self.tasks.links[on_link]]
        return tails, heads


def busiest_node(network: Network, tasks: Tasks, among: Bools | None = None) -> int:
    """The start of the first task in the strong component that has the most tasks."""
    starts = np.where(tasks.links == NONE, tasks.nodes, np.append(network.tails, 0)[tasks.links])
    starts = starts if among is None else starts[among[starts]]
    parts = network.strong_components()[starts]
    return int(starts[np.argmax(np.bincount(parts)[parts])]) if len(starts) else 0
