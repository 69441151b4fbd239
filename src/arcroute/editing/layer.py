"""Makes a plan of a layer whose `route` and `day` columns were edited in a GIS."""

import itertools
import math
import os
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from arcroute.editing.assembly import Edit, assembled, broken_rules, demands_on, served
from arcroute.editing.moving import best_route, indices
from arcroute.editing.ordering import Sketch, ordered
from arcroute.editing.parts import free_vehicle
from arcroute.errors import InputError
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.solver.construct.dead_ends import servable
from arcroute.solver.finish.expand import unserved
from arcroute.solver.settings import validate_settings
from arcroute.solver.timing import Budget

if TYPE_CHECKING:
    from arcroute.inputs.saved.plan_layer import Row

_Value = TypeVar("_Value")
_MOST_STOPS = 3
"""Between two steps that drive. A stop has a number in the sequence, but no line."""
_LOCKED_SHARE = 0.9
"""Of a solve's time, for ordering the locked routes if they have all the tasks."""


def from_layer(problem: Problem, path: str | os.PathLike[str], *, time_limit: float = 2) -> Edit:
    """Read a plan's `.geojson` or `.gpkg`, and order its routes in about `time_limit` seconds.

    They follow by number, and then by name. `origins` has each one's number there less one, or None
    for a name.
    """
    validate_settings(time_limit=time_limit)
    layer = _Layer(problem, Path(path))
    plan = layer.plan(range(len(layer.sketches)), Budget(time.monotonic() + time_limit))
    return Edit(plan, broken_rules(problem, plan), tuple(range(len(plan.routes))), layer.origins)


def locked_layer(
    problem: Problem, path: str | os.PathLike[str], lock: list[int] | str, budget: Budget
) -> tuple[Plan, list[int], list[int]]:
    """Its plan, with only the locked routes ordered; their indices; and the index that each route
    has for the user. Those with names follow the last number."""
    layer = _Layer(problem, Path(path))
    after = itertools.count(max((own for own in layer.origins if own is not None), default=-1) + 1)
    places = [next(after) if own is None else own for own in layer.origins]
    wanted = places if isinstance(lock, str) else indices(lock, places[-1] + 1, "route").tolist()
    for missing in sorted(set(wanted) - set(places)):
        raise InputError(f"{path}: has no route {missing + 1} to lock.")
    kept = list(map(places.index, wanted))
    share = sum(len(layer.sketches[index].tasks) for index in kept) / len(problem.tasks)
    return layer.plan(kept, budget.share(_LOCKED_SHARE * share or 1e-9)), kept, places


class _Layer:
    def __init__(self, problem: Problem, path: Path) -> None:
        from arcroute.inputs.saved.plan_layer import read_rows  # It needs GDAL.

        self._problem, self._instance = problem, servable(problem)
        self._free: dict[int, list[int]] = defaultdict(list)
        """The tasks of each link that no row has yet."""
        for task in self._instance.task_ids.tolist():
            self._free[int(problem.tasks.links[task])].append(task)
        self._visits: set[tuple[int, int | None]] = set()
        """Of a series on a day."""
        self._by_day: dict[int, list[int]] = defaultdict(list)
        """The tasks that were given a day, but no route."""

        routes: dict[int | str | None, list[Row]] = defaultdict(list)
        for row in read_rows(path, problem):
            routes[row.route].append(row)
        loose, found = routes.pop(None, []), {}
        runs = {key: self._runs(rows) for key, rows in routes.items()}
        days = {key: self._day(routes[key], own) for key, own in runs.items()}
        for key in sorted(routes, key=lambda key: days[key] or 0):  # As the visits are numbered.
            if len((sketch := self._sketch(runs[key], days[key])).tasks):
                found[key] = sketch, _commonest(row.vehicle for run in runs[key][0] for row in run)
        for row in loose:
            if row.serves and row.day is not None:
                self._by_day[row.day] += [task for task, _ in self._take(row, row.day)]
        keys = sorted(found, key=lambda key: (isinstance(key, str), key))
        self.origins = tuple(key if isinstance(key, int) else None for key in keys)
        self.sketches = self._with_vehicles([(*found[key], days[key]) for key in keys])
        self._place_by_day()
        if not self.sketches:
            raise InputError(f"{path}: gives none of these streets a route.")

    def _runs(self, rows: "list[Row]") -> "tuple[list[list[Row]], list[list[Row]]]":
        """Stretches that were driven in one go: those of this route, and those given to it."""
        network, runs = self._problem.network, list[list["Row"]]()
        ends: dict[tuple[float, int], list[Row]] = {}
        for row in sorted((row for row in rows if row.arcs), key=lambda row: row.sequence):
            node = int(network.arc_tails[row.arcs[0]])
            keys = ((row.sequence - 1 - stops, node) for stops in range(_MOST_STOPS + 1))
            key = next((own for own in keys if own in ends and own[0] < math.inf), None)
            runs += [] if key else [[]]
            (run := ends.pop(key) if key else runs[-1]).append(row)
            ends[row.sequence, int(network.arc_heads[row.arcs[-1]])] = run
        own, given, taken = list[list["Row"]](), list[list["Row"]](), set[float]()
        for run in sorted(runs, key=len, reverse=True):
            numbers = {row.sequence for row in run}
            is_own = math.inf not in numbers and taken.isdisjoint(numbers)
            taken |= numbers if is_own else set()
            (own if is_own else given).append(run)
        return sorted(own, key=lambda run: run[0].sequence), given

    def _day(
        self, rows: "list[Row]", runs: "tuple[list[list[Row]], list[list[Row]]]"
    ) -> int | None:
        """That of most of its own streets."""
        serving = [row for row in rows if row.serves]
        if not self._problem.calendar or not serving:
            return None
        own = [row for run in runs[0] for row in run if row.serves]
        for some in own, serving:
            if (day := _commonest(row.day for row in some if row.day is not None)) is not None:
                return day
        raise InputError(f"{serving[0].place}: its route needs a day. Fill in the day column.")

    def _sketch(self, runs: "tuple[list[list[Row]], list[list[Row]]]", day: int | None) -> Sketch:
        tails, dumps = self._problem.network.arc_tails, self._problem.fleet.dumps
        stops, added, last = list[tuple[int, bool]](), list[int](), None
        for run in runs[0]:
            # Within a stretch that has the route's day, another day was typed in.
            stays = any(row.day == day for row in run)
            for row in run:
                if last and row.trip != last.trip and (node := tails[row.arcs[0]]) in dumps:
                    stops.append((-1 - dumps.index(node), False))
                if row.serves and stays and row.day is not None and row.day != day:
                    self._by_day[row.day] += [task for task, _ in self._take(row, row.day)]
                elif row.serves:
                    stops += self._take(row, day)
                last = row
        for row in (row for run in runs[1] for row in run if row.serves):
            added += [task for task, _ in self._take(row, day)]
        first = runs[0][0][0] if runs[0] else None
        depot = int(tails[first.arcs[0]]) if first else None
        order, backwards = ints(stops).reshape(-1, 2).T
        return Sketch(0, depot, ints(order), backwards.astype(bool), ints(added))

    def _take(self, row: "Row", day: int | None) -> list[tuple[int, bool]]:
        """A task for each of its arcs that has one left, and whether it is driven backwards."""
        directions, calendar, taken = self._problem.tasks.directions, self._problem.calendar, []
        for link, back in (divmod(arc, 2) for arc in row.arcs):
            if free := self._free.get(link):
                fits = [0 if directions is None else directions[t] * (1 - 2 * back) for t in free]
                visits = [(int(calendar.series[t]) if calendar else t, day) for t in free]
                merits = [
                    (fit >= 0, visit not in self._visits, fit)
                    for fit, visit in zip(fits, visits, strict=True)
                ]
                self._visits.add(visits[best := merits.index(max(merits))])
                taken.append((free.pop(best), bool(back)))
        return taken

    def _with_vehicles(self, found: list[tuple[Sketch, str | None, int | None]]) -> list[Sketch]:
        """The type that its label names while those last, or else a spare one."""
        problem, vehicles = self._problem, self._problem.fleet.vehicles
        kinds: dict[int, int] = {}
        for index, (_, label, day) in enumerate(found):
            for kind, own in enumerate(vehicles):
                is_named = own.name and f"{label}, ".startswith(f"{own.name}, ")
                if is_named and own.day == day and [*kinds.values()].count(kind) != own.count:
                    kinds.setdefault(index, kind)
        for index, (sketch, _, day) in enumerate(found):
            if index not in kinds:
                kinds[index] = free_vehicle(problem, kinds.values(), day, sketch.tasks)
        return [replace(own, vehicle=kinds[index]) for index, (own, _, _) in enumerate(found)]

    def _place_by_day(self) -> None:
        if not any(self._by_day.values()):
            return
        routes, sketches = self.plan((), Budget()).routes, self.sketches
        for day, tasks in ((day, ints(own)) for day, own in self._by_day.items() if own):
            if (index := best_route(self._problem, routes, tasks, day, ints([]))) < len(routes):
                added = np.r_[sketches[index].added, tasks]
                sketches[index] = replace(sketches[index], added=added)
            else:
                kind = free_vehicle(self._problem, (own.vehicle for own in sketches), day, tasks)
                sketches.append(Sketch(kind, added=tasks))
                self.origins += (None,)

    def plan(self, searched: Iterable[int], budget: Budget) -> Plan:
        """The routes that are not `searched` keep the order that they had."""
        problem, chosen, routes = self._problem, set(searched), dict[int, Route]()
        demands = demands_on(problem, self._days())
        for some, own in (
            (set(range(len(self.sketches))) - chosen, Budget(steps=0)),
            (chosen, budget),
        ):
            found = ordered(problem, [self.sketches[i] for i in sorted(some)], demands, own)
            routes.update(zip(sorted(some), found, strict=True))
        reachable = set(self._instance.task_ids.tolist())
        left = (
            own._replace(reason="it was given no route") if own.task in reachable else own
            for own in unserved(self._instance, served(routes.values()))
        )
        return assembled(problem, [routes[index] for index in sorted(routes)], left)

    def _days(self) -> Ints:
        days = np.full(len(self._problem.tasks), NONE)
        for sketch in self.sketches:
            if (day := self._problem.fleet.vehicles[sketch.vehicle].day) is not None:
                days[sketch.tasks] = day
        return days


def _commonest(values: Iterable[_Value]) -> _Value | None:
    return next((value for value, _ in Counter(values).most_common(1)), None)
