"""Solve files with arcroute and its peers, with one thread each and the same wall time.

    python benchmarks/versus.py egl-g large --hgs BINARY --madcom BINARY -o versus.svg
    python benchmarks/versus.py FILE --depot 1 --depot 100

The speed-up is the time limit over the time that arcroute needs, as a whole process, to reach the
best cost of any peer. It runs with ever longer limits until it does. Unknown flags shape the
problem, as for `arcroute solve`.
"""

import argparse
import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from run import DATA, select
from solvers import Contest

import arcroute
from arcroute.cli.arguments import given_options, parse_arguments

LIMITS = 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6, 8, 11, 16, 22, 32, 45
PEERS = "PyVRP", "HGS-CARP", "MADCoM"
ROW = "{:<22}" + "{:>12}" * 4 + "{:>10}{:>10}"


def main():
    arguments, flags = parse()
    files = [
        file.resolve()
        for name in arguments.files
        for file in ([Path(name)] if Path(name).is_file() else select(arguments.data, [name]))
    ]
    print(ROW.format("file", "arcroute", *PEERS, "seconds", "speed-up"))
    races, speed_ups = {}, []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(lambda file: race(file, flags, arguments), files)
        for file, (ours, peers) in zip(files, results, strict=True):
            races[file.stem], needed = (ours, peers), time_to_reach(ours, peers)
            costs = [ours[-1].cost, *(peers[p].cost if p in peers else "" for p in PEERS)]
            cells = ["none" if cost is None else cost and f"{cost:,}" for cost in costs]
            if needed is not None:
                speed_ups.append(arguments.time_limit / needed)
            times = ("no peer", "") if needed is None else (f"{needed:.2f}", f"{speed_ups[-1]:.1f}")
            print(ROW.format(file.stem, *cells, *times), flush=True)
    if speed_ups:
        mean = statistics.geometric_mean(speed_ups) if min(speed_ups) else 0
        print(f"\nSpeed-up on {len(speed_ups)} files: mean {mean:.1f}, least {min(speed_ups):.1f}")
    if arguments.output:
        draw(races, arguments.output)


def parse():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("files", nargs="+", metavar="SET|FILE")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--time-limit", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="files to solve at once")
    parser.add_argument("--hgs", type=Path, help="the path of HGS-CARP's binary")
    parser.add_argument("--madcom", type=Path, help="the path of MADCoM's binary")
    parser.add_argument("--grace", type=float, default=1.25, help="times the limit, for peers")
    parser.add_argument("--no-pyvrp", action="store_true")
    parser.add_argument("--until-matched", action="store_true", help="skip arcroute's full run")
    parser.add_argument("--type", default="30", help="the binaries' number for the files' format")
    parser.add_argument(
        "--referee", type=Path, help="a Python script that prints the cost of INSTANCE SOLUTION"
    )
    parser.add_argument("-o", "--output", type=Path, help="a plot of cost against time")
    return parser.parse_known_args()


def race(file, flags, arguments):
    """Our results, from the shortest limit to the full one, and each peer's."""
    problem = arcroute.read(file, **given_options(parse_arguments(["solve", str(file), *flags])))
    contest = Contest(file, problem, flags, arguments.seed, arguments.referee, arguments.grace)
    seconds = arguments.time_limit
    peers = {} if arguments.no_pyvrp else {"PyVRP": contest.pyvrp(seconds)}
    if arguments.hgs:
        peers["HGS-CARP"] = contest.hgs(arguments.hgs, arguments.type, seconds)
    if arguments.madcom:
        peers["MADCoM"] = contest.madcom(arguments.madcom, arguments.type, seconds)
    ours = []
    for limit in LIMITS:
        if limit < seconds and time_to_reach(ours, peers) == math.inf:
            ours.append(contest.arcroute(limit))
    if arguments.until_matched and (time_to_reach(ours, peers) or math.inf) < math.inf:
        return ours, peers
    return [*ours, contest.arcroute(seconds)], peers


def time_to_reach(ours, peers):
    """None if no peer has a solution."""
    costs = [peer.cost for peer in peers.values() if peer.cost is not None]
    if not costs:
        return None
    return next((r.seconds for r in ours if r.cost is not None and r.cost <= min(costs)), math.inf)


def draw(races, path):
    """The files on which a peer answered, each as a share above the best cost found."""
    races = {name: race for name, race in races.items() if time_to_reach(*race) is not None}
    columns = min(len(races), 4) or 1
    rows = math.ceil(len(races) / columns) or 1
    figure = Figure(figsize=(2.4 * columns + 0.5, 1.7 * rows + 0.8), layout="constrained")
    lines = {}
    for index, (name, (ours, peers)) in enumerate(races.items(), start=1):
        axes = figure.add_subplot(rows, columns, index, title=name, xscale="log")
        series = {"arcroute": [(r.seconds, r.cost) for r in ours if r.cost]}
        series |= {p: [*r.trace, (r.seconds, r.cost)] for p, r in peers.items() if r.cost}
        best = min(cost for points in series.values() for _, cost in points)
        for solver, points in series.items():
            kind = ("arcroute", *PEERS).index(solver)
            times, shares = [t for t, _ in points], [100 * (cost / best - 1) for _, cost in points]
            marked = {"marker": "osD^"[kind], "markevery": [-1] if kind else 1, "markersize": 4}
            (lines[solver],) = axes.plot(times, shares, color=f"C{kind}", **marked)
        top = max(4, *(125 * (points[-1][1] / best - 1) for points in series.values()))
        axes.set(
            xlim=(0.5, 1.5 * max(t for points in series.values() for t, _ in points)),
            ylim=(-top / 25, top),
        )
        axes.xaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("seconds, whole process")
    figure.supylabel("% above the best cost")
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=4, frameon=False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


if __name__ == "__main__":
    main()
