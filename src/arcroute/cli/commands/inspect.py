"""`arcroute inspect`."""

from argparse import Namespace
from collections import Counter, defaultdict
from typing import Any

from arcroute.cli.arguments import given_options
from arcroute.cli.report import print_json, print_pairs, printable
from arcroute.model.formatting import amount, counted, distance
from arcroute.solver.inspection import inspect
from arcroute.streets.read import read


def run(arguments: Namespace) -> int:
    facts = inspect(read(arguments.input, **given_options(arguments)))
    if arguments.json:
        print_json(facts)
        return 0
    print_pairs(_figures(facts))
    for kind in "notes", "warnings":
        if facts[kind]:
            print(
                f"\n{kind.capitalize()}:",
                *(f"  {printable(line)}" for line in facts[kind]),
                sep="\n",
            )

    names: dict[str, Counter[str]] = defaultdict(Counter)
    for task in facts["unserved_tasks"]:
        names[task["reason"]][task["name"] or f"{task['from']} to {task['to']}"] += 1
    for reason, counts in names.items():
        print(f"\nNot served, as {reason}:")
        for name, count in sorted(counts.items()):
            print(f"  {printable(name)}" + (f" ({count} parts)" if count > 1 else ""))
    return 0


def _figures(facts: dict[str, Any]) -> dict[str, str]:
    def sized(count: str, word: str, length: str) -> str:
        metres = "" if facts[length] is None else f", {distance(facts[length])}"
        return counted(facts[count], word) + metres

    capacity = "no limit" if facts["capacity"] is None else amount(facts["capacity"])
    return {
        "name": facts["name"],
        "network": f"{counted(facts['nodes'], 'node')}, {sized('links', 'link', 'length')}",
        "rules": f"{counted(facts['one_way_links'], 'one-way link')}, "
        f"{counted(facts['banned_turns'], 'banned turn')}",
        "to serve": f"{sized('tasks', 'task', 'task_length')}, demand {amount(facts['demand'])}",
        "unreachable": sized("unserved", "task", "unserved_length"),
        "capacity": f"{capacity} (at least {counted(facts['least_routes'], 'route')})",
        "depot": f"node {facts['depot']}",
    }
