"""A problem with whole costs and free turns, as PyVRP solves it.

Each way to serve a task is a client, and a task's clients exclude each other. A dump is a reload
depot, and the last visit to one is part of the way to a route's end.
"""

import math

import numpy as np
import pyvrp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra


def solve(problem, seconds, seed):
    """The cost, or None if PyVRP finds no feasible plan. Building the model is not timed."""
    result = pyvrp.solve(_data(problem), pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False)
    return result.cost() if result.is_feasible() else None


def _data(problem):
    network, fleet, tasks = problem.network, problem.fleet, problem.tasks
    if network.turns_matter or network.times is not None or np.any(tasks.links < 0):
        raise SystemExit("The PyVRP model takes benchmark files with tasks on links only.")
    depots = list(dict.fromkeys(depot for vehicle in fleet.vehicles for depot in vehicle.depots))
    places = [*depots, *fleet.dumps]
    ways = [
        (task, arc) for task, link in enumerate(tasks.links) for arc in (2 * link, 2 * link + 1)
    ]
    owners, arcs = np.array([way for way in ways if network.arc_costs[way[1]] < math.inf]).T

    far = _distances(network)
    exits, entries = np.r_[places, network.arc_heads[arcs]], np.r_[places, network.arc_tails[arcs]]
    serving = network.arc_costs[arcs] if tasks.costs is None else tasks.costs[owners]
    matrix = (
        far[np.ix_(exits, entries)]
        + np.r_[[0] * len(depots), [fleet.dump_cost] * len(fleet.dumps), serving]
    )
    dumps = list(range(len(depots), len(places)))
    for depot in range(len(depots)) if dumps else ():
        matrix[:, depot] = (matrix[:, dumps] + far[list(fleet.dumps), depots[depot]]).min(axis=1)
    np.fill_diagonal(matrix, 0)
    matrix = matrix.astype(np.int64)

    clients = [
        pyvrp.Client(
            len(places) + way, delivery=[int(tasks.demands[task])], required=False, group=int(task)
        )
        for way, task in enumerate(owners)
    ]
    groups = [
        pyvrp.ClientGroup(np.flatnonzero(owners == task).tolist()) for task in range(len(tasks))
    ]
    types = [
        _vehicle_type(problem, v, depots.index(d), dumps) for v in fleet.vehicles for d in v.depots
    ]
    locations = [pyvrp.Location(0, 0) for _ in matrix]
    stops = [pyvrp.Depot(place) for place in range(len(places))]
    return pyvrp.ProblemData(locations, clients, stops, types, [matrix], [matrix], groups)


def _vehicle_type(problem, vehicle, depot, dumps):
    if vehicle.count and len(vehicle.depots) > 1:
        raise SystemExit("PyVRP cannot share a number of vehicles among depots.")
    limits = (
        {"shift_duration": int(vehicle.max_duration)} if vehicle.max_duration < math.inf else {}
    )
    return pyvrp.VehicleType(
        num_available=vehicle.count
        or 2 * math.ceil(problem.tasks.demands.sum() / vehicle.capacity),
        capacity=[int(vehicle.capacity)],
        start_depot=depot,
        end_depot=depot,
        fixed_cost=int(vehicle.fixed_cost),
        reload_depots=dumps,
        **limits,
    )


def _distances(network):
    cheapest = {}
    for arc in np.argsort(-network.arc_costs):
        if network.arc_costs[arc] < math.inf:
            cheapest[network.arc_tails[arc], network.arc_heads[arc]] = network.arc_costs[arc]
    ends = np.array(list(cheapest), dtype=np.int32).T
    return dijkstra(csr_array((list(cheapest.values()), tuple(ends)), (network.node_count,) * 2))
