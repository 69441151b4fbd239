"""`arcroute ratio`."""

from argparse import Namespace

from arcroute.cli.report import print_json, print_table
from arcroute.solver.approx.ratios import jansen_ratio, paper_ratio


def run(arguments: Namespace) -> int:
    rows = [(k, float(paper_ratio(k)), float(jansen_ratio(k))) for k in arguments.k]
    names = "k", "paper", "jansen"
    if arguments.json:
        print_json({"ratios": [dict(zip(names, row, strict=True)) for row in rows]})
    else:
        print_table([names, *((str(k), f"{ours:.4f}", f"{old:.4f}") for k, ours, old in rows)])
    return 0
