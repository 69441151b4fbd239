"""The commands and their flags. Nothing slow is imported here, so that `--help` is quick."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from arcroute import __version__
from arcroute.options import Options, flag


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="arcroute",
        description="Plan routes for vehicles that must cover streets.",
        epilog="Exit status: 0 for success, 1 for a failed check or no plan, 2 for bad input.",
    )
    parser.add_argument("--version", action="version", version=f"arcroute {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        # Abbreviations would break as soon as a new flag began with the same letters.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.add_argument("--json", action="store_true", help="print one JSON object")
        return added

    solve = command("solve", "find a checked plan for a file")
    _add_input(solve)
    _add_solving(solve)

    check = command("check", "verify a plan, or any solver's .sol file, and name each fault")
    _add_input(check)
    check.add_argument("plan", type=Path, metavar="PLAN", help="a .json or .sol file")

    ratio = command("ratio", "print the proven ratios for k tasks a vehicle")
    ratio.add_argument("k", type=int, nargs="+", metavar="K", help="tasks a vehicle")
    return parser


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    values = ((option.name, getattr(arguments, option.name)) for option in fields(Options))
    return {name: value for name, value in values if value is not None}


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a CARPLIB, CVRPLIB or CSV file")
    group = parser.add_argument_group("the problem")
    for option in fields(Options):
        metavar = option.metadata["metavar"]
        kind = {"metavar": metavar} if metavar else {"action": "store_true", "default": None}
        group.add_argument(flag(option.name), help=option.metadata["summary"], **kind)


def _add_solving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the plan as .json or .sol; may be repeated",
    )
    parser.add_argument("--strict", action="store_true", help="exit with 1 if a task is unserved")
    add = parser.add_argument_group("the search").add_argument
    add(
        "--method",
        choices=("auto", "paper", "jansen"),
        default="auto",
        help="auto (the default) searches on from the paper's plan; jansen cuts the tour H1 alone",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for the whole command (default: by the input's size, up to a minute)",
    )
    add("--iterations", type=int, metavar="N", help="search steps a thread, for repeatable plans")
    add("--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)")
    add("--threads", type=int, metavar="N", help="default: one for each core")
