"""A problem with whole costs and free turns, as PyVRP solves it. `solvers.py` runs this.

Each way to serve a task is a client, and a task's clients exclude each other. A dump is a reload
depot, and the last visit to one is part of the way to a route's end.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np
import pyvrp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import arcroute
from arcroute.cli.arguments import given_options, parse_arguments


def main():
    """Reading the file and building the model count towards the time."""
    began, (seconds, seed, *words) = time.monotonic(), sys.argv[1:]
    problem = arcroute.read(words[0], **given_options(parse_arguments(["solve", *words])))
    best = 2**62
    with Path("progress.csv").open("w") as log:
        print("elapsed_time,cost", file=log)

        def stops(cost):
            nonlocal best
            now = time.monotonic() - began
            if cost < best:
                print(now, best := cost, sep=",", file=log, flush=True)
            return now >= float(seconds)

        result = pyvrp.solve(_data(problem), stops, int(seed), collect_stats=False)
    if result.is_feasible() and problem.knows_only_capacity:
        Path("plan.sol").write_text(_dimacs(problem, result))


def _depots(fleet):
    return list(dict.fromkeys(depot for vehicle in fleet.vehicles for depot in vehicle.depots))


def _ways(problem):
    """The task and the arc of each client."""
    links, costs = problem.tasks.links, problem.network.arc_costs
    ways = [(task, arc) for task, link in enumerate(links) for arc in (2 * link, 2 * link + 1)]
    return np.array([way for way in ways if costs[way[1]] < math.inf]).T


def _dimacs(problem, result):
    network, (owners, arcs) = problem.network, _ways(problem)
    ids, routes = network.node_ids, result.best.routes()
    tails, heads = ids[network.arc_tails[arcs]], ids[network.arc_heads[arcs]]
    lines = [str(result.cost()), str(len(routes)), "0", "0"]
    for number, route in enumerate(routes, start=1):
        ways = [visit.idx for visit in route if visit.is_client()]
        visits = " ".join(f"(S {owners[w] + 1},{tails[w]},{heads[w]})" for w in ways)
        home = ids[_depots(problem.fleet)[route.start_depot()]]
        depot = f"(D 0,{home},{home})"
        facts = f"0 1 {number} {route.delivery()[0]} {route.distance()} {len(ways) + 2}"
        lines.append(f"{facts} {depot} {visits} {depot}")
    return "\n".join(lines) + "\n"


def _data(problem):
    network, fleet, tasks = problem.network, problem.fleet, problem.tasks
    if network.turns_matter or network.times is not None or np.any(tasks.links < 0):
        raise SystemExit("The PyVRP model takes benchmark files with tasks on links only.")
    depots = _depots(fleet)
    places = [*depots, *fleet.dumps]
    owners, arcs = _ways(problem)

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


if __name__ == "__main__":
    main()
