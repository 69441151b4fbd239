"""What `--help` says above the flags, with the commands in the order of a planner's work."""

from typing import NamedTuple


class Help(NamedTuple):
    usage: str
    summary: str
    examples: tuple[str, ...]
    """Each without the command's own name."""


COMMANDS = {
    "app": Help("[INPUT]", "do the whole job on a page in your browser", ("", "town.osm.pbf")),
    "download": Help(
        "BOX -o FILE",
        "fetch the streets of a box from OpenStreetMap",
        ("43.72,7.40,43.76,7.44 -o town.osm",),
    ),
    "inspect": Help(
        "INPUT [-o FILE]",
        "show what was read, guessed, dropped and cannot be reached",
        ("streets.gpkg -o network.html", "streets.gpkg --oneway-column FLOW"),
    ),
    "solve": Help(
        "INPUT [-o FILE]...",
        "plan the routes, check them and write them",
        (
            "town.osm --depot 43.738,7.425 --vehicles 4 --max-duration 6h",
            "job.toml --time-limit 5min -o plan.json -o routes.html",
        ),
    ),
    "export": Help(
        "PLAN -o FILE...",
        "write a saved plan in other formats",
        ("plan.json -o book.pdf -o routes.gpx",),
    ),
    "check": Help(
        "INPUT PLAN",
        "verify a plan, a certificate or any .sol file, and name each fault",
        ("job.toml plan.json", "egl-e1-A.dat other.sol"),
    ),
    "coverage": Help(
        "INPUT TRACE... [-o FILE]...",
        "show what GPS traces have done, and what they missed",
        ("job.toml logs.csv --plan plan.json -o done.html", "town.osm rides --profile bike"),
    ),
    "batch": Help(
        "INPUT... -o TABLE",
        "solve many files or scenarios into one table",
        ("gdb*.dat --time-limit 10 -o results.csv", "job.toml --scenarios fleets.toml -o all.csv"),
    ),
    "bound": Help(
        "INPUT [-o FILE]",
        "prove a cost that no plan beats",
        ("job.toml --time-limit 1min -o proof.json",),
    ),
    "ratio": Help("K...", "print the proven ratios for k tasks a vehicle", ("3 4 10",)),
}

OVERVIEW = """\
New here? `arcroute app` leads from a map to a route book. Or try:
  arcroute inspect town.osm -o network.html
  arcroute solve town.osm --vehicles 4 --minimize makespan -o routes.html

`arcroute COMMAND --help` has that command's options, the usual ones first.
Exit status: 0 for success, 1 for a failed check or no plan, 2 for bad input."""


def description(name: str) -> str:
    _, summary, examples = COMMANDS[name]
    lines = (f"  arcroute {name} {example}".rstrip() for example in examples)
    return "\n".join((f"{summary[0].upper()}{summary[1:]}. For example:", *lines))
