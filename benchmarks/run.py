"""Solve benchmark sets, each file in a process of its own, and print cost, gap, time and memory.

    python benchmarks/run.py gdb val egl-g --time-limit 10 --threads 1

A set is a folder of the data, or the start of a file's name. Unknown flags go to `arcroute solve`.
With --bound, `arcroute bound` runs instead: the cost is then the bound, and the gap is below zero.
"""

import argparse
import csv
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

DATA = Path(os.environ.get("ARCROUTE_DATA", Path(__file__).parents[2] / "shared" / "data"))
ROW = "{:<22}{:>12}{:>12}{:>9}{:>9}{:>7}"


@dataclass(frozen=True)
class Result:
    file: Path
    cost: float
    reference: float
    seconds: float
    megabytes: float
    optimal: bool

    @property
    def gap(self) -> float:
        return self.cost / self.reference - 1

    @property
    def family(self) -> str:
        if re.match(r"[A-Z]\d+_", self.file.name):
            return "Danish"
        return re.split(r"[-_]?\d", self.file.stem)[0]


def main() -> None:
    arguments, flags = parse_arguments()
    references = select(arguments.data, arguments.sets)
    print(ROW.format("file", "cost", "reference", "gap", "seconds", "MB"))
    families = defaultdict(list)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for result in pool.map(
            lambda file: mean_over_seeds(file, references[file], flags, arguments), references
        ):
            families[result.family].append(result)
            costs = f"{result.cost:,}", f"{result.reference:,}"
            use = f"{result.seconds:.2f}", f"{result.megabytes:.0f}"
            print(ROW.format(result.file.stem, *costs, f"{result.gap:.3%}", *use), flush=True)

    print("\n" + ROW.format("set", "files", "reached", "mean gap", "most s", "MB"), " proven")
    for family, results in families.items():
        reached = sum(
            result.gap == 0 or (result.gap < 0 and not arguments.bound) for result in results
        )
        gap = statistics.mean(result.gap for result in results)
        seconds = max(result.seconds for result in results)
        megabytes = max(result.megabytes for result in results)
        use = f"{seconds:.2f}", f"{megabytes:.0f}"
        print(
            ROW.format(family, len(results), reached, f"{gap:.3%}", *use),
            f"{sum(r.optimal for r in results):>7}",
        )


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("sets", nargs="+", metavar="SET")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--bound", action="store_true", help="measure lower bounds")
    parser.add_argument("--seeds", type=int, help="take the mean cost of the seeds 1 to this")
    parser.add_argument("--jobs", type=int, default=1, help="files to solve at once")
    parser.add_argument(
        "--referee", type=Path, help="a Python script that prints the cost of INSTANCE SOLUTION"
    )
    return parser.parse_known_args()


def select(data: Path, sets: list[str]) -> dict[Path, int]:
    """The reference cost of each file in the sets."""
    if not (index := data / "best_known.csv").is_file():
        sys.exit(f"There is no {index}. Name the data folder with --data or ARCROUTE_DATA.")
    with index.open() as file:
        known = {data / row["file"]: int(row["best_known"]) for row in csv.DictReader(file)}
    chosen = {}
    for name in sets:
        files = [file for file in known if name in (file.stem, file.parent.name)] or [
            file for file in known if re.match(re.escape(name) + r"(?![A-Za-z])", file.name)
        ]
        if not files:
            sys.exit(f'No file of {index} is in the set "{name}".')
        chosen |= {file: known[file] for file in files}
    return chosen


def mean_over_seeds(
    file: Path, reference: float, flags: list[str], arguments: argparse.Namespace
) -> Result:
    """With the most time and memory that a seed took."""
    if not arguments.seeds:
        return measure(file, reference, flags, arguments)
    results = [
        measure(file, reference, [*flags, "--seed", str(seed)], arguments)
        for seed in range(1, arguments.seeds + 1)
    ]
    return Result(
        file,
        round(statistics.mean(result.cost for result in results)),
        reference,
        max(result.seconds for result in results),
        max(result.megabytes for result in results),
        all(result.optimal for result in results),
    )


def measure(
    file: Path, reference: float, flags: list[str], arguments: argparse.Namespace
) -> Result:
    referee = arguments.referee
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "plan.sol")
        command = [sys.executable, "-m", "arcroute", "solve", file, "--json", "-o", solution]
        if arguments.bound:
            command = [sys.executable, "-m", "arcroute", "bound", file, "--json"]
        began = time.monotonic()
        with (
            Path(folder, "errors").open("w+") as errors,
            subprocess.Popen([*command, *flags], stdout=subprocess.PIPE, stderr=errors) as process,
        ):
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        if status:
            sys.exit(f"{file.name} failed: {Path(folder, 'errors').read_text()}")
        report = json.loads(output)
        cost = report["lower_bound" if arguments.bound else "cost"]
        if (report["lower_bound"] or 0) > reference:
            print(f"{file.name}: the bound is above the reference.", file=sys.stderr)
        if referee:
            true = float(subprocess.check_output([sys.executable, referee, file, solution]))
            if true != cost:
                sys.exit(f"{file.name}: arcroute says {cost}, and the referee {true}.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Result(file, cost, reference, seconds, megabytes, report.get("optimal", False))


if __name__ == "__main__":
    main()
