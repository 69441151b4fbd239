"""Tiny jobs with every rule of a fleet, and the least cost, routes and makespan over all walks.

Unlike the solver's, a deadhead here may be any walk, as the checker allows. Turn rules, deadlines
and the streets of a type are left out: they only take plans away, so a bound has less room here.
"""

import heapq
import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache

import cost_oracle
import road_oracle

from arcroute import ANYWHERE, Atlas, Priority

FEATURES = (
    *(name for name in cost_oracle.FEATURES if name != "time"),
    "speeds", "service times", "shift", "range", "types", "beats", "deadlines",
    "weightless",
)  # fmt: skip
GOALS = "distance", "vehicles", "makespan"
NOISE = 1e-9


def random_job(seed, features=None):
    rng = random.Random(seed)
    if features is None:
        share = rng.choice([0.1, 0.25, 0.5])
        often = {"shift", "dumps", "capacity", "speeds"}
        features = {name for name in FEATURES if rng.random() < (0.5 if name in often else share)}
    problem = cost_oracle.random_problem(seed, frozenset(features))
    network, tasks, fleet, goal = problem.network, problem.tasks, problem.fleet, problem.goal
    links, nodes = range(network.link_count), range(network.node_count)

    def amounts(count, most):
        return [rng.randint(0, most) / (3 if "thirds" in features else 1) for _ in range(count)]

    def limit(name, low, high):
        return (
            rng.randint(low, high) / (3 if "thirds" in features else 1)
            if name in features
            else math.inf
        )

    if "speeds" in features:
        atlas = Atlas(links=links, lengths=amounts(len(links), 6))
        network = replace(network, times=amounts(2 * len(links), 6), atlas=atlas)
    if "service times" in features:
        tasks = replace(tasks, times=amounts(4, 16), back_times=rng.choice([None, amounts(4, 16)]))
    if "weightless" in features:
        tasks = replace(tasks, demands=tasks.demands * rng.choices([0, 1], k=4))
    if "beats" in features:
        tasks = replace(tasks, beats=rng.choices("ABC", k=4))
    if "deadlines" in features:
        tasks = replace(tasks, priorities=rng.choices([-1, 0], k=4))
        goal = replace(goal, priorities=(Priority("A", 40),))
    vehicles = list(fleet.vehicles)
    if "types" in features:
        place = [*nodes, *[ANYWHERE] * bool({"open start", "open end"} & features)]
        vehicles.append(
            replace(
                vehicles[0],
                depots=(rng.choice(place),),
                end=rng.choice([None, rng.choice(place)]),
                capacity=rng.choice([3, 5, math.inf]),
                count=rng.choice([1, 2, None]),
                fixed_cost=amounts(1, 9)[0],
            )
        )
    goal = replace(goal, minimize=rng.choice(GOALS))
    vehicles = [
        replace(
            vehicle,
            max_duration=limit("shift", 12, 40),
            max_distance=limit("range", 12, 35),
            count=vehicle.count or (rng.randint(1, 3) if goal.minimize == "makespan" else None),
        )
        for vehicle in vehicles
    ]
    fleet = replace(fleet, vehicles=tuple(vehicles), dump_time=amounts(1, 5)[0])
    return replace(problem, network=network, tasks=tasks, fleet=fleet, goal=goal)


def _moves(problem):
    """From each node: where to, the task served or None, and the cost, time and distance."""
    network, tasks, moves = problem.network, problem.tasks, defaultdict(list)

    def stated(forth, back, task, arc, otherwise):
        own = back if arc % 2 and back is not None else forth
        return otherwise if own is None else float(own[task])

    def serving(task, arc, cost, time, length):
        cost = stated(tasks.costs, tasks.back_costs, task, arc, cost)
        time = cost if network.times is None else time
        return cost, stated(tasks.times, tasks.back_times, task, arc, time), length

    for arc, (tail, head, cost) in road_oracle.arcs_of(network).items():
        time = cost if network.times is None else network.times[arc]
        length = cost if network.atlas is None else network.atlas.lengths[arc // 2]
        driving = float(cost), float(time), float(length)
        moves[tail].append((int(head), None, driving))
        for task, link in enumerate(tasks.links):
            side = 0 if tasks.directions is None else tasks.directions[task]
            if link == arc // 2 and side in (0, -1 if arc % 2 else 1):
                moves[tail].append((int(head), task, serving(task, arc, *driving)))
    for task, node in enumerate(tasks.nodes.tolist()):
        moves[node].append((node, task, serving(task, 0, 0, 0, 0)))
    return moves


def _routes(problem, vehicle, depot):
    """The tasks, cost and time of each route that no other beats in cost, time and distance."""
    fleet, demands, moves = problem.fleet, problem.tasks.demands.tolist(), _moves(problem)
    starts = range(problem.network.node_count) if depot == ANYWHERE else [depot]
    queue = [((vehicle.fixed_cost, 0, 0), (node, (), 0, False)) for node in starts]
    seen = defaultdict(list)
    while queue:
        (cost, time, length), state = heapq.heappop(queue)
        node, done, load, has_served = state
        if any(t <= time + NOISE and d <= length + NOISE for t, d in seen[state]):
            continue
        seen[state].append((time, length))
        is_laden = has_served and fleet.dumps and fleet.ends_empty
        if vehicle.end_from(depot) in (node, ANYWHERE) and not is_laden:
            yield frozenset(done), cost, time
        steps = [((node, done, 0, False), (fleet.dump_cost, fleet.dump_time, 0))] * (
            node in fleet.dumps
        )
        for there, task, added in moves[node]:
            if task is None:
                steps.append(((there, done, load, has_served), added))
            elif task not in done and load + demands[task] <= vehicle.capacity:
                more = tuple(sorted((*done, task)))
                steps.append(((there, more, load + demands[task], True), added))
        for following, added in steps:
            far = length + added[2] if vehicle.max_distance < math.inf else 0
            if (
                time + added[1] <= vehicle.max_duration + NOISE
                and far <= vehicle.max_distance + NOISE
            ):
                heapq.heappush(queue, ((cost + added[0], time + added[1], far), following))


def optima(problem):
    """A function of the tasks to serve and the most routes, which gives the least cost, routes
    and makespan, each by itself. They are infinite where there is no plan."""
    beats, best = problem.tasks.beats, {}
    for kind, vehicle in enumerate(problem.fleet.vehicles):
        for tasks, cost, time in itertools.chain(
            *(_routes(problem, vehicle, d) for d in vehicle.depots)
        ):
            best[tasks, kind] = tuple(map(min, best.get((tasks, kind), (cost, time)), (cost, time)))

    @cache
    def least(tasks, most, counts=tuple(v.count or 4 for v in problem.fleet.vehicles)):
        if not tasks:
            return 0, 0, 0
        found = [(math.inf,) * 3]
        for (own, kind), (cost, time) in best.items():
            is_beat = beats is None or own == {t for t in tasks if beats[t] == beats[min(tasks)]}
            if min(tasks) in own and own <= tasks and is_beat and most and counts[kind]:
                left = tuple(count - (k == kind) for k, count in enumerate(counts))
                rest = least(tasks - own, most - 1, left)
                found.append((cost + rest[0], 1 + rest[1], max(time, rest[2])))
        return tuple(map(min, zip(*found, strict=True)))

    return least
