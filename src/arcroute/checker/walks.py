"""Checks a plan that gives every link of every route."""

import itertools
import math

import numpy as np

from arcroute.checker.audit import Audit
from arcroute.checker.calendar import check_stated_days
from arcroute.checker.fleet import check_beats, check_ends, check_streets
from arcroute.checker.one_route import check_route_count
from arcroute.checker.timetable import Timetable
from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, Bools, Ints, Objects, ints
from arcroute.model.plan import Plan
from arcroute.model.plan.route import KERBS, Route


def check_walks(audit: Audit, plan: Plan) -> float:
    """Return the plan's true cost, or NaN if it names a link that does not exist."""
    audit.version = plan.version
    audit.has_spare_route = len(plan.routes) < (audit.problem.route_limit or math.inf)
    check_stated_days(audit, plan)
    walks = _Walks(audit)
    costs = [walks.check(number, route) for number, route in enumerate(plan.routes, start=1)]
    service, deadhead = (math.fsum(part) for part in np.reshape(costs, (-1, 2)).T)
    _compare_costs(audit, "the plan", plan, service, deadhead)
    walks.timetable.check_priorities(plan)
    check_beats(audit)
    check_route_count(audit, len(plan.routes))
    _check_unserved(audit, plan)
    _check_claims(audit, plan, service + deadhead, walks.timetable.longest)
    return service + deadhead


class _Walks:
    def __init__(self, audit: Audit) -> None:
        network = audit.problem.network
        self.audit, self.timetable = audit, Timetable(audit)
        # The extra last item answers for -1, and for any index that does not exist.
        self.tails = np.append(network.arc_tails, NONE)
        self.heads = np.append(network.arc_heads, NONE)
        self.costs = np.append(network.arc_costs, 0)
        self.task_links = np.append(audit.problem.tasks.links, NONE)
        self.task_nodes = np.append(audit.problem.tasks.nodes, NONE)
        if (turns := network.turns) is not None:
            pairs = zip(turns.from_arcs.tolist(), turns.to_arcs.tolist(), strict=True)
            self.turns = {pair: turn for turn, pair in enumerate(pairs)}
            self.bans = set(turns.banned_paths)
            self.ban_sizes = {len(path) for path in self.bans}
            self.ban_ends = {path[-1] for path in self.bans}
            self.penalised_starts = {path[0] for path in turns.penalised_paths}
            self.penalised_sizes = {len(path) for path in turns.penalised_paths}

    def check(self, number: int, route: Route) -> tuple[float, float]:
        """Return the route's true service cost and deadhead cost."""
        audit = self.audit
        fleet = audit.problem.fleet
        if not 0 <= route.vehicle < len(fleet.vehicles):
            audit.fault(f"route {number}", f"there is no type of vehicle {route.vehicle + 1}.")
            return math.nan, math.nan
        vehicle = fleet.vehicles[route.vehicle]
        trips = [
            trip[trip != NONE].tolist()
            for trip in np.split(route.served, np.flatnonzero(route.unloads))
        ]
        audit.record_service(number, route.vehicle, trips, route.load)
        starts, ends = self._indices(route.starts), self._indices(route.ends)
        drives, serves = route.links != NONE, route.served != NONE
        is_link = (route.links >= 0) & (route.links < audit.problem.network.link_count)
        is_task = (route.served >= 0) & (route.served < len(self.task_links) - 1)
        arcs = np.where(is_link, 2 * route.links + route.backwards, NONE)
        tasks = np.where(is_task, route.served, NONE)
        _check_sides(audit, number, route, tasks)
        tails, heads, costs = self.tails[arcs], self.heads[arcs], self.costs[arcs]
        closed = np.isinf(costs)
        costs[route.unloads] = fleet.dump_cost
        if (serving := audit.problem.tasks.costs_by_direction) is not None:
            costs[is_task] = serving[tasks[is_task], arcs[is_task] % 2]

        def report(wrong: Bools, text: str) -> None:
            for step in np.flatnonzero(wrong).tolist():
                facts = {
                    "link": route.links[step] + 1,
                    "street": audit.named_link(route.links[step]),
                    "start": route.starts[step],
                    "end": route.ends[step],
                    "before": route.ends[step - 1],
                    "stated": tidy(route.costs[step]),
                    "cost": tidy(costs[step]),
                    "task": audit.task_name(tasks[step]) if is_task[step] else "",
                }
                street = audit.link_name(route.links[step]) if is_link[step] else ""
                audit.fault(f"route {number}, step {step + 1}", text.format(**facts), text, street)

        joins, mirrored = (starts == tails) & (ends == heads), (starts == heads) & (ends == tails)
        at_task = (route.links == self.task_links[tasks]) & (
            drives | (starts == self.task_nodes[tasks])
        )
        report(drives & ~is_link, "there is no link {link}.")
        report(is_link & ~joins & mirrored, 'link {link} has the wrong value of "reversed".')
        report(closed, "{street} is closed from {start} to {end}.")
        report(is_link & ~joins & ~mirrored, "link {link} does not join {start} and {end}.")
        report(~drives & (starts != ends), "goes from {start} to {end} without a link.")
        report(np.r_[False, starts[1:] != ends[:-1]], "starts at {start}, but is at {before}.")
        report(is_task & ~at_task, "{task} is not here.")
        report(
            (is_link | ~drives) & ~closed & ~np.isclose(route.costs, costs, rtol=1e-14, atol=0),
            "the cost is given as {stated}, but is {cost}.",
        )
        if audit.problem.network.direct:
            stopped = serves | np.isin(ends, fleet.places)
            report(drives & np.r_[False, ~stopped[:-1]], "passes {start} without serving it.")
        check_streets(audit.problem, vehicle, route, tasks, starts, report)
        check_ends(audit, number, vehicle, route, starts, ends)

        if np.any(closed | (drives & ~is_link)):
            return math.nan, math.nan
        others = vehicle.fixed_cost, self._check_turns(number, route, arcs)
        service = math.fsum(costs[serves].tolist())
        deadhead = math.fsum([*costs[~serves].tolist(), *others])
        self.timetable.record(number, vehicle, route, arcs, tasks, starts)
        _compare_costs(audit, f"route {number}", route, service, deadhead)
        return service, deadhead

    def _check_turns(self, number: int, route: Route, arcs: Ints) -> float:
        """Return their cost."""
        audit, turns = self.audit, self.audit.problem.network.turns
        if turns is None:
            return 0
        steps = np.flatnonzero((arcs != NONE) | route.unloads)  # At a dump it may turn freely.
        driven = arcs[steps].tolist()
        taken = [self.turns.get(pair) for pair in itertools.pairwise(driven)]
        for position, step in enumerate(steps.tolist()):
            if (
                position
                and taken[position - 1] is not None
                and driven[position] not in self.ban_ends
            ):
                continue
            paths = (
                tuple(driven[max(position + 1 - size, 0) : position + 1]) for size in self.ban_sizes
            )
            follows = position and NONE not in driven[position - 1 : position + 1]
            if (follows and taken[position - 1] is None) or not self.bans.isdisjoint(paths):
                turn = (
                    f"the turn at {route.starts[step]} onto {audit.named_link(route.links[step])}"
                )
                audit.fault(f"route {number}, step {step + 1}", f"{turn} is banned.")
        allowed = [turn for turn in taken if turn is not None]
        of_paths = (
            turns.penalised_paths.get(tuple(driven[first : first + size]), 0)
            for size in self.penalised_sizes
            for first in range(len(driven) - size + 1)
            if driven[first] in self.penalised_starts
        )
        penalty = math.fsum([*turns.penalties[allowed].tolist(), *of_paths])
        audit.compare(f"route {number}", "penalty", route.penalty, penalty)
        return math.fsum(turns.costs[allowed].tolist())

    def _indices(self, ids: Objects) -> Ints:
        network = self.audit.problem.network
        try:
            return ints(list(map(network.node_index.__getitem__, ids.tolist())))
        except KeyError:
            return ints([NONE if (i := network.find(node)) is None else i for node in ids.tolist()])


def _compare_costs(
    audit: Audit, place: str, stated: Plan | Route, service: float, deadhead: float
) -> None:
    audit.compare(place, "cost", stated.cost, service + deadhead)
    audit.compare(place, "service cost", stated.service_cost, service)
    audit.compare(place, "deadhead cost", stated.deadhead_cost, deadhead)


def _check_sides(audit: Audit, number: int, route: Route, tasks: Ints) -> None:
    """The directions and the council's calendar are made from them."""
    own = audit.problem.tasks
    for word, stated, sides, names in (
        ("kerb", route.kerbs, own.kerbs, KERBS | {0: "none"}),
        ("lane", route.lanes, own.lanes, {0: "none"}),
    ):
        if stated is not None and len(stated) == len(tasks):
            true = 0 * tasks if sides is None else np.append(sides, 0)[tasks]
            for step in np.flatnonzero((stated != true) & (tasks != NONE)).tolist():
                given, right = (names.get(side[step], side[step]) for side in (stated, true))
                audit.fault(
                    f"route {number}, step {step + 1}",
                    f"the {word} is given as {given}, but is {right}.",
                )


def _check_unserved(audit: Audit, plan: Plan) -> None:
    listed = {entry.task for entry in plan.unserved}
    for task in sorted(listed):
        if not audit.is_task(task):
            audit.fault("the unserved tasks", f"there is no task {task + 1}.")
        elif task in audit.served_by or (
            not audit.problem.goal.allow_unserved and audit.can_be_served(task)
        ):
            audit.fault(
                audit.task_name(task), "is listed as unserved, but can be served.", "listed"
            )
    for task in audit.left_out():
        if task not in listed and (
            audit.problem.goal.allow_unserved or not audit.can_be_served(task)
        ):
            audit.fault(
                audit.task_name(task), "is left out, but is not listed as unserved.", "listed"
            )


def _check_claims(audit: Audit, plan: Plan, cost: float, longest: float) -> None:
    """With a certificate or without, a plan's claims must agree with its cost."""
    bound, noise = plan.lower_bound or 0, 1 + 1e-13
    if bound > cost * noise:
        audit.fault("the plan", f"its lower bound of {bound} is above its cost of {tidy(cost)}.")
    goals = {
        "makespan": (plan.makespan_bound, longest),
        "vehicles": (plan.vehicles_bound, audit.busiest_day),
    }
    for name, (least, value) in goals.items():
        if least is not None and least > value * noise:
            audit.fault("the plan", f"its {name}_bound of {least} is above its own {tidy(value)}.")
    least, value = goals.get(audit.problem.goal.minimize, (bound, cost))
    if plan.optimal and value > (least or 0) * noise:
        audit.fault("the plan", f"is called optimal, but its lower bound is only {least or 0}.")
    if plan.guarantee is not None and cost > plan.guarantee * bound * noise:
        audit.fault(
            "the plan", f"its lower bound does not prove its guarantee of {plan.guarantee}."
        )
