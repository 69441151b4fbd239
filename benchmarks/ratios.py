"""Draw the proven ratios against k, with those measured on unit-demand versions of benchmark sets.

    python benchmarks/ratios.py gdb val kshs egl-e -o docs/ratios.svg

A measured ratio is a cost over the best lower bound that the search's solve found, so the true one
is no higher. The tours H1 and H2 are cut by JITP.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from run import DATA, select

import arcroute
from arcroute import paper


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", nargs="+", metavar="SET")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--k", type=int, nargs="+", default=[3, 4, 6, 8, 12])
    parser.add_argument("--time-limit", type=float, default=0.3, help="of each search")
    parser.add_argument("-o", "--output", type=Path, default=Path("ratios.svg"))
    arguments = parser.parse_args()

    measured = defaultdict(lambda: defaultdict(list))
    for k in arguments.k:
        for file in select(arguments.data, arguments.sets):
            problem = arcroute.read(file, unit_demand=True, capacity=k)
            for name, ratio in ratios(problem, arguments.time_limit).items():
                measured[name][k].append(ratio)
    for name, by_k in measured.items():
        print(f"{name:<20}", *(f"k={k}: {np.mean(r):.3f} ({max(r):.3f})" for k, r in by_k.items()))
    draw(measured, max(arguments.k), arguments.output)


def ratios(problem, seconds):
    h1, h2 = paper.tree_first_tour(problem), paper.matching_first_tour(problem)
    cheaper = min(h1, h2, key=lambda tour: tour.cost)
    plans = {
        "H1": paper.jitp(problem, h1),
        "H2": paper.jitp(problem, h2),
        "the cheaper, JITP": paper.jitp(problem, cheaper),
        "optimal partition": paper.optimal_partition(problem, cheaper),
        "search": arcroute.solve(problem, time_limit=seconds, threads=1),
    }
    return {name: plan.cost / plans["search"].lower_bound for name, plan in plans.items()}


def draw(measured, most, path):
    figure = Figure(figsize=(8, 3), layout="constrained")
    proven, seen = figure.subplots(1, 2)
    ks = range(3, most + 1)
    for name, ratio in ("Jansen", paper.jansen_ratio), ("Zhao and Xiao", paper.paper_ratio):
        proven.plot(ks, [float(ratio(k)) for k in ks], ".-", label=name)
    for (name, by_k), marker in zip(measured.items(), "^vosD", strict=True):
        means = [np.mean(ratios) for ratios in by_k.values()]
        seen.plot(list(by_k), means, marker=marker, markersize=4, linewidth=1, label=name)
    for axes, title in (
        (proven, "Proven: cost / optimum, at worst"),
        (seen, "Measured: cost / bound, mean"),
    ):
        axes.set(title=title, xlabel="k, tasks a vehicle")
        axes.spines[["top", "right"]].set_visible(False)
    proven.legend(frameon=False)
    seen.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


if __name__ == "__main__":
    main()
