"""A problem under construction, which remembers where each part came from for error messages."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import tidy, validate
from arcroute.model.arrays import NONE, ints, objects
from arcroute.model.atlas import Atlas
from arcroute.model.calendar import Cycle
from arcroute.model.clock import Interval, Windows
from arcroute.model.fleet import Fleet
from arcroute.model.network import Network
from arcroute.model.problem import Problem, busiest_node
from arcroute.model.problem.repetition import built_up, over_days
from arcroute.model.problem.tasks import Tasks
from arcroute.model.turns import Turns


@dataclass
class ProblemBuilder:
    """Readers fill it row by row."""

    source: str
    name: str = ""
    row_word: str = "row"
    direct: bool = False
    capacity: float = math.inf
    vehicles: int | None = None
    fixed_cost: float = 0
    max_duration: float = math.inf
    depots: list[Hashable] = field(default_factory=list)
    depot_row: int | None = None
    dumps: list[Hashable] = field(default_factory=list)
    dump_row: int | None = None
    dump_cost: float = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    nodes: dict[Hashable, int] = field(default_factory=dict)
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    back_costs: dict[int, float | None] = field(default_factory=dict)
    """Of the links that cost otherwise from head to tail; None for one-way."""
    closed_forwards: list[int] = field(default_factory=list)
    """The links that are one-way from head to tail."""
    link_rows: list[int] = field(default_factory=list)
    task_links: list[int] = field(default_factory=list)
    task_nodes: list[int] = field(default_factory=list)
    demands: list[float] = field(default_factory=list)
    task_costs: list[float] = field(default_factory=list)
    task_rows: list[int] = field(default_factory=list)
    task_times: list[float] = field(default_factory=list)
    pace: float = 1
    """The time that a unit of cost takes to drive."""
    windows: list[Interval] = field(default_factory=list)
    """For each task, or for none: when its service may start."""
    cycle: Cycle | None = None
    patterns: list[tuple[int, ...]] = field(default_factory=list)
    """With a cycle, for each task. Its demand is then that of one day."""
    minimize: str | None = None
    turns: Turns | None = None
    atlas: Atlas | None = None

    @staticmethod
    def from_edges(edges: Iterable[Sequence[Any]], name: str) -> "ProblemBuilder":
        builder = ProblemBuilder("edges", name)
        for row, edge in enumerate(edges, start=1):
            try:
                tail, head, cost, *rest = edge
                (demand,) = map(float, rest or [cost])
                required = not rest or demand != 0
                builder.add_link(row, tail, head, float(cost), demand if required else None)
            except (TypeError, ValueError, OverflowError):
                cause = f"expected (u, v, cost) or (u, v, cost, demand), not {edge!r}."
                raise builder.error(row, cause) from None
        return builder

    def place(self, row: int | None) -> str:
        return self.source if row is None else f"{self.source}, {self.row_word} {row}"

    def error(self, row: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def note(self, row: int | None, text: str) -> None:
        self.notes.append(f"{self.place(row)}: {text}")

    def warn(self, row: int | None, text: str) -> None:
        self.warnings.append(f"{self.place(row)}: {text}")

    def require_count(
        self, last_row: int, what: str, found: int, stated: int, row: int, is_whole: bool = False
    ) -> None:
        """A count may be off by one where the rows are known not to be cut short."""
        if is_whole and abs(stated - found) == 1:
            self.warn(row, f"promises {stated} {what}, but there are {found}. The rows are used.")
        elif stated != found:
            advice = "Is it cut short?" if found < stated else "Correct one or the other."
            raise self.error(
                last_row,
                f"the file ends after {found} {what}, but line {row} promises {stated}. {advice}",
            )

    def set_capacity(self, row: int, capacity: float) -> None:
        if not capacity > 0:
            raise self.error(row, f"capacity {tidy(capacity)} is not above zero.")
        self.capacity = capacity

    def set_positions(self, positions: Mapping[Any, tuple[float, float]]) -> None:
        """Draw the links straight, if every node has a position and not all are the same."""
        spots = [positions.get(node) for node in self.nodes]
        if None not in spots and len(set(spots)) > 1:
            self.atlas = Atlas.straight(np.array(spots), ints(self.tails), ints(self.heads))

    def add_node(self, node: Hashable) -> int:
        return self.nodes.setdefault(node, len(self.nodes))

    def add_link(
        self, row: int, tail: Hashable, head: Hashable, cost: float, demand: float | None = None
    ) -> None:
        """Add a link and, if it has a demand, the task of serving it."""
        if demand is not None:
            self.add_task(row, demand, link=len(self.costs))
        self.tails.append(self.add_node(tail))
        self.heads.append(self.add_node(head))
        self.costs.append(cost)
        self.link_rows.append(row)

    def add_task(self, row: int, demand: float, *, link: int = NONE, node: int = NONE) -> None:
        self.task_links.append(link)
        self.task_nodes.append(node)
        self.demands.append(demand)
        self.task_rows.append(row)

    def add_window(self, row: int, opens: float, closes: float) -> None:
        validate(np.array([opens, closes]), "time", lambda _: self.place(row))
        if closes < opens:
            raise self.error(
                row, f"the window closes at {tidy(closes)}, before it opens at {tidy(opens)}."
            )
        self.windows.append(Interval(opens, closes))

    def network(self) -> Network:
        if not self.nodes:
            raise self.error(None, "there are no links.")
        costs = np.array(self.costs, dtype=float)
        back_costs = costs.copy()
        back_costs[list(self.back_costs)] = [cost or 0 for cost in self.back_costs.values()]
        for values in costs, back_costs:
            validate(values, "cost", lambda link: self.place(self.link_rows[link]))
        back_costs[[link for link, cost in self.back_costs.items() if cost is None]] = math.inf
        costs[self.closed_forwards] = math.inf
        return Network(
            node_ids=objects(self.nodes),
            tails=ints(self.tails),
            heads=ints(self.heads),
            costs=costs,
            back_costs=back_costs if self.back_costs else None,
            times=None
            if self.pace == 1
            else np.column_stack([costs, back_costs]).ravel() * self.pace,
            turns=self.turns,
            atlas=self.atlas,
            direct=self.direct,
        )

    def tasks(self) -> Tasks:
        demands, costs = np.array(self.demands, dtype=float), np.array(self.task_costs, dtype=float)
        times = np.array(self.task_times, dtype=float)
        for values, what in (demands, "demand"), (costs, "cost"), (times, "service time"):
            validate(values, what, lambda task: self.place(self.task_rows[task]))
        if not len(demands):
            self.notes.append("There is nothing to serve.")
        return Tasks(
            links=ints(self.task_links),
            nodes=ints(self.task_nodes),
            demands=demands,
            costs=costs if self.task_costs else None,
            times=times if self.task_times else None,
        )

    def scheduled(self, problem: Problem) -> Problem:
        """With the windows and the days that were read."""
        tasks = np.arange(len(problem.tasks))
        if self.windows:
            opens, closes = np.array(self.windows).T
            windows = Windows(tasks=tasks, opens=opens, closes=closes, binds_start=True)
            problem = replace(problem, windows=windows)
        if (cycle := self.cycle) is None:
            return problem
        longest = ints([min(max(cycle.gaps(days)) for days in own) for own in self.patterns])
        heaviest = built_up(problem.tasks.demands, longest)
        validate(heaviest, "built-up demand", lambda task: self.place(self.task_rows[task]))
        if not problem.goal.allow_unserved:
            visits = replace(problem.tasks, demands=heaviest)
            self.require_fit(visits, self.task_rows, problem.fleet.capacity, "built-up demand")
        return over_days(problem, cycle, tasks, self.patterns, builds_up=True)

    def require_fit(
        self, tasks: Tasks, rows: Sequence[int], capacity: float, what: str = "demand"
    ) -> None:
        for task in np.flatnonzero(tasks.demands > capacity)[:1]:
            raise self.error(
                rows[task],
                f"{what} {tidy(tasks.demands[task])} is above the capacity of {tidy(capacity)}. "
                f"The capacity must be at least {tidy(tasks.demands.max())}; set it with "
                "--capacity.",
            )

    def find_node(self, network: Network, node: Hashable, what: str, row: int | None = None) -> int:
        index = network.find(node)
        if index is None:
            examples = ", ".join(map(str, network.node_ids[:3]))
            if network.atlas is not None and network.atlas.geographic:
                examples = "45.07,7.68 for its latitude and longitude"
            raise self.error(
                row,
                f'the {what} "{node}" is not a node of the network. Name one with --{what}, such '
                f"as {examples}.",
            )
        return index

    def pick_depot(self, network: Network, tasks: Tasks) -> int:
        depot = busiest_node(network, tasks)
        self.notes.append(
            f'No depot was given, so routes start at node "{network.node_ids[depot]}". '
            "Choose another with --depot."
        )
        return depot

    def finish(self, depot: Hashable | None, capacity: float | None, unit_demand: bool) -> Problem:
        """The problem of like vehicles at one depot."""
        if not self.nodes and depot is not None:
            self.add_node(depot)
        network, tasks = self.network(), self.tasks()
        if unit_demand:
            tasks = replace(tasks, demands=np.ones(len(tasks)))
        start = (
            self.pick_depot(network, tasks)
            if depot is None
            else self.find_node(network, depot, "depot")
        )
        fleet = Fleet.of(start, math.inf if capacity is None else capacity)
        self.require_fit(tasks, self.task_rows, fleet.capacity)
        return Problem(
            network=network, tasks=tasks, fleet=fleet, name=self.name, notes=tuple(self.notes)
        )
