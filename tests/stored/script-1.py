"""A user's script for the first release, which printed script-1.json when it ran this.

It takes this folder as its argument, and writes into the working one.
"""

import contextlib
import csv
import io
import json
import shutil
import sys
import threading
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np

import arcroute
import arcroute.paper
from arcroute import Fleet, Goal, Network, Priority, Problem, Tasks, Vehicle
from arcroute.cli import main
from arcroute.errors import InputError, PlanError
from arcroute.paper import jitp, lower_bounds, matching_first_tour, tree_first_tour

stored, facts = Path(sys.argv[1]), {}
QUICK = {"iterations": 2000, "seed": 1, "threads": 1}
SQUARE = [(1, 2, 3), (2, 3, 4), (3, 4, 5), (4, 1, 6), (1, 3, 4)]


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = main([str(argument) for argument in (*arguments, "--json")])
    assert status == 0, arguments
    return json.loads(out.getvalue())


def only(values, *keys):
    """These values, and the names of all."""
    return dict.fromkeys(values, "any") | {key: values[key] for key in keys}


square = Problem.from_edges(SQUARE, depot=1, capacity=3, unit_demand=True, name="square")
tours = tree_first_tour(square), matching_first_tour(square)
facts["paper"] = {
    "tours": [tour.cost for tour in tours],
    "jitp": jitp(square, tours[0]).cost,
    "partition": arcroute.paper.optimal_partition(problem=square, tour=tours[1]).cost,
    "approximate": arcroute.paper.approximate(square).cost,
    "bound": lower_bounds(square).best,
    "ratios": [str(arcroute.paper.paper_ratio(3)), str(arcroute.paper.jansen_ratio(k=3))],
}

seen = []
plan = arcroute.solve(square, method="auto", progress=seen.append, stop=threading.Event(), **QUICK)
assert all(now.seconds >= 0 and now.cost >= plan.cost for now in seen)
faults, cost, routes = (
    (verdict := arcroute.check(square, plan)).faults,
    verdict.cost,
    verdict.routes,
)
facts["square"] = only(plan.summary(), "cost", "routes", "tasks") | {"verdict": [cost, routes]}
assert not faults
link, start, end, cost, task, unloads = plan.routes[0].walk[0]
assert (start, unloads) == (1, False)
assert arcroute.Step(link, start, end, cost, task) == plan.routes[0].walk[0]
assert arcroute.solve(square, start_from=plan, **QUICK).cost == plan.cost
proof = arcroute.bound(square, time_limit=0.2, seed=1)
assert arcroute.check(square, proof).lower_bound == proof.lower_bound <= plan.cost

graph = nx.Graph([(u, v, {"cost": cost}) for u, v, cost in SQUARE])
facts["graph"] = arcroute.solve(Problem.from_networkx(graph, depot=1), **QUICK).cost
arrays = Problem(
    network=Network(
        node_ids=("a", "b", "c"),
        tails=np.array([0, 1]),
        heads=np.array([1, 2]),
        costs=np.array([2.0, 3.0]),
    ),
    tasks=Tasks(links=np.array([0, 1]), nodes=np.array([-1, -1]), demands=np.array([1.0, 1.0])),
    fleet=Fleet.of(0, 1, 2, 10),
)
open_ended = Fleet(vehicles=(Vehicle(depots=(0,), end=arcroute.ANYWHERE, name="van"),))
facts["arrays"] = [
    arcroute.solve(own, **QUICK).cost
    for own in (arrays, replace(arrays, fleet=open_ended, goal=Goal(minimize="vehicles")))
]
assert Priority("main", 60).deadline == 60
with contextlib.suppress(PlanError):
    arcroute.solve(replace(arrays, fleet=Fleet.of(0, 1, 1)), **QUICK)
    raise AssertionError("one vehicle cannot do it")
with contextlib.suppress(InputError):
    arcroute.read(stored / "streets.csv", capacity="lots")
    raise AssertionError("that is no capacity")

for name in "streets.csv", "job-1.toml":
    shutil.copy(stored / name, name)
town = arcroute.read("streets.csv", depot=(45, -30), vehicles=[{"count": 4, "capacity": 60}])
plan = arcroute.solve(town, **QUICK)
plan.write("legs.gpx", gpx_legs=True)
facts["town"] = only(arcroute.inspect(town), "tasks") | {
    "cost": plan.cost,
    "left": [entry.name for entry in plan.unserved],
}

flags = "--depot", 1, "--capacity", 60, "--u-turns", "allow", "--serve", "name != Island"
outputs = [part for end in ("json", "geojson", "csv", "html") for part in ("-o", f"plan.{end}")]
solved = command("solve", "streets.csv", *flags, "--iterations", 2000, "--strict", *outputs)
facts["solve"] = only(solved, "cost", "routes", "unserved")
facts["check"] = only(command("check", "streets.csv", "plan.json"), "cost", "valid")
facts["bound"] = only(command("bound", "streets.csv", *flags, "--time-limit", 0.2, "-o", "b.json"))
facts["export"] = only(command("export", "plan.json", "--output", "plan.gpx", "--gpx-legs"))
facts["job"] = only(command("solve", "job-1.toml", "--start-from", stored / "plan-1.json"), "tasks")
facts["old plan"] = only(command("check", "job-1.toml", stored / "plan-1.json"), "cost", "valid")
facts["old bound"] = only(
    command("check", "streets.csv", stored / "certificate-1.json"), "lower_bound", "valid"
)
facts["layer"] = only(json.loads(Path("plan.geojson").read_bytes())["features"][0]["properties"])
with Path("plan.csv").open(encoding="utf-8-sig") as file:
    facts["directions"] = {name: column for column, name in enumerate(next(csv.reader(file)))}
print(json.dumps(facts, indent=1))
