"""Tiny problems with any mix of a fleet's rules, and their optima by trying every plan.

Deadheads take the cheapest path, the quickest of those, and a route's last unloading is at the
dump on its cheapest way home or, under a timetable, at any. That is the model which the manual
states.
"""

import itertools
import math
import operator
import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
import road_oracle

import arcroute
from arcroute import ANYWHERE, Atlas, Fleet, Goal, Network, Priority, Problem, Tasks, Turns, Vehicle

FEATURES = (
    "one-way", "turns", "sides", "service speed", "dumps", "refills", "shift", "range", "depots",
    "end", "open", "types", "streets", "deadlines", "beats", "vehicles", "makespan", "unserved",
)  # fmt: skip
BASE = 10**4
"""A path's cost, time and length are the digits of one number in this base."""


def random_problem(seed, features, count=4):
    rng = random.Random(f"{seed} {sorted(features)}")
    network = random_network(rng, features)
    links = rng.choices(range(network.link_count), k=count)
    one_way = np.isinf(network.arc_costs[1::2])
    tasks = Tasks(
        links=links,
        nodes=[-1] * count,
        demands=[rng.randint(1, 4) for _ in links],
        times=[rng.randint(6, 12) for _ in links] if "service speed" in features else None,
        directions=[1 if one_way[link] else rng.choice([-1, 0, 1]) for link in links]
        if "sides" in features
        else None,
        priorities=[rng.choice([-1, 0, 1]) for _ in links]
        if {"deadlines", "unserved"} & features
        else None,
        beats=rng.choices("AB", k=count) if "beats" in features else None,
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
        self.to_node, self.serving, self.passed = map(
            cache, (self.to_node, self.serving, self.passed)
        )
        breaks = problem.fleet.breaks
        self.subsets = [
            s for n in range(len(breaks) + 1) for s in itertools.combinations(breaks, n)
        ]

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
        found = []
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
                found.append((int(arc), float(added + slower * BASE)))
        return found

    def passed(self, clocks, duration, hours=(), binds_start=False, deadline=math.inf):
        """A clock is a time, the work since each rest, and the breaks that have had their hour.
        Any of the breaks may be taken before any step."""
        breaks, found = self.problem.fleet.breaks, set()
        if not (breaks or hours):
            ends = (now + duration for now, _, _ in clocks)
            return frozenset((now, (), frozenset()) for now in ends if now <= deadline)
        for (now, worked, had), own in itertools.product(clocks, self.subsets):
            ready = max([now, *(max(now, (b.between or [0])[0]) + b.length for b in own)])
            for opens, closes in hours or [(0, math.inf)]:
                begins = max(ready, opens)
                ends = begins + duration
                work = tuple(
                    duration + (begins - now < b.length) * done
                    for b, done in zip(breaks, worked, strict=True)
                )
                has = had | {
                    b
                    for b in breaks
                    if b.between and max(now, b.between[0]) + b.length <= min(begins, b.between[1])
                }
                if (
                    (begins if binds_start else ends) <= closes
                    and ends <= deadline
                    and all(done <= b.after for b, done in zip(breaks, work, strict=True))
                    and all(
                        b in has or ends + b.length <= b.between[1] for b in breaks if b.between
                    )
                ):
                    found.add((ends, work, has))
        return frozenset(a for a in found if not any(a != b and is_no_worse(b, a) for b in found))

    def routes(self, depot, demands):
        """The tasks, cost and duration of the routes that keep the rules, but for some that
        another beats in both. `demands` has the tasks that they may serve."""
        problem, vehicle, start = self.problem, self.vehicle, self.vehicle.start or 0
        fleet, tasks, windows = problem.fleet, problem.tasks, problem.windows
        end, visit = vehicle.end_from(depot), (fleet.dump_cost * BASE + fleet.dump_time) * BASE
        first = min(own.start or 0 for own in fleet.vehicles)
        has_timetable, seen = problem.has_timetable, defaultdict(list)

        def drive(clocks, added, less=0):
            return self.passed(clocks, added // BASE % BASE - less) if added < math.inf else ()

        def is_beaten(place, total, clocks):
            """By an earlier start of a route, with the same tasks, that has come to this place."""
            cost, length = total // BASE**2, total % BASE
            for other_cost, other_length, others in seen[place]:
                is_as_short = other_cost <= cost and other_length <= length
                if is_as_short and all(any(is_no_worse(a, b) for a in others) for b in clocks):
                    return True
            seen[place].append((cost, length, clocks))
            return False

        def extend(state, total, clocks, load, done):
            if not clocks or is_beaten((state, load, done), total, clocks):
                return
            for task in demands.keys() - done:
                if load + demands[task] > vehicle.capacity or not (
                    vehicle.serves is None or vehicle.serves[tasks.links[task]]
                ):
                    continue
                rank = -1 if tasks.priorities is None else tasks.priorities[task]
                due = math.inf if rank < 0 else first + problem.goal.priorities[rank].deadline
                hours = (tuple(windows.of(task)), windows.binds_start) if windows else ((), False)
                for arc, added in self.serving(state, task):
                    time = problem.network.times[arc] if tasks.times is None else tasks.times[task]
                    if after := self.passed(drive(clocks, added, time), time, *hours, due):
                        yield from go_on(
                            arc, total + added, after, load + demands[task], done | {task}
                        )

        def go_on(state, total, clocks, load, done):
            unloading = []
            for site, hours in itertools.zip_longest(fleet.dumps, fleet.dump_hours):
                there = self.to_node(state, site)
                after = self.passed(drive(clocks, there), fleet.dump_time, hours)
                unloading.append((("at", site), total + there + visit, after))
            lasts = unloading if unloading and fleet.ends_empty else [(state, total, clocks)]
            homes = [
                (so_far + self.to_node(at, end), drive(own, self.to_node(at, end)))
                for at, so_far, own in lasts
            ]
            homes.sort(key=lambda home: home[0])
            for whole, back in homes if has_timetable else homes[:1]:
                time = min((now for now, _, _ in back), default=math.inf) - start
                if back and time <= vehicle.max_duration and whole % BASE <= vehicle.max_distance:
                    yield done, whole // BASE**2 + vehicle.fixed_cost, time
            yield from extend(state, total, clocks, load, done)
            for site, so_far, after in unloading:
                yield from extend(site, so_far, after, 0, done)

        early = (b for b in fleet.breaks if b.between and b.between[0] + b.length <= start)
        clocks = frozenset([(start, (0,) * len(fleet.breaks), frozenset(early))])
        return set(extend(None if depot == ANYWHERE else ("at", depot), 0, clocks, 0, frozenset()))


def is_no_worse(clock, other):
    return (
        clock[0] <= other[0] and all(map(operator.le, clock[1], other[1])) and clock[2] >= other[2]
    )


def value_of(problem, served, routes, cost, makespan):
    """What the goal compares plans by. Streets left out count by class, and then by length."""
    lesser = problem.network.arc_costs.reshape(-1, 2).min(axis=1)[problem.tasks.links]
    sizes = np.maximum(np.round(10 * lesser / lesser.mean()), 1)
    left_out = ~np.isin(range(len(sizes)), list(served))
    missed = [sizes[left_out & (problem.tasks.priorities == rank)].sum() for rank in (0, 1, -1)]
    return *missed, {"vehicles": routes, "makespan": makespan}.get(problem.goal.minimize, 0), cost


def calendars(problem):
    """For each choice of patterns: the day and the demand of each task, and the tasks that pay for
    a change of days, by group."""
    calendar, demands = problem.calendar, problem.tasks.demands
    if calendar is None:
        yield [None] * len(demands), demands, []
        return
    offsets, length = calendar.cycle.offsets, calendar.cycle.length
    for patterns in itertools.product(*calendar.patterns):
        days, loads = [], list(demands)
        for task, (series, group) in enumerate(zip(calendar.series, calendar.groups, strict=True)):
            own = [day for day in range(len(offsets)) if patterns[group] >> day & 1]
            visit = task - list(calendar.series).index(series)
            days.append(own[visit])
            if calendar.daily_demands is not None:
                gap = (offsets[own[visit]] - offsets[own[visit - 1]]) % length or length
                loads[task] = calendar.daily_demands[task] * gap
        usual = [0] * len(patterns) if calendar.usual is None else calendar.usual
        changed = [group for group, own in enumerate(patterns) if usual[group] & ~own]
        yield days, loads, [set(np.flatnonzero(calendar.groups == group)) for group in changed]


def optimum(problem):
    """None if no plan keeps the rules."""
    beats, everything = problem.tasks.beats, frozenset(range(len(problem.tasks)))
    calendar, vehicles = problem.calendar, problem.fleet.vehicles
    series = calendar.series if calendar else np.arange(len(everything))
    drivers = [Driver(problem, vehicle) for vehicle in vehicles]

    @cache
    def options_of(kind, demands):
        routes = {r for d in vehicles[kind].depots for r in drivers[kind].routes(d, dict(demands))}
        quickest, found = {}, []
        for tasks, cost, time in sorted(routes, key=lambda route: route[1:]):
            if time < quickest.get(tasks, math.inf) and (
                beats is None or len(set(beats[list(tasks)])) == 1
            ):
                quickest[tasks] = time
                found.append((tasks, kind, cost, time))
        return found

    def plans(options, changed, chosen, served):
        is_whole = not set(series[list(served)]) & set(series[list(everything - served)])
        if served == everything or (problem.goal.allow_unserved and is_whole):
            changes = sum(bool(served & group) for group in changed)
            yield value_of(
                problem,
                served,
                max(Counter(vehicles[o[1]].day for o in chosen).values(), default=0),
                sum(o[2] for o in chosen) + (changes and changes * calendar.change_price),
                max((o[3] for o in chosen), default=0),
            )
        used = Counter(option[1] for option in chosen)
        for index, option in enumerate(options):
            tasks, kind = option[:2]
            split = beats is not None and beats[min(tasks)] in set(beats[list(served)])
            if not (tasks & served or split) and used[kind] != vehicles[kind].count:
                yield from plans(options[index + 1 :], changed, [*chosen, option], served | tasks)

    def values():
        for days, demands, changed in calendars(problem):
            options = []
            for kind, vehicle in enumerate(vehicles):
                own = tuple((t, demands[t]) for t in sorted(everything) if days[t] == vehicle.day)
                options += options_of(kind, own)
            yield from plans(options, changed, [], frozenset())

    return min(values(), default=None)


def assert_optimal(problem, iterations):
    """Say whether there is a plan."""
    if arcroute.inspect(problem)["unserved"]:
        return False
    if (best := optimum(problem)) is None:
        causes = r"binds|No vehicle can serve|No plan was found|beats|No path|cannot be kept"
        with pytest.raises(arcroute.PlanError, match=causes) as error:
            arcroute.solve(problem, iterations=500, threads=1)
        assert "bug" not in str(error.value)
        return False
    plan = arcroute.solve(problem, iterations=iterations, threads=1)
    served = {task for route in plan.routes for task in route.tasks}
    price = plan.changed_days * problem.calendar.change_price if plan.changed_days else 0
    cost = plan.cost + plan.penalty + price
    assert value_of(problem, served, plan.vehicles, cost, plan.makespan or 0) == best
    assert (plan.lower_bound or 0) <= plan.cost
    assert plan.guarantee is None or problem.knows_only_capacity
    return True
