"""Random problems, and answers to them that owe nothing to arcroute."""

import itertools
import math
import random

import networkx as nx
import numpy as np


def random_edges(seed, *, tasks=None, demands=(1, 1), costs=(0, 1, 2, 3, 5, 8, 13, 40)):
    """A connected multigraph on nodes from 0, with loops, zero costs and dear edges."""
    rng = random.Random(seed)
    size = rng.randint(2, 9)
    pairs = [(node, rng.randrange(node)) for node in range(1, size)]
    count = tasks or rng.randint(1, 7)
    extra = max(rng.randint(0, 6), count - len(pairs))
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(extra)]
    required = rng.sample(range(len(pairs)), count)
    return [
        (u, v, rng.choice(costs), rng.randint(*demands) if index in required else 0)
        for index, (u, v) in enumerate(pairs)
    ]


def grid_edges(side, seed=0, *, required=0.7, costs=(20, 100)):
    rng = random.Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    return [
        (u, v, rng.randint(*costs), rng.randint(1, 9) if rng.random() < required else 0)
        for u, v in grid.edges
    ]


def distances(edges):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(edge[:3] for edge in edges)
    return dict(nx.all_pairs_dijkstra_path_length(graph))


def tasks_of(edges):
    return [edge for edge in edges if edge[3]]


def optimum(edges, capacity=math.inf, depot=0):
    distance = distances(edges)
    tasks = [([(u, v, cost), (v, u, cost)], demand) for u, v, cost, demand in tasks_of(edges)]
    return optimum_of_ways(tasks, distance, capacity, depot, depot)


def optimum_of_ways(tasks, distance, capacity, start, end):
    """Held and Karp's recursion for each set of tasks, then the best partition into sets.

    A task is a list of ways, each (entry, exit, cost), and a demand.
    """
    subsets = range(1 << len(tasks))
    places = list(dict.fromkeys([start, *(exit for ways, _ in tasks for _, exit, _ in ways)]))
    steps = np.full((len(tasks), len(places), len(places)), math.inf)
    for step, (ways, _) in zip(steps, tasks, strict=True):
        for entry, exit, cost in ways:
            there = step[:, places.index(exit)]
            np.minimum(there, [distance[here][entry] + cost for here in places], out=there)
    ending, bits = np.full((len(subsets), len(places)), math.inf), 1 << np.arange(len(tasks))
    ending[0, 0] = 0
    for subset in subsets[1:]:
        lasts = np.flatnonzero(subset & bits)
        ending[subset] = (ending[subset ^ bits[lasts], :, None] + steps[lasts]).min(axis=(0, 1))
    totals = (ending + [distance[here][end] for here in places]).min(axis=1).tolist()

    def route(subset):
        if sum(task[1] for index, task in enumerate(tasks) if subset >> index & 1) > capacity:
            return math.inf
        return totals[subset]

    best = [route(subset) for subset in subsets]
    for subset in subsets:
        part = subset
        while part := (part - 1) & subset:
            best[subset] = min(best[subset], best[part] + best[subset ^ part])
    return best[-1]


def route_cost(steps, distance, depot=0):
    """Of serving each (start, end, cost) in order."""
    here, total = depot, 0
    for start, end, cost in steps:
        here, total = end, total + distance[here][start] + cost
    return total + distance[here][depot]


def t_join_cost(edges, terminals):
    distance = distances(edges)
    closure = nx.Graph()
    closure.add_weighted_edges_from(
        (a, b, distance[a][b]) for a, b in itertools.combinations(terminals, 2) if b in distance[a]
    )
    return sum(distance[a][b] for a, b in nx.min_weight_matching(closure))


def odd_nodes(edges):
    return [node for node, degree in nx.MultiGraph([e[:2] for e in edges]).degree if degree % 2]


def spanning_tree_cost(edges, depot=0):
    """The paper's MST, on the dense metric closure."""
    distance, tasks = distances(edges), tasks_of(edges)
    closure = nx.complete_graph({depot, *(node for task in tasks for node in task[:2])})
    for a, b in closure.edges:
        closure[a][b]["weight"] = distance[a][b]
    closure.add_weighted_edges_from((u, v, 0) for u, v, *_ in tasks)
    return sum(task[2] for task in tasks) + nx.minimum_spanning_tree(closure).size("weight")
