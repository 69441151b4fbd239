"""Solve the Solomon and Homberger files with arcroute and PyVRP, for the same time and seeds.

    python benchmarks/windows.py --time-limit 10 --seeds 3
    python benchmarks/windows.py R101 RC2_2_1 --threads 1 --jobs 2 --no-pyvrp

PyVRP has one thread, and its time counts from after its imports. Costs are the checker's, and are
means over the seeds. A gap is to the cost of the .sol file beside the instance. Seconds are the
most that a whole process took.
"""

import argparse
import statistics
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from run import DATA
from solvers import Contest, chosen_files

import arcroute

ROW = "{:<18}{:>10}" + "{:>10}{:>9}{:>9}" * 2


def main():
    arguments = parse()
    files = chosen_files(arguments.data / "windows", arguments.files, (".txt", ".vrp"))
    peer = [""] * 3 if arguments.no_pyvrp else ["PyVRP", "gap", "seconds"]
    print(ROW.format("file", "reference", "arcroute", "gap", "seconds", *peer).rstrip())
    families = defaultdict(list)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        races = pool.map(lambda file: race(file, arguments), files)
        for file, (reference, results) in zip(files, races, strict=True):
            costs = [mean([result.cost for result in own]) for own in results]
            gaps = [cost / reference - 1 if cost and reference else None for cost in costs]
            families["Solomon" if file.suffix == ".txt" else "Homberger"].append((costs, gaps))
            cells = [
                (shown(cost, ",.1f"), shown(gap, ".3%"), f"{max(r.seconds for r in own):.1f}")
                for cost, gap, own in zip(costs, gaps, results, strict=True)
            ]
            show(file.stem, shown(reference, ",.1f"), cells)
    print()
    for family, rows in families.items():
        gaps = (mean(own) for own in zip(*(gaps for _, gaps in rows), strict=True))
        show(f"{family}, mean", "", [("", shown(gap, ".3%"), "") for gap in gaps])
    if not arguments.no_pyvrp:
        pairs = [
            [c or float("inf") for c in costs] for own in families.values() for costs, _ in own
        ]
        better, worse = (sum(pair[i] < pair[1 - i] - 1e-6 for pair in pairs) for i in (0, 1))
        print(f"Of {len(pairs)} files, arcroute is cheaper on {better} and dearer on {worse}.")


def parse():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("files", nargs="*", metavar="NAME|FILE", help="all of windows/ by default")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of windows/")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1, help="use the seeds 1 to this")
    parser.add_argument("--threads", type=int, default=2, help="for arcroute")
    parser.add_argument("--jobs", type=int, default=1, help="files to solve at once")
    parser.add_argument("--no-pyvrp", action="store_true")
    return parser.parse_args()


def race(file, arguments):
    """The reference cost, and each solver's results."""
    problem, published, seconds = (
        arcroute.read(file),
        file.with_suffix(".sol"),
        arguments.time_limit,
    )
    ours, theirs = [], []
    for seed in range(1, arguments.seeds + 1):
        contest = Contest(file, problem, [], seed, None, 1)
        ours.append(contest.arcroute(seconds, arguments.threads))
        if not arguments.no_pyvrp:
            theirs.append(contest.pyvrp_windows(seconds))
    reference = contest.recalled("the reference", 0, published.exists() and published.read_text())
    return reference.cost, [ours, theirs] if theirs else [ours]


def mean(values):
    """None if any is, so that a failure cannot improve a mean."""
    return None if None in values else statistics.mean(values)


def shown(value, form):
    return "none" if value is None else format(value, form)


def show(name, reference, solvers):
    cells = [cell for own in solvers for cell in own]
    print(ROW.format(name, reference, *cells, "", "", "").rstrip(), flush=True)


if __name__ == "__main__":
    main()
