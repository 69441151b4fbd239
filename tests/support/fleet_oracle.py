"""Tiny problems with any mix of a fleet's rules, and their optima by trying every plan.

Deadheads take the cheapest path, the quickest of those, and a route's last unloading is at the
dump on its cheapest way home. That is the model which the manual states.
"""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import road_oracle

from arcroute import ANYWHERE, Atlas, Fleet, Goal, Network, Priority, Problem, Tasks, Turns, Vehicle

FEATURES = (
    "one-way", "turns", "sides", "service speed", "dumps", "refills", "shift", "range", "depots",
    "end", "open", "types", "streets", "deadlines", "beats", "vehicles", "makespan", "unserved",
)  # fmt: skip
BASE = 10**4
"""A path's cost, time and length are the digits of one number in this base."""


def random_problem(seed, features):
    rng = random.Random(f"{seed} {sorted(features)}")
    network = random_network(rng, features)
    links = rng.choices(range(network.link_count), k=4)
    one_way = np.isinf(network.arc_costs[1::2])
    tasks = Tasks(
        links=links,
        nodes=[-1] * 4,
        demands=[rng.randint(1, 4) for _ in links],
        times=[rng.randint(6, 12) for _ in links] if "service speed" in features else None,
        directions=[1 if one_way[link] else rng.choice([-1, 0, 1]) for link in links]
        if "sides" in features
        else None,
        priorities=[rng.choice([-1, 0, 1]) for _ in links]
        if {"deadlines", "unserved"} & features
        else None,
        beats=rng.choices("AB", k=4) if "beats" in features else None,
    )
    deadlines = (
        (rng.randint(10, 25), rng.randint(20, 40)) if "deadlines" in features else (math.inf,) * 2
    )
    goal = Goal(
        minimize=next((name for name in ("vehicles", "makespan") if name in features), "distance"),
        priorities=tuple(map(Priority, "AB", deadlines)) if tasks.priorities is not None else (),
        allow_unserved="unserved" in features,
    )
    nodes = range(network.node_count)
    fleet = Fleet(
        vehicles=tuple(
            random_vehicle(rng, network, features)
            for _ in range(1 + bool({"types", "streets"} & features))
        ),
        dumps=tuple(rng.sample(nodes, 2)) if {"dumps", "refills"} & features else (),
        dump_time=rng.randint(0, 4),
        dump_cost=rng.randint(0, 2),
        ends_empty="refills" not in features,
    )
    return Problem(network=network, tasks=tasks, fleet=fleet, goal=goal)


def random_network(rng, features):
    size = rng.randint(4, 6)
    pairs = [(node, (node + 1) % size) for node in range(size)] + [
        tuple(rng.sample(range(size), 2)) for _ in range(2)
    ]
    costs = [rng.randint(1, 6) for _ in pairs]
    tails, heads = zip(*pairs, strict=True)
    network = Network(
        node_ids=range(size),
        tails=tails,
        heads=heads,
        costs=costs,
        back_costs=[rng.choice([cost, cost + 1, math.inf]) for cost in costs]
        if "one-way" in features
        else None,
        times=[rng.randint(1, 6) for _ in pairs * 2],
        atlas=Atlas(links=range(len(pairs)), lengths=[rng.randint(1, 6) for _ in pairs]),
    )
    if "turns" not in features:
        return network
    allowed = [turn for turn in road_oracle.all_turns(network) if rng.random() < 0.93]
    zeros = [0] * len(allowed)
    from_arcs, to_arcs = zip(*allowed, strict=True)
    penalties = [4 * (a == b ^ 1) for a, b in allowed]
    return replace(
        network,
        turns=Turns(
            from_arcs=from_arcs, to_arcs=to_arcs, costs=zeros, penalties=penalties, bends=zeros
        ),
    )


def random_vehicle(rng, network, features):
    nodes = range(network.node_count)

    def some_links():
        return (
            [rng.random() < 0.85 for _ in range(network.link_count)]
            if "streets" in features
            else None
        )

    depots, end = (
        rng.sample(nodes, 1 + ("depots" in features)),
        rng.choice(nodes) if "end" in features else None,
    )
    if "open" in features:
        depots, end = rng.choice([([ANYWHERE], end), (depots, ANYWHERE)])
    return Vehicle(
        depots=tuple(depots),
        end=end,
        count=1
        if "unserved" in features
        else rng.randint(1, 3)
        if {"types", "makespan"} & features
        else None,
        capacity=rng.randint(7, 12) if {"beats", "makespan"} & features else rng.randint(4, 8),
        max_duration=rng.randint(18, 45) if "shift" in features else math.inf,
        max_distance=rng.randint(15, 35) if "range" in features else math.inf,
        fixed_cost=rng.randint(0, 9) if "types" in features else 0,
        uses=some_links(),
        serves=some_links(),
    )


class Driver:
    """Every route of one vehicle. A state is ("at", node), where it may turn freely, or an arc."""

    def __init__(self, problem, vehicle):
        self.problem, self.vehicle, network = problem, vehicle, problem.network
        arcs = {
            a: v
            for a, v in road_oracle.arcs_of(network).items()
            if vehicle.uses is None or vehicle.uses[a // 2]
        }
        self.arcs, self.graph = arcs, nx.DiGraph()
        self.graph.add_nodes_from(("at", node) for node in range(network.node_count))
        penalties = dict.fromkeys(road_oracle.all_turns(network), 0)
        if turns := network.turns:
            penalties = dict(
                zip(
                    zip(turns.from_arcs.tolist(), turns.to_arcs.tolist(), strict=True),
                    turns.penalties,
                    strict=True,
                )
            )
        moves = [(("at", tail), arc, 0) for arc, (tail, *_) in arcs.items()]
        moves += [
            (a, b, penalty) for (a, b), penalty in penalties.items() if a in arcs and b in arcs
        ]
        for before, arc, penalty in moves:
            weight = (
                (arcs[arc][2] + penalty) * BASE + network.times[arc]
            ) * BASE + network.atlas.lengths[arc // 2]
            self.graph.add_edge(before, arc, weight=int(weight))
        self.far = dict(nx.all_pairs_dijkstra_path_length(self.graph))
        self.to_node = cache(self.to_node)

    def to_node(self, state, node):
        there = (
            d
            for s, d in self.far[state].items()
            if s == ("at", node) or (s in self.arcs and self.arcs[s][1] == node)
        )
        return 0 if node == ANYWHERE else min(there, default=math.inf)

    def serving(self, state, task):
        """Each arc on which a task can be served next, and what that adds."""
        tasks, link = self.problem.tasks, self.problem.tasks.links[task]
        for arc in {2 * link, 2 * link + 1} & self.arcs.keys():
            if tasks.directions is None or tasks.directions[task] in (0, -1 if arc % 2 else 1):
                far = self.far[("at", self.arcs[arc][0]) if state is None else state]
                added = min(
                    far.get(s, math.inf) + self.graph[s][arc]["weight"]
                    for s in self.graph.pred[arc]
                )
                slower = (
                    0
                    if tasks.times is None
                    else tasks.times[task] - self.problem.network.times[arc]
                )
                yield arc, added + slower * BASE

    def routes(self, depot):
        """The tasks, cost and duration of each route that keeps the rules."""
        fleet, vehicle, tasks = self.problem.fleet, self.vehicle, self.problem.tasks
        end, visit = vehicle.end_from(depot), (fleet.dump_cost * BASE + fleet.dump_time) * BASE

        def extend(state, total, load, done):
            for task in set(range(len(tasks))) - done:
                if load + tasks.demands[task] > vehicle.capacity or not (
                    vehicle.serves is None or vehicle.serves[tasks.links[task]]
                ):
                    continue
                rank = -1 if tasks.priorities is None else tasks.priorities[task]
                deadline = math.inf if rank < 0 else self.problem.goal.priorities[rank].deadline
                for arc, added in self.serving(state, task):
                    if added < math.inf and (total + added) // BASE % BASE <= deadline:
                        yield from go_on(
                            arc, total + added, load + tasks.demands[task], done | {task}
                        )

        def go_on(state, total, load, done):
            unloading = [(("at", site), self.to_node(state, site) + visit) for site in fleet.dumps]
            home = self.to_node(state, end)
            if unloading and fleet.ends_empty:
                home = min(added + self.to_node(site, end) for site, added in unloading)
            if home < math.inf:
                cost, time, length = (
                    (total + home) // BASE**2,
                    (total + home) // BASE % BASE,
                    (total + home) % BASE,
                )
                if time <= vehicle.max_duration and length <= vehicle.max_distance:
                    yield done, cost + vehicle.fixed_cost, time
            yield from extend(state, total, load, done)
            for site, added in unloading:
                if added < math.inf:
                    yield from extend(site, total + added, 0, done)

        return set(extend(None if depot == ANYWHERE else ("at", depot), 0, 0, frozenset()))


def value_of(problem, served, routes, cost, makespan):
    """What the goal compares plans by. Streets left out count by class, and then by length."""
    lesser = problem.network.arc_costs.reshape(-1, 2).min(axis=1)[problem.tasks.links]
    sizes = np.maximum(np.round(10 * lesser / lesser.mean()), 1)
    left_out = ~np.isin(range(len(sizes)), list(served))
    missed = [sizes[left_out & (problem.tasks.priorities == rank)].sum() for rank in (0, 1, -1)]
    return *missed, {"vehicles": routes, "makespan": makespan}.get(problem.goal.minimize, 0), cost


def optimum(problem):
    """None if no plan keeps the rules."""
    beats, everything = problem.tasks.beats, frozenset(range(len(problem.tasks)))
    options = []
    for kind, vehicle in enumerate(problem.fleet.vehicles):
        driver = Driver(problem, vehicle)
        routes = sorted(
            {route for depot in vehicle.depots for route in driver.routes(depot)},
            key=lambda r: r[1:],
        )
        quickest = {}
        for tasks, cost, time in routes:
            if time < quickest.get(tasks, math.inf) and (
                beats is None or len(set(beats[list(tasks)])) == 1
            ):
                quickest[tasks] = time
                options.append((tasks, kind, cost, time))

    def plans(chosen, served, first):
        if served == everything or problem.goal.allow_unserved:
            yield value_of(
                problem,
                served,
                len(chosen),
                sum(o[2] for o in chosen),
                max((o[3] for o in chosen), default=0),
            )
        used = Counter(option[1] for option in chosen)
        for index, option in itertools.islice(enumerate(options), first, None):
            tasks, kind = option[:2]
            split = beats is not None and beats[min(tasks)] in set(beats[list(served)])
            if not (tasks & served or split) and used[kind] != problem.fleet.vehicles[kind].count:
                yield from plans([*chosen, option], served | tasks, index + 1)

    return min(plans([], frozenset(), 0), default=None)
