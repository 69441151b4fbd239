"""Print how far the routes of real jobs are districts, and what that costs.

    python benchmarks/districts.py --seeds 3 --pictures build

Each job is solved in a process of its own, and measured from its saved plan's streets. Unknown
flags go to `arcroute solve`.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import networkx as nx
from jobs import CAMBRIDGE, CAMBRIDGE_MAKESPAN, CAMBRIDGE_WASTE, MONACO
from run import DATA

import arcroute

JOBS = {
    "cambridge": f"{CAMBRIDGE} --capacity 30000",
    "cambridge-waste": CAMBRIDGE_WASTE,
    "cambridge-makespan": CAMBRIDGE_MAKESPAN,
    "monaco": f"{MONACO} --capacity 30000",
}
ROW = "{:<20}{:>5}{:>8}{:>12}{:>8}{:>16}{:>8}{:>14}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--streets", type=Path, help="a map of your own, in place of the jobs")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--pictures", type=Path, help="a folder for a drawing of each plan")
    arguments, flags = parser.parse_known_args()
    words = {name: JOBS[name].split() for name in arguments.only}
    jobs = {name: [arguments.data / "streets" / own[0], *own[1:]] for name, own in words.items()}
    if arguments.streets:
        jobs = {arguments.streets.stem: [arguments.streets]}

    columns = "job", "seed", "routes", "cost", "added", "shared before", "shared", "in one piece"
    print(ROW.format(*columns))
    for name, job in jobs.items():
        for seed in range(arguments.seeds):
            plan = solved([*job, *flags, "--seed", str(seed)])
            if arguments.pictures:
                arguments.pictures.mkdir(parents=True, exist_ok=True)
                plan.write(arguments.pictures / f"{name}-{seed}.png")
            print(ROW.format(name, seed, *figures(plan)), flush=True)


def solved(words: list[Any]) -> arcroute.Plan:
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "plan.json")
        command = [sys.executable, "-m", "arcroute", "solve", *words, "-o", saved]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode:
            sys.exit(f"arcroute failed on {words[0]}: {result.stderr}")
        return arcroute.read_plan(saved)


def figures(plan: arcroute.Plan) -> list[str]:
    """The last is the share of tasks that lie in the largest connected piece of their route."""
    districts = [
        nx.MultiGraph(list(zip(route.starts[serves], route.ends[serves], strict=True)))
        for route in plan.routes
        for serves in [route.served >= 0]
    ]
    routes = Counter(node for district in districts for node in district)
    joined = sum(
        max(district.subgraph(piece).size() for piece in nx.connected_components(district))
        for district in districts
    )
    shared = sum(count > 1 for count in routes.values()) / len(routes)
    added = plan.details.get("compactness_cost", 0)
    return [
        str(len(plan.routes)),
        f"{plan.cost:,.0f}",
        f"{added / (plan.cost - added):+.2%}",
        f"{plan.details.get('shared_junctions_before', shared):.1%}",
        f"{shared:.1%}",
        f"{joined / sum(district.size() for district in districts):.1%}",
    ]


if __name__ == "__main__":
    main()
