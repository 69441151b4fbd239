"""`arcroute inspect`."""

from argparse import Namespace
from collections import Counter, defaultdict
from typing import Any

from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, print_pairs, printable
from arcroute.errors import InputError, file_error
from arcroute.inputs.saved.job import files_of
from arcroute.model.formatting import amount, counted, distance, span, time_of_day
from arcroute.outputs.files import validate_output
from arcroute.solver.inspection import inspect
from arcroute.streets.read import read

_SHOWN = 12


def run(arguments: Namespace) -> int:
    options = given_options(arguments)
    if (path := arguments.output) is not None:
        if path.suffix.lower() != ".html":
            raise InputError(f"{path}: the name of a network's map must end in .html.")
        validate_output(path, files_of(arguments.input, options))
    problem = read(arguments.input, **options)
    facts = inspect(problem)
    if path is not None:
        from arcroute.outputs.web.network_page import write

        try:
            write(problem, facts, path)
        except OSError as error:
            raise file_error(path, "written", error) from None
    if arguments.json:
        print_json(facts)
        return 0
    print_pairs(_figures(facts) | _schedule(facts))
    _print_list("Windows", [_window(entry, facts) for entry in facts["windows"]])
    _print_list(
        "Days", list(map(_choice, facts["calendar"]["choices"] if facts["calendar"] else []))
    )
    for kind, title in ("left_out", "Left out"), ("not_served", "Usable, but not served"):
        if facts[kind]:
            print(f"\n{title}:")
        for entry in facts[kind]:
            size = (
                counted(entry["links"], "link")
                if entry["length"] is None
                else distance(entry["length"])
            )
            print(f"  {size:>10}  {printable(entry['reason'])}")
    facts["columns"] = [f"{name}: {role}" for name, role in facts["columns"].items()]
    for kind in "columns", "notes", "warnings":
        if facts[kind]:
            print(
                f"\n{kind.capitalize()}:",
                *(f"  {printable(line)}" for line in facts[kind]),
                sep="\n",
            )

    names: dict[str, Counter[str]] = defaultdict(Counter)
    for task in facts["unserved_tasks"]:
        names[task["reason"]][_label(task)] += 1
    for reason, counts in names.items():
        print(f"\nNot served, as {reason}:")
        for name, count in sorted(counts.items()):
            print(f"  {printable(name)}" + (f" ({count} parts)" if count > 1 else ""))
    return 0


def _print_list(title: str, lines: list[str]) -> None:
    if len(lines) > _SHOWN + 1:
        lines[_SHOWN:] = [f"and {len(lines) - _SHOWN:,} more, which --json lists"]
    if lines:
        print(f"\n{title}:", *(f"  {printable(line)}" for line in lines), sep="\n")


def _hours(intervals: list[list[Any]], facts: dict[str, Any]) -> str:
    """Without a start there is no clock, as in a benchmark file."""
    first = min((entry["start"] for entry in facts["starts"]), default=None)

    def spelt(time: float) -> str:
        return amount(time) if first is None else time_of_day(time)

    def one(opens: float, closes: float | None) -> str:
        if closes is None:
            return f"from {spelt(opens)}"
        if first is not None and opens == closes == first:
            return "never"
        return (
            f"until {spelt(closes)}" if first and not opens else f"{spelt(opens)}-{spelt(closes)}"
        )

    return ", ".join(one(*interval) for interval in intervals) or "always"


def _window(entry: dict[str, Any], facts: dict[str, Any]) -> str:
    streets = ", ".join(entry["streets"][:3]) + " and more" * (len(entry["streets"]) > 3)
    line = f"{counted(entry['tasks'], 'task'):>12}  {_hours(entry['hours'], facts)}"
    return f"{line}: {streets}" if streets else line


def _choice(entry: dict[str, Any]) -> str:
    patterns = ["+".join(days) for days in entry["patterns"]]
    listed = " or ".join(patterns[:7]) + f" or {len(patterns) - 7} more" * (len(patterns) > 7)
    return f"{counted(entry['groups'], 'street'):>14}  {listed}"


def _schedule(facts: dict[str, Any]) -> dict[str, str]:
    def rest(own: dict[str, Any]) -> str:
        when = (
            f"after {span(own['after'])}"
            if own["after"]
            else f"in {_hours([own['between']], facts)}"
        )
        return f"{span(own['length'])} {when}"

    starts = (f"{e['vehicle']} {time_of_day(e['start'])}".strip() for e in facts["starts"])
    pairs = {
        "start": "; ".join(starts),
        "breaks": "; ".join(map(rest, facts["breaks"])),
        "dump hours": "; ".join(_hours(hours, facts) for hours in facts["dump_hours"]),
    }
    if calendar := facts["calendar"]:
        days, price = calendar["days"], calendar["change_price"]
        named = ", ".join(days) if len(days) <= 7 else f"{days[0]} to {days[-1]}"
        builds_up = "; demand builds up" * calendar["builds_up"]
        pairs["days"] = f"{named}: {len(days)} of {calendar['length']} days{builds_up}"
        if facts["vehicles"]:
            pairs["vehicles"] = f"{facts['vehicles']:,} a day"
        if count := calendar["groups_with_days"]:
            change = f"; a change costs {amount(price)}" if price else ""
            pairs["usual days"] = f"{count:,} of {counted(calendar['groups'], 'street')}{change}"
    return {label: text for label, text in pairs.items() if text}


def _label(task: dict[str, Any]) -> str:
    if task["name"] or not task["at"]:
        return task["name"] or f"{task['from']} to {task['to']}"
    return "an unnamed street at {:.5f},{:.5f}".format(*task["at"])


def _place(place: dict[str, Any]) -> str:
    node = "anywhere" if place["node"] == "anywhere" else f"node {place['node']}"
    at = " at {:.6f},{:.6f}".format(*place["at"]) if place["at"] else ""
    return node + at + (f" on {place['street']}" if place["street"] else "")


def _figures(facts: dict[str, Any]) -> dict[str, str]:
    def sized(count: str, word: str, length: str) -> str:
        metres = "" if facts[length] is None else f", {distance(facts[length])}"
        return counted(facts[count], word) + metres

    task = "visit" if facts["calendar"] else "task"
    capacity = "no limit" if facts["capacity"] is None else amount(facts["capacity"])
    return {
        "name": facts["name"],
        **({"publisher": facts["publisher"]} if facts["publisher"] else {}),
        "network": f"{counted(facts['nodes'], 'node')}, {sized('links', 'link', 'length')}",
        "rules": f"{sized('one_way_links', 'one-way link', 'one_way_length')}; "
        f"{counted(facts['banned_turns'], 'banned turn')}",
        "to serve": f"{sized('tasks', task, 'task_length')}, demand {amount(facts['demand'])}",
        "unreachable": sized("unserved", "task", "unserved_length"),
        "capacity": f"{capacity} (at least {counted(facts['least_routes'], 'route')})",
        **{
            kind: "; ".join(map(_place, facts[f"{kind}s"]))
            for kind in ("depot", "end", "dump")
            if facts[f"{kind}s"]
        },
    }
