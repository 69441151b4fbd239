"""The exact cases in which a vehicle serves one task, or two."""

from collections import defaultdict

import numpy as np

from arcroute.model.arrays import ints
from arcroute.solver.graph.graph import Graph
from arcroute.solver.graph.tjoin import t_join
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes


def single_trips(instance: Instance) -> Routes:
    """k = 1: a route for each task."""
    return list(2 * np.arange(len(instance)).reshape(-1, 1))


def paired_trips(instance: Instance) -> Routes:
    """k = 2: a minimum-cost matching of the tasks.

    Each task gets a node, joined to the exit of each of its ways at the cost of driving from the
    depot and serving it. A path between two such nodes is then a route that serves both tasks,
    and a path to the depot serves one. So the matching is a T-join on a sparse graph.
    """
    graph, tasks = instance.graph, len(instance)
    task_nodes = graph.size + np.arange(tasks)
    approaches = instance.depot_distances[instance.entries] + np.repeat(instance.required.costs, 2)
    ways = Graph(graph.size + tasks, np.repeat(task_nodes, 2), instance.exits, approaches)
    extended = ways + graph
    terminals = np.arange(extended.size) >= graph.size
    terminals[instance.depot] = tasks % 2
    join = t_join(extended, terminals)

    neighbours = defaultdict(list)
    for edge, tail, head in zip(
        join.edges.tolist(),
        extended.tails[join.edges].tolist(),
        extended.heads[join.edges].tolist(),
        strict=True,
    ):
        neighbours[tail].append((edge, head))
        neighbours[head].append((edge, tail))

    # A task's node has two edges, so in the join it has one: no path passes through it.
    routes, used = [], set()
    for node in task_nodes.tolist():
        path = []
        while neighbours[node]:
            edge, other = neighbours[node].pop()
            if edge not in used:
                used.add(edge)
                path.append(edge)
                node = other
        if path:
            paired = node >= graph.size
            routes.append(ints([path[0], path[-1] ^ 1] if paired else path[:1]))
    return routes
