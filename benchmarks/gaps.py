"""Print the proven gaps of real jobs, and the bounds on the Danish networks.

    python benchmarks/gaps.py --time-limit 60

Each job is solved in a process of its own, and its saved plan and certificate are checked.
Unknown flags go to `arcroute solve`.
"""

import argparse
import json
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from jobs import CAMBRIDGE, CAMBRIDGE_MAKESPAN, CAMBRIDGE_WASTE, CAMBRIDGE_WEEK, MONACO_WASTE
from run import DATA, select

JOBS = {
    "cambridge-waste": CAMBRIDGE_WASTE,
    "cambridge-week": CAMBRIDGE_WEEK,
    "monaco-waste": MONACO_WASTE,
    "cambridge-makespan": CAMBRIDGE_MAKESPAN,
    "cambridge-vehicles": f"{CAMBRIDGE} --max-duration 1h --minimize vehicles",
    "monaco-ride": "monaco.osm.pbf --profile bike --depot anywhere --end anywhere",
    "beatty": "beatty.osm --capacity 20000",
    "outremont": "outremont.graphml --capacity 20000",
}
DANISH = "F1_g-4", "K1_g-2", "N2_g-3", "O1_p-4", "S2_g-6"
ROW = "{:<22}{:>14}{:>14}{:>9}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--only", nargs="+", choices=[*JOBS, "danish"], default=[*JOBS, "danish"])
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of best_known.csv")
    parser.add_argument("--time-limit", default="60", help="seconds for each job or file")
    arguments, flags = parser.parse_known_args()
    limit = ["--time-limit", arguments.time_limit]

    if jobs := [name for name in JOBS if name in arguments.only]:
        print(ROW.format("job", "plan", "bound", "gap"))
    for name in jobs:
        file, *options = shlex.split(JOBS[name])
        plan = solved(arguments.data / "streets" / file, [*options, *limit, *flags])
        goals = (
            ("makespan", "makespan_bound"),
            ("routes", "vehicles_bound"),
            ("cost", "lower_bound"),
        )
        pair = next(pair for pair in goals if plan[pair[1]] is not None)
        figures = (f"{plan[key]:,.0f}" for key in pair)
        print(ROW.format(name, *figures, f"{plan['gap']:.2%}"), flush=True)

    if "danish" in arguments.only:
        print(ROW.format("file", "reference", "bound", "share"))
        shares = []
        for path, reference in select(arguments.data, list(DANISH)).items():
            bound = arcroute("bound", path, *limit)["lower_bound"]
            shares.append(bound / reference)
            figures = f"{reference:,}", f"{bound:,}", f"{shares[-1]:.2%}"
            print(ROW.format(path.stem, *figures), flush=True)
        print(ROW.format("mean", "", "", f"{statistics.mean(shares):.2%}"))


def solved(streets: Path, flags: list[str]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        plan = arcroute("solve", streets, *flags, "-o", saved := Path(folder, "plan.json"))
        if arcroute("check", streets, saved)["lower_bound"] != plan["lower_bound"]:
            print(f"{streets.name}: no certificate proves the bound.", file=sys.stderr)
    return plan


def arcroute(*words: str | Path) -> Any:
    command = [sys.executable, "-m", "arcroute", *words, "--json"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        sys.exit(f"arcroute {words[0]} failed on {words[1]}: {result.stdout}{result.stderr}")
    return json.loads(result.stdout)


if __name__ == "__main__":
    main()
