"""Solve the periodic files with HGS-CARP, and then with arcroute for the wall time that it took.

    python benchmarks/periodic.py --hgs BINARY --jobs 2 --peer-results hgs.json
    python benchmarks/periodic.py gdb1 val10 --peer-results hgs.json

Each has one thread. HGS-CARP counts its fleet down from a little above the bound of capacity, and
the time limit holds for each size that it tries and once more for the cost. Fleets and costs are
the checker's. With neither --hgs nor --peer-results, arcroute runs alone for the time limit.
"""

import argparse
import json
import math
import statistics
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from run import DATA
from solvers import Contest, chosen_files

import arcroute
from arcroute.inputs.saved import sol

ROW = "{:<10}{:>5}" + "{:>10}{:>9}{:>9}" * 2 + "{:>8}"


def main():
    arguments = parse()
    files = chosen_files(arguments.data / "periodic", arguments.files, (".txt",))
    runs = [(file, seed) for file in files for seed in range(1, arguments.seeds + 1)]
    peer, differences, ratios, failures = Peer(arguments), [], [], 0
    columns = (word for name in ("arcroute", "HGS-CARP") for word in (name, "cost", "seconds"))
    print(ROW.format("file", "seed", *columns, "ratio"))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        races = pool.map(lambda run: race(*run, peer, arguments), runs)
        for (file, seed), (ours, theirs) in zip(runs, races, strict=True):
            ratio = ""
            failures += bool(theirs) and theirs.cost is None
            if ours and theirs and theirs.cost is not None:
                differences.append((fleet(ours) > fleet(theirs)) - (fleet(ours) < fleet(theirs)))
                if fleet(ours) == fleet(theirs):
                    ratios.append(ours.cost / theirs.cost)
                    ratio = f"{ratios[-1]:.4f}"
            print(ROW.format(file.stem, seed, *cells(ours), *cells(theirs), ratio), flush=True)
    if failures:
        print(
            f"\nHGS-CARP has no valid solution in {failures} runs, which do not count. See --spare."
        )
    if differences:
        print(
            f"\nOf {len(differences)} runs, arcroute needs more vehicles on {differences.count(1)} "
            f"and fewer on {differences.count(-1)}."
        )
    if ratios:
        print(
            f"At equal fleets, its mean cost ratio is {statistics.mean(ratios):.4f}: cheaper on "
            f"{sum(r < 1 for r in ratios)} of {len(ratios)}, and dearer on "
            f"{sum(r > 1 for r in ratios)}."
        )


def parse():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("files", nargs="*", metavar="NAME|FILE", help="all of periodic/ by default")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of periodic/")
    parser.add_argument("--time-limit", type=int, default=10, help="of each of HGS-CARP's phases")
    parser.add_argument("--seeds", type=int, default=1, help="use the seeds 1 to this")
    parser.add_argument("--jobs", type=int, default=1, help="files to solve at once")
    parser.add_argument("--hgs", type=Path, help="the path of HGS-CARP's binary")
    parser.add_argument("--spare", type=int, default=2, help="its first fleet, less the bound")
    parser.add_argument("--peer-results", type=Path, help="a file that keeps its runs, for reuse")
    parser.add_argument("--peer-only", action="store_true", help="do not run arcroute")
    return parser.parse_args()


class Peer:
    """HGS-CARP's results: from the file that keeps them, or else afresh."""

    def __init__(self, arguments):
        self._arguments, self._path = arguments, arguments.peer_results
        self._kept = (
            json.loads(self._path.read_text()) if self._path and self._path.exists() else {}
        )
        self._lock = threading.Lock()

    def result(self, contest):
        binary, seconds, spare = (
            getattr(self._arguments, n) for n in ("hgs", "time_limit", "spare")
        )
        key = f"{contest.file.stem} --time-limit {seconds} --spare {spare}, seed {contest.seed}"
        if kept := self._kept.get(key):
            return contest.recalled("HGS-CARP", kept["seconds"], kept["solution"])
        if not binary:
            return self._path and sys.exit(f"{self._path} lacks {key}. Run it with --hgs.")
        result = contest.periodic_hgs(binary, seconds, least_fleet(contest.problem) + spare)
        with self._lock:
            self._kept[key] = {"seconds": result.seconds, "solution": result.solution}
            if self._path:
                self._path.write_text(json.dumps(self._kept, indent=1))
        return result


def race(file, seed, peer, arguments):
    contest = Contest(file, arcroute.read(file), [], seed, None, 1)
    theirs = peer.result(contest)
    seconds = round(theirs.seconds, 2) if theirs and theirs.solution else arguments.time_limit
    return None if arguments.peer_only else contest.arcroute(seconds), theirs


def least_fleet(problem):
    calendar = problem.calendar
    daily = (calendar.daily_demands / calendar.frequencies[calendar.groups]).sum()
    loads = daily * calendar.cycle.length / problem.fleet.capacity
    return math.ceil(loads / len(calendar.cycle.names) - 1e-9)


def fleet(result):
    """The routes on the busiest day, whatever the solution claims."""
    if result.cost is None:
        return math.inf
    routes = sol.parse(result.solution, "the solution").routes
    return max(Counter(route.day for route in routes).values())


def cells(result):
    if not result:
        return "", "", ""
    found = ("none", "none") if result.cost is None else (fleet(result), f"{result.cost:,}")
    return *found, f"{result.seconds:.1f}"


if __name__ == "__main__":
    main()
