"""Print what a fleet's rules cost the search, and what a second thread gains.

    python benchmarks/fleets.py limits --jobs 2
    python benchmarks/fleets.py threads --jobs 2

`limits` gives each file no limit on distance, one that never binds, and the longest route of its
plain plan. `threads` sets one thread for 60 s against two for 35 s. Costs are means over the seeds.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from jobs import CAMBRIDGE_WASTE
from run import DATA

ROW = "{:<18}{:<22}{:>12}{:>10}{:>12}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("trial", choices=["limits", "threads"])
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=1, help="solves with one thread at once")
    arguments = parser.parse_args()
    print(ROW.format("job", "setting", "cost", "dearer", "steps"))
    (limits if arguments.trial == "limits" else threads)(arguments)


def limits(arguments: argparse.Namespace) -> None:
    def trial(words: list[Any]) -> list[Any]:
        words = [*words, "--time-limit", 20, "--threads", 1]
        plain = solved(words)
        longest = max(route["cost"] for route in plain["routes"])
        return [plain, *(solved([*words, "--max-distance", d]) for d in (100 * longest, longest))]

    for name in "K1_g-2", "Beijing-10":
        job = [arguments.data / "large" / f"{name}.txt"]
        results = zip(*over_seeds(trial, job, arguments.seeds, arguments.jobs), strict=True)
        show(name, dict(zip(("plain", "never binds", "longest route"), results, strict=True)))


def threads(arguments: argparse.Namespace) -> None:
    streets, *flags = CAMBRIDGE_WASTE.split()
    jobs = {
        "K1_g-2": [arguments.data / "large" / "K1_g-2.txt"],
        "cambridge-waste": [arguments.data / "streets" / streets, *flags, "--compact", 0],
    }
    for name, job in jobs.items():
        one, two = ([*job, "--threads", t, "--time-limit", s] for t, s in ((1, 60), (2, 35)))
        results = {
            "one thread, 60 s": over_seeds(solved, one, arguments.seeds, arguments.jobs),
            "two threads, 35 s": over_seeds(solved, two, arguments.seeds, 1),
        }
        show(name, results)


def over_seeds(run: Callable[[list[Any]], Any], job: list[Any], seeds: int, at_once: int) -> Any:
    with ThreadPoolExecutor(at_once) as pool:
        return list(pool.map(run, ([*job, "--seed", seed] for seed in range(1, seeds + 1))))


def solved(words: list[Any]) -> Any:
    """The saved plan."""
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "plan.json")
        command = [sys.executable, "-m", "arcroute", "solve", *map(str, words), "-o", str(saved)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode:
            sys.exit(f"{words[0]} failed: {result.stderr}")
        return json.loads(saved.read_text())


def show(name: str, results: dict[str, Any]) -> None:
    """The first setting is the one to match."""
    base = None
    for setting, plans in results.items():
        cost = statistics.mean(plan["cost"] + plan["penalty"] for plan in plans)
        steps = statistics.mean(plan["details"]["steps"] for plan in plans)
        base = base or cost
        figures = f"{cost:,.0f}", f"{cost / base - 1:.2%}", f"{steps:,.0f}"
        print(ROW.format(name, setting, *figures), flush=True)


if __name__ == "__main__":
    main()
