"""Solve one file with arcroute and with a peer, at once, with one thread each and the same time.

    python benchmarks/versus.py FILE --time-limit 60 [--dump 3 ...]    PyVRP, from pip
    python benchmarks/versus.py FILE --time-limit 10 --hgs BINARY --type 31    HGS-CARP

Unknown flags shape the problem, as for `arcroute solve`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import arcroute
from arcroute.cli.arguments import given_options, parse_arguments


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("file")
    parser.add_argument("--time-limit", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--hgs", help="the path of HGS-CARP's binary")
    parser.add_argument("--type", default="30", help="HGS-CARP's number for the file's format")
    arguments, flags = parser.parse_known_args()
    problem = arcroute.read(
        arguments.file, **given_options(parse_arguments(["solve", arguments.file, *flags]))
    )

    limits = (
        "--time-limit",
        str(arguments.time_limit),
        "--seed",
        str(arguments.seed),
        "--threads",
        "1",
    )
    command = [sys.executable, "-m", "arcroute", "solve", arguments.file, *flags, *limits, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as ours:
        if arguments.hgs:
            peer, cost = "HGS-CARP", hgs_cost(problem, arguments)
        else:
            import pyvrp_model

            peer, cost = "PyVRP", pyvrp_model.solve(problem, arguments.time_limit, arguments.seed)
        own = json.loads(ours.stdout.read() or "{}").get("cost")
    print(f"{problem.name}: arcroute {own}, {peer} {cost}")


def hgs_cost(problem, arguments):
    """As our checker costs its solution."""
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder, "peer.sol")
        limits = (
            "-type",
            arguments.type,
            "-t",
            str(arguments.time_limit),
            "-seed",
            str(arguments.seed),
        )
        command = [arguments.hgs, Path(arguments.file).resolve(), *limits, "-sol", solution]
        if problem.fleet.count is None and arguments.type == "31":  # It needs a number of vehicles.
            command += ["-veh", str(arcroute.inspect(problem)["least_routes"] + 1)]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=False)
        if not solution.exists():
            return None
        verdict = arcroute.check(problem, solution)
    for fault in verdict.faults[:3]:
        print(f"HGS-CARP's solution: {fault}", file=sys.stderr)
    return verdict.cost


if __name__ == "__main__":
    main()
