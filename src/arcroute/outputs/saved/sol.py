"""The DIMACS solution format."""

from collections.abc import Hashable
from pathlib import Path
from urllib.parse import quote

from arcroute.model.arrays import NONE
from arcroute.model.plan import Plan


def write(plan: Plan, path: Path) -> None:
    depots = list(dict.fromkeys([plan.depot, *(route.starts[0] for route in plan.routes)]))
    to_best = plan.details.get("seconds_to_best", plan.seconds)
    with path.open("w", encoding="utf-8") as file:
        file.write(f"{plan.cost}\n{len(plan.routes)}\n{plan.seconds:.2f}\n{to_best:.2f}\n")
        for number, route in enumerate(plan.routes, start=1):
            index, node = depots.index(route.starts[0]), _node(route.starts[0])
            depot = f"(D {index},{node},{node})"
            serves = route.served != NONE
            steps = zip(route.tasks, route.starts[serves], route.ends[serves], strict=True)
            tasks = (f"(S {task + 1},{_node(start)},{_node(end)})" for task, start, end in steps)
            visits = [depot, *tasks, depot]
            file.write(f" {index} 1 {number} {route.load} {route.cost} {len(visits)} ")
            file.write(" ".join(visits) + "\n")


def _node(node: Hashable) -> str:
    """Percent-encoded, as the format has no way to quote a space, a comma or a bracket."""
    return quote(str(node), safe="")
