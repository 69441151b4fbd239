"""The commands and their flags. Nothing slow is imported here, so that `--help` is quick."""

import argparse
import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from arcroute import __version__
from arcroute.model.numbering import route_indices
from arcroute.model.units import quantity
from arcroute.options import COMMON, OF_OUTPUTS, Options, grouped
from arcroute.options.keys import flag
from arcroute.outputs.formats import COVERAGE_SUFFIXES, FORMATS

_DEFAULTS = {"method": "auto", "seed": 0, "output": [], "strict": False, "gpx_legs": False}


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """A southern point or a western time zone starts with a minus sign, and yet is no flag."""
    words: list[str] = []
    for word in argv:
        if words[:1] == ["download"] and re.match(r"-[\d.]+,", word):
            words.append(f" {word}")
        elif words and re.fullmatch(r"--[a-z-]+", words[-1]) and re.match(r"-[\d.]+\s*[,=:]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    arguments, unknown = (parser := build_parser()).parse_known_args(words)
    if unknown:
        parser.error(
            f"unrecognized arguments: {' '.join(unknown)}. {_advice(unknown[0], arguments)}"
        )
    return arguments


def _advice(word: str, arguments: argparse.Namespace) -> str:
    if not word.startswith("--"):
        return "Put quotes around a value that has a space."
    flags = re.findall(r"--[a-z-]+", arguments.usage())
    near = difflib.get_close_matches(word.partition("=")[0], flags, n=1)
    return f"Did you mean {near[0]}?" if near else f"See arcroute {arguments.command} --help."


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="arcroute",
        description="Plan routes for vehicles that must cover streets.",
        epilog="Exit status: 0 for success, 1 for a failed check or no plan, 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=f"arcroute {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, reports: bool = True) -> argparse.ArgumentParser:
        # Abbreviations would break as soon as a new flag began with the same letters.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if reports:
            added.add_argument("--json", action="store_true", help="print one JSON object")
        added.set_defaults(usage=added.format_usage)
        return added

    _add_app(command("app", "do the whole job on a page in your browser", reports=False))

    solve = command("solve", "find a checked plan for a file")
    _add_input(solve)
    _add_outputs(solve, required=False)
    solve.add_argument(
        "--strict", action="store_true", default=None, help="exit with 1 if a task is unserved"
    )
    _add_solving(solve, "one for each core")
    _add_batch(command("batch", "solve many files or scenarios into one table"))

    check = command("check", "verify a plan, a certificate or any .sol file, and name each fault")
    _add_input(check)
    check.add_argument("plan", type=Path, metavar="PLAN", help="a .json or .sol file")

    bound = command("bound", "prove a cost that no plan beats")
    _add_input(bound)
    bound.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write the certificate, as .json"
    )
    _add_time_limit(bound.add_argument)
    bound.add_argument("--seed", type=int, default=0, metavar="N", help="of the random numbers")

    inspect = command("inspect", "show what was read, guessed, dropped and cannot be reached")
    _add_input(inspect)
    inspect.add_argument("-o", "--output", type=Path, metavar="FILE", help="draw it, as .html")

    _add_coverage(command("coverage", "show what GPS traces have done, and what they missed"))

    _add_download(command("download", "fetch the streets of a box from OpenStreetMap"))

    export = command("export", "write a saved plan in other formats")
    export.add_argument("plan", type=Path, metavar="PLAN", help="a .json plan")
    _add_outputs(export, required=True)
    _add_options(export, OF_OUTPUTS)

    ratio = command("ratio", "print the proven ratios for k tasks a vehicle")
    ratio.add_argument("k", type=int, nargs="+", metavar="K", help="tasks a vehicle")
    return parser


def seconds(text: str) -> float:
    return float(text) if text[-1:].isdigit() else quantity("time")(text)


def routes(text: str) -> list[int] | str:
    try:
        return route_indices(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f'"{text}" is neither "all" nor numbers of routes, as in 1,3.'
        ) from None


def apply_settings(arguments: argparse.Namespace, settings: dict[str, Any]) -> None:
    """Fill in what the flags leave open from a job's settings, and then from the defaults."""
    for name, value in (_DEFAULTS | settings).items():
        given = getattr(arguments, name)
        setattr(arguments, name, value if given is None or given is False else given)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    values = ((option.name, getattr(arguments, option.name)) for option in fields(Options))
    return {name: value for name, value in values if value is not None}


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", type=Path, metavar="INPUT", help="a map, layer, table, benchmark file or .toml job"
    )
    _add_options(parser)


def _add_options(parser: argparse.ArgumentParser, only: Sequence[str] | None = None) -> None:
    groups: dict[str, Any] = {}
    for option, title in sorted(grouped(), key=lambda own: own[0].name not in COMMON):
        if only is not None and option.name not in only:
            continue
        title = "the usual options" if option.name in COMMON else title
        group = groups.get(title) or groups.setdefault(title, parser.add_argument_group(title))
        metavar = option.metadata["metavar"]
        kind = {"metavar": metavar} if metavar else {"action": "store_true", "default": None}
        kind |= {"action": "append"} if option.default == () else {}
        group.add_argument(
            flag(option.name),
            dest=option.name,
            help=option.metadata["summary"].replace("%", "%%"),
            **kind,
        )


def _add_outputs(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=required,
        metavar="FILE",
        help=f"write {', '.join(FORMATS)}; may be repeated. With --days, a name that ends in "
        "calendar.csv or calendar.geojson gets each street's days",
    )
    parser.add_argument(
        "--gpx-legs",
        action="store_true",
        help="cut GPX tracks into legs that never meet themselves",
    )


def _add_app(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, nargs="?", metavar="INPUT", help="a map, layer, table or job to open")
    add("--port", type=int, metavar="N", help="0 takes any free one (default: 8350, if free)")
    add("--no-browser", action="store_true", help="only print the address")
    add("--workspace", type=Path, metavar="FOLDER", help="where the work is kept between runs")
    add("--overpass", metavar="ADDRESS", help="the server from which to download streets")
    _add_options(parser, ["tiles"])


def _add_coverage(parser: argparse.ArgumentParser) -> None:
    _add_input(parser)
    add = parser.add_argument
    traces = "a GPX, FIT or TCX file, a table or a layer; or a folder or zip of them"
    add("traces", type=Path, nargs="+", metavar="TRACE", help=traces)
    add("--plan", type=Path, metavar="PLAN", help="a .json plan to compare with")
    files = f"write {', '.join(COVERAGE_SUFFIXES)}; may be repeated"
    add("-o", "--output", type=Path, action="append", default=[], metavar="FILE", help=files)
    add("--strict", action="store_true", help="exit with 1 if a task is not done")


def _add_download(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("box", type=str.strip, metavar="BOX", help="SOUTH,WEST,NORTH,EAST in degrees")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="an .osm file")
    server = "of a server (default: ARCROUTE_OVERPASS, or else the main public one)"
    add("--overpass", metavar="ADDRESS", help=server)
    add("--no-cache", action="store_true", help="neither use nor keep a copy of the reply")


def _add_batch(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="INPUT", help="files or .toml jobs")
    table = "a .csv file. What it already has is not solved again"
    add("-o", "--output", type=Path, required=True, metavar="TABLE", help=table)
    add("--scenarios", type=Path, metavar="FILE", help="TOML, with options under each [name]")
    add("--plans", type=Path, metavar="FOLDER", help="write each plan there, as .json")
    add("--jobs", type=int, metavar="N", help="solves at once here (default: to fill the cores)")
    _add_options(parser)
    _add_solving(parser, "one for each solve")


def _add_solving(parser: argparse.ArgumentParser, threads: str) -> None:
    add = parser.add_argument_group("the search").add_argument
    add(
        "--method",
        choices=("auto", "exact", "paper", "jansen"),
        help="auto (the default) searches on from the paper's plan; exact tries to prove it "
        "optimal; jansen cuts the tour H1 alone",
    )
    _add_time_limit(add)
    add("--iterations", type=int, metavar="N", help="search steps a thread, for repeatable plans")
    add("--seed", type=int, metavar="N", help="of the random numbers (default: 0)")
    add(
        "--start-from",
        type=Path,
        metavar="PLAN",
        help="an earlier plan, to improve and compare with, or its layer as edited in a GIS",
    )
    add("--lock", type=routes, metavar="1,3|all", help="the routes of that plan to keep")
    add("--threads", type=int, metavar="N", help=f"default: {threads}")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster to do the work")


def _add_time_limit(add: Callable[..., object]) -> None:
    add(
        "--time-limit",
        type=seconds,
        metavar="SECONDS",
        help="for the whole command (default: by the input's size, up to a minute)",
    )
