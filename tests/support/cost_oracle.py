"""Tiny problems with any mix of the options that touch cost, and their optima over all walks.

It searches step by step, and so shares no idea of deadheads, ways or reach with the solver.
"""

import heapq
import itertools
import math
import random
from dataclasses import replace
from functools import cache

import road_oracle

from arcroute import ANYWHERE, Fleet, Goal, Network, Problem, Tasks, Turns, Vehicle

FEATURES = (
    "slopes", "one-way", "dead ends", "service", "service by direction", "sides", "nodes", "thirds",
    "turn costs", "penalties", "bans", "capacity", "count", "fixed", "dumps", "refills", "depots",
    "end", "open start", "open end", "masks", "unserved", "time",
)  # fmt: skip


def random_problem(seed, features):
    rng = random.Random(f"{seed} {sorted(features)}")

    def amounts(items, most=9):
        return [rng.randint(0, most) / (3 if "thirds" in features else 1) for _ in items]

    network = _random_network(rng, features, amounts)
    nodes, links = range(network.node_count), rng.choices(range(network.link_count), k=4)
    spots = [-1, -1, -1, rng.choice(nodes) if "nodes" in features else -1]
    links = [link if spot < 0 else -1 for link, spot in zip(links, spots, strict=True)]
    is_stated = {"service", "service by direction"} & features
    tasks = Tasks(
        links=links,
        nodes=spots,
        demands=[rng.randint(1, 3) for _ in links],
        costs=amounts(links, 14) if is_stated else None,
        back_costs=amounts(links, 14) if "service by direction" in features else None,
        directions=rng.choices([-1, 0, 0, 1], k=4) if "sides" in features else None,
    )

    def mask():
        return [rng.random() < 0.85 for _ in network.costs] if "masks" in features else None

    depots = rng.sample(nodes, 1 + ("depots" in features))
    vehicle = Vehicle(
        depots=(ANYWHERE,) if "open start" in features else tuple(depots),
        end=ANYWHERE
        if "open end" in features
        else rng.choice(nodes)
        if "end" in features
        else None,
        capacity=rng.randint(3, 7) if "capacity" in features else math.inf,
        count=rng.randint(1, 2) if "count" in features else None,
        fixed_cost=amounts([0])[0] if "fixed" in features else 0,
        uses=mask(),
        serves=mask(),
    )
    fleet = Fleet(
        vehicles=(vehicle,),
        dumps=tuple(rng.sample(nodes, rng.randint(1, 2)))
        if {"dumps", "refills"} & features
        else (),
        dump_cost=amounts([0], 4)[0],
        ends_empty="refills" not in features,
    )
    goal = Goal(
        minimize="time" if "time" in features else "distance", allow_unserved="unserved" in features
    )
    return Problem(network=network, tasks=tasks, fleet=fleet, goal=goal)


def _random_network(rng, features, amounts):
    size = rng.randint(3, 5)
    pairs = [(node, (node + 1) % size) for node in range(size)]
    pairs += [(rng.randrange(size), rng.randrange(size)), (rng.randrange(size), size)]
    first_stub = len(pairs)
    for node in range(size + 1, size + 4) if "dead ends" in features else ():
        pairs.append((rng.randrange(node), node)[:: rng.choice([1, -1])])
    costs = amounts(pairs)
    back = amounts(pairs) if "slopes" in features else costs
    closed = 0.4 * ("one-way" in features)
    tails, heads = zip(*pairs, strict=True)
    network = Network(
        node_ids=range(max(*tails, *heads) + 1),
        tails=tails,
        heads=heads,
        costs=costs,
        back_costs=[
            math.inf if link >= first_stub or rng.random() < closed else cost
            for link, cost in enumerate(back)
        ],
    )
    if not {"turn costs", "penalties", "bans"} & features:
        return network
    banned = 0.15 * ("bans" in features)
    allowed = [turn for turn in road_oracle.all_turns(network) if rng.random() >= banned]
    runs = [(a, b, d) for a, b in allowed for c, d in allowed if b == c]
    penalised = [run for run in runs if "penalties" in features and rng.random() < 0.15]
    turns = Turns(
        from_arcs=[a for a, _ in allowed],
        to_arcs=[b for _, b in allowed],
        costs=amounts(allowed, 3 * ("turn costs" in features)),
        penalties=[6 * (a == b ^ 1 and "penalties" in features) for a, b in allowed],
        bends=[rng.randrange(2) for _ in allowed],
        banned_paths=tuple(run for run in runs if rng.random() < banned / 2),
        penalised_paths=dict(zip(penalised, amounts(penalised), strict=True)),
    )
    return replace(network, turns=turns)


def routes(problem, with_penalties):
    """The least cost of a route for each set of tasks that one can serve."""
    best = {}
    (vehicle,) = problem.fleet.vehicles
    for depot in vehicle.depots:
        end, steps = vehicle.end_from(depot), _stepper(problem, with_penalties)
        starts = range(problem.network.node_count) if depot == ANYWHERE else [depot]
        queue, seen = [(vehicle.fixed_cost, (node, (), 0, 0)) for node in starts], set()
        while queue:
            cost, state = heapq.heappop(queue)
            if state in seen:
                continue
            seen.add(state)
            node, _, done, load = state
            is_laden = load and problem.fleet.dumps and problem.fleet.ends_empty
            if end in (node, ANYWHERE) and not is_laden:
                best[done] = min(cost, best.get(done, cost))
            for added, following in steps(*state):
                if following[3] <= vehicle.capacity and following not in seen:
                    heapq.heappush(queue, (cost + added, following))
    return {frozenset(t for t in range(4) if done >> t & 1): cost for done, cost in best.items()}


def _stepper(problem, with_penalties):
    """A state is the node, the last two arcs, the tasks done as bits, and the load."""
    fleet, tasks, turns = problem.fleet, problem.tasks, problem.network.turns
    (vehicle,), arcs = fleet.vehicles, road_oracle.arcs_of(problem.network)
    links, nodes, demands = tasks.links.tolist(), tasks.nodes.tolist(), tasks.demands.tolist()
    if turns is not None:
        pairs = zip(turns.from_arcs.tolist(), turns.to_arcs.tolist(), strict=True)
        prices = dict(zip(pairs, turns.costs + with_penalties * turns.penalties, strict=True))

    @cache
    def moves(node, behind):
        found = []
        for arc, (tail, head, cost) in arcs.items():
            driven, price = (*behind, arc) if turns else (), 0
            if tail != node or not (vehicle.uses is None or vehicle.uses[arc // 2]):
                continue
            if len(driven) > 1:
                if driven[-2:] not in prices or driven in turns.banned_paths:
                    continue
                price = prices[driven[-2:]] + with_penalties * turns.penalised_paths.get(driven, 0)
            found.append((price + cost, int(head), driven[-2:], None))
            stated = tasks.back_costs if arc % 2 and tasks.back_costs is not None else tasks.costs
            for task in (task for task, link in enumerate(links) if link == arc // 2):
                side = 0 if tasks.directions is None else tasks.directions[task]
                may = vehicle.serves is None or vehicle.serves[arc // 2]
                if may and side in (0, -1 if arc % 2 else 1):
                    serving = cost if stated is None else stated[task]
                    found.append((price + serving, int(head), driven[-2:], task))
        for task in (task for task, spot in enumerate(nodes) if spot == node):
            found.append((0 if tasks.costs is None else tasks.costs[task], node, behind, task))
        return found

    def steps(node, behind, done, load):
        for cost, there, driven, task in moves(node, behind):
            if task is None:
                yield cost, (there, driven, done, load)
            elif not done >> task & 1:
                yield cost, (there, driven, done | 1 << task, load + demands[task])
        if node in fleet.dumps and load:
            yield fleet.dump_cost, (node, (), done, 0)

    return steps


def optimum(costs, tasks, most):
    """Of serving just these tasks with at most so many routes; infinite if none can."""
    if not tasks or not most:
        return math.inf if tasks else 0
    first, *others = sorted(tasks)
    parts = (
        frozenset((first, *some))
        for size in range(len(tasks))
        for some in itertools.combinations(others, size)
    )
    return min(costs.get(p, math.inf) + optimum(costs, tasks - p, most - 1) for p in parts)
