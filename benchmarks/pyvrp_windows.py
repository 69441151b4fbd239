"""A Solomon or CVRPTW file, as PyVRP reads and solves it. `solvers.py` runs this."""

import sys
import time
from pathlib import Path

import pyvrp
import vrplib


def main():
    """Reading the file and building the model count towards the time."""
    began, (seconds, seed, file) = time.monotonic(), sys.argv[1:]
    data = pyvrp.read(file if file.endswith(".vrp") else _converted(file), round_func="dimacs")
    result = pyvrp.solve(
        data, lambda _: time.monotonic() - began >= float(seconds), int(seed), collect_stats=False
    )
    if result.is_feasible():
        routes = [[v.idx + 1 for v in route if v.is_client()] for route in result.best.routes()]
        vrplib.write_solution("plan.sol", routes, {"Cost": result.cost() / 10})


def _converted(file):
    """PyVRP reads only the `.vrp` form."""
    own, path = vrplib.read_instance(file, "solomon"), Path("converted.vrp")
    figures = {
        "TYPE": "CVRPTW",
        "DIMENSION": len(own["demand"]),
        "VEHICLES": own["vehicles"],
        "CAPACITY": own["capacity"],
        "EDGE_WEIGHT_TYPE": "EUC_2D",
    }
    names = "node_coord", "demand", "time_window", "service_time"
    sections = {f"{name.upper()}_SECTION": own[name] for name in names}
    vrplib.write_instance(path, figures | sections | {"DEPOT_SECTION": [1, -1]})
    return path


if __name__ == "__main__":
    main()
