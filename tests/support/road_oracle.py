"""Random problems with one-way links and turn rules, and their optima by brute force."""

import itertools
import math
import random

import networkx as nx
import oracle

from arcroute import Fleet, Network, Problem, Tasks, Turns


def random_network(rng, *, turns, penalised=False):
    size = rng.randint(3, 6)
    pairs = [(node, (node + 1) % size) for node in range(size)]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, 4))]
    costs = [rng.randint(1, 9) for _ in pairs]
    back = [rng.choice([cost, cost, math.inf, rng.randint(1, 9)]) for cost in costs]
    tails, heads = zip(*pairs, strict=True)
    links = {
        "node_ids": range(size),
        "tails": tails,
        "heads": heads,
        "costs": costs,
        "back_costs": back,
    }
    if not turns:
        return Network(**links)
    allowed = [pair for pair in all_turns(Network(**links)) if rng.random() < 0.85]
    paths = [(a, b, d) for a, b in allowed for c, d in allowed if b == c and rng.random() < 0.08]
    from_arcs, to_arcs = zip(*allowed, strict=True)
    runs = [(a, b, d) for a, b in allowed for c, d in allowed if b == c] if penalised else []
    rules = Turns(
        from_arcs=from_arcs,
        to_arcs=to_arcs,
        costs=[rng.choice([0, 0, 2]) for _ in allowed],
        penalties=[5 * (a == b ^ 1) for a, b in allowed],
        bends=[rng.randrange(2) for _ in allowed],
        banned_paths=tuple(paths),
        penalised_paths={run: rng.choice([0, 3, 4.5, 20]) for run in runs if rng.random() < 0.4},
    )
    return Network(**links, turns=rules)


def random_problem(seed, *, turns, penalised=False):
    rng = random.Random(seed)
    network = random_network(rng, turns=turns, penalised=penalised)
    links = rng.sample(range(network.link_count), rng.randint(2, 4))
    nodes = rng.sample(range(network.node_count), rng.randint(0, 2))
    tasks = Tasks(
        links=links + [-1] * len(nodes),
        nodes=[-1] * len(links) + nodes,
        demands=[rng.randint(1, 3) for _ in links + nodes],
    )
    fleet = Fleet.of(0, capacity=rng.randint(3, 8), fixed_cost=rng.choice([0, 7]))
    return Problem(network=network, tasks=tasks, fleet=fleet)


def arcs_of(network):
    """Each open arc's tail, head and cost."""
    found = {}
    back = network.costs if network.back_costs is None else network.back_costs
    for link, (u, v) in enumerate(zip(network.tails, network.heads, strict=True)):
        found[2 * link], found[2 * link + 1] = (u, v, network.costs[link]), (v, u, back[link])
    return {arc: facts for arc, facts in found.items() if facts[2] < math.inf}


def all_turns(network):
    arcs = arcs_of(network)
    return [(a, b) for a, b in itertools.product(arcs, repeat=2) if arcs[a][1] == arcs[b][0]]


def history_graph(network, depot):
    """A state is the last two arcs driven. Each edge drives one more, with its turn's price."""
    arcs, turns = arcs_of(network), network.turns
    prices = dict.fromkeys(all_turns(network), 0)
    if turns is not None:
        pairs = zip(turns.from_arcs, turns.to_arcs, strict=True)
        prices = dict(zip(pairs, turns.costs + turns.penalties, strict=True))
    graph = nx.DiGraph()
    graph.add_node("depot")
    for arc in arcs:
        if arcs[arc][0] == depot:
            graph.add_edge("depot", (None, arc), weight=arcs[arc][2])
    for earlier, (before, after) in itertools.product([None, *arcs], prices):
        possible = earlier is None or (earlier, before) in prices
        if possible and not (turns and (earlier, before, after) in turns.banned_paths):
            price = prices[before, after] + arcs[after][2]
            price += turns.penalised_paths.get((earlier, before, after), 0) if turns else 0
            graph.add_edge((earlier, before), (before, after), weight=price)
    return graph


def optimum(problem):
    """The least cost with penalties, and the tasks that cannot be served."""
    network, depot = problem.network, problem.fleet.depot
    arcs, graph = arcs_of(network), history_graph(network, depot)
    nodes = {state: int(depot if state == "depot" else arcs[state[1]][1]) for state in graph}
    distance, fixed_cost = {}, problem.fleet.vehicles[0].fixed_cost
    for source, row in zip(graph, nx.floyd_warshall_numpy(graph).tolist(), strict=True):
        distance[source] = lengths = dict(zip(graph, row, strict=True))
        lengths["home"] = min(lengths[s] for s in graph if nodes[s] == depot) + fixed_cost

    tasks, left_out = [], []
    for task, (link, node) in enumerate(zip(problem.tasks.links, problem.tasks.nodes, strict=True)):
        ways = [(a, b, w) for a, b, w in graph.edges(data="weight") if b[1] // 2 == link]
        ways += [(s, s, 0) for s in graph if nodes[s] == node]
        ways = [w for w in ways if distance["depot"][w[0]] + distance[w[1]]["home"] < math.inf]
        if ways:
            tasks.append((ways, problem.tasks.demands[task]))
        else:
            left_out.append(task)
    cost = (
        oracle.optimum_of_ways(tasks, distance, problem.fleet.capacity, "depot", "home")
        if tasks
        else 0
    )
    return cost, left_out
