"""The commands and their flags. Nothing slow is imported here, so that `--help` is quick."""

import argparse
import difflib
import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from arcroute import __version__
from arcroute.cli.help import COMMANDS, OVERVIEW, description
from arcroute.model.numbering import route_indices
from arcroute.model.units import quantity
from arcroute.options import COMMON, OF_OUTPUTS, OF_TRACES, Options, grouped
from arcroute.options.keys import flag
from arcroute.outputs.formats import COVERAGE_SUFFIXES, FORMATS

_DEFAULTS = {"method": "auto", "seed": 0, "output": [], "strict": False, "gpx_legs": False}
_WHOLE = "for the whole command"
_OTHERS = tuple(option.name for option in fields(Options) if option.name not in COMMON)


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
    near = difflib.get_close_matches(word.partition("=")[0], arguments.flags, n=1)
    return f"Did you mean {near[0]}?" if near else f"See arcroute {arguments.command} --help."


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="arcroute",
        description="Plan routes for vehicles that must cover streets.",
        epilog=OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"arcroute {__version__}")
    commands = parser.add_subparsers(
        title="commands", dest="command", required=True, metavar="COMMAND"
    )
    adders = {
        "app": _add_app,
        "download": _add_download,
        "inspect": _add_inspect,
        "solve": _add_solve,
        "export": _add_export,
        "check": _add_check,
        "coverage": _add_coverage,
        "batch": _add_batch,
        "bound": _add_bound,
        "ratio": _add_ratio,
    }
    for name, about in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=about.summary,
            usage=f"%(prog)s {about.usage} [options]",
            description=description(name),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # They would break once a new flag began with the same letters.
        )
        adders[name](command)
        if name != "app":
            command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(flags=[f for own in command._actions for f in own.option_strings])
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


def _add_options(parser: argparse.ArgumentParser, names: Sequence[str] = COMMON + _OTHERS) -> None:
    known = {option.name: (option, title) for option, title in grouped()}
    groups: dict[str, Any] = {}
    for name in names:
        option, title = known[name]
        title = "the usual options" if name in COMMON else title
        group = groups.get(title) or groups.setdefault(title, parser.add_argument_group(title))
        metavar = option.metadata["metavar"]
        kind = {"metavar": metavar} if metavar else {"action": "store_true", "default": None}
        kind |= {"action": "append"} if option.default == () else {}
        summary = option.metadata["summary"].replace("%", "%%")
        group.add_argument(flag(name), dest=name, help=summary, **kind)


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


def _add_gpx_legs(parser: argparse.ArgumentParser) -> None:
    legs = "cut GPX tracks into legs that never meet themselves"
    parser.add_argument("--gpx-legs", action="store_true", help=legs)


def _add_inspect(parser: argparse.ArgumentParser) -> None:
    _add_input(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="draw it, as .html")
    _add_options(parser)


def _add_solve(parser: argparse.ArgumentParser) -> None:
    _add_input(parser)
    _add_outputs(parser, required=False)
    _add_solving(parser, "one for each core")
    strict = "exit with 1 if a task is unserved"
    parser.add_argument("--strict", action="store_true", default=None, help=strict)
    _add_gpx_legs(parser)


def _add_export(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a .json plan")
    _add_outputs(parser, required=True)
    _add_gpx_legs(parser)
    _add_options(parser, OF_OUTPUTS)


def _add_check(parser: argparse.ArgumentParser) -> None:
    _add_input(parser)
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a .json or .sol file")
    _add_options(parser)


def _add_bound(parser: argparse.ArgumentParser) -> None:
    _add_input(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="write the certificate, as .json")
    _add_time_limit(parser)
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers")
    _add_options(parser)


def _add_ratio(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("k", type=int, nargs="+", metavar="K", help="tasks a vehicle")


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
    _add_options(parser, (*OF_TRACES, *(n for n in COMMON + _OTHERS if n not in OF_TRACES)))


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
    _add_solving(parser, "one for each solve", "for each solve")


def _add_solving(parser: argparse.ArgumentParser, threads: str, timed: str = _WHOLE) -> None:
    _add_time_limit(parser, timed)
    _add_options(parser, COMMON)
    add = parser.add_argument_group("the search").add_argument
    add(
        "--method",
        choices=("auto", "exact", "paper", "jansen"),
        help="auto (the default) searches on from the paper's plan; exact tries to prove it "
        "optimal; jansen cuts the tour H1 alone",
    )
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
    _add_options(parser, _OTHERS)


def _add_time_limit(parser: argparse.ArgumentParser, timed: str = _WHOLE) -> None:
    parser.add_argument(
        "--time-limit",
        type=seconds,
        metavar="SECONDS",
        help=f"{timed}, as in 30 or 5min (default: by the input's size, up to a minute)",
    )
