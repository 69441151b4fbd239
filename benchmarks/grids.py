"""Write street grids with a fifth of the links missing and random lengths, as CSV edge lists.

    python benchmarks/grids.py 100000 --seeds 5 -o build/grids

Every street is to be served, and its demand is its length. Only the largest connected part is kept.
"""

import argparse
import math
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def grid(edges, seed):
    """Rows of two nodes and a length."""
    random, side = np.random.default_rng(seed), math.ceil(math.sqrt(edges / 1.6)) + 1
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.r_[nodes[:, :-1].ravel(), nodes[:-1].ravel()]
    heads = np.r_[nodes[:, 1:].ravel(), nodes[1:].ravel()]
    rows = np.c_[tails, heads, random.integers(40, 250, len(tails))][
        random.random(len(tails)) < 0.8
    ]
    links = coo_array((rows[:, 2], (rows[:, 0], rows[:, 1])), (side * side,) * 2)
    parts = connected_components(links, directed=False)[1]
    return rows[parts[rows[:, 0]] == np.bincount(parts).argmax()]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("edges", type=int, nargs="+")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path())
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for edges in arguments.edges:
        for seed in range(arguments.seeds):
            path = arguments.output / f"grid-{edges}-{seed}.csv"
            np.savetxt(path, grid(edges, seed), "%d", ",", header="from,to,length", comments="")
            print(path)


if __name__ == "__main__":
    main()
