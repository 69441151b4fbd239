"""`arcroute inspect`."""

from argparse import Namespace
from collections import Counter, defaultdict
from typing import Any

from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, print_pairs, printable
from arcroute.errors import InputError, file_error
from arcroute.inputs.saved.job import files_of
from arcroute.model.formatting import amount, counted, distance
from arcroute.outputs.files import validate_output
from arcroute.solver.inspection import inspect
from arcroute.streets.read import read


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
    print_pairs(_figures(facts))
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

    capacity = "no limit" if facts["capacity"] is None else amount(facts["capacity"])
    return {
        "name": facts["name"],
        **({"publisher": facts["publisher"]} if facts["publisher"] else {}),
        "network": f"{counted(facts['nodes'], 'node')}, {sized('links', 'link', 'length')}",
        "rules": f"{sized('one_way_links', 'one-way link', 'one_way_length')}; "
        f"{counted(facts['banned_turns'], 'banned turn')}",
        "to serve": f"{sized('tasks', 'task', 'task_length')}, demand {amount(facts['demand'])}",
        "unreachable": sized("unserved", "task", "unserved_length"),
        "capacity": f"{capacity} (at least {counted(facts['least_routes'], 'route')})",
        **{
            kind: "; ".join(map(_place, facts[f"{kind}s"]))
            for kind in ("depot", "end", "dump")
            if facts[f"{kind}s"]
        },
    }
