"""Solution files: DIMACS's format, and CVRPLIB's for node routing with time windows."""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

from arcroute.model.arrays import NONE
from arcroute.model.plan import Plan, Unserved
from arcroute.model.plan.route import Step


def write(plan: Plan, path: Path) -> None:
    lines = _as_customers(plan) if _has_timed_stops(plan) else _as_dimacs(plan)
    with path.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)


def _has_timed_stops(plan: Plan) -> bool:
    """Whether it stops at nodes, for a time that is not their cost, on one day from one depot."""
    is_timed = False
    for route in plan.routes:
        stops = route.served != NONE
        if (
            route.times is None
            or route.starts[0] != plan.depot
            or (route.links[stops] != NONE).any()
        ):
            return False
        is_timed |= bool((route.times != route.costs)[stops].any())
    return is_timed and not plan.days


def _as_customers(plan: Plan) -> Iterator[str]:
    for number, route in enumerate(plan.routes, start=1):
        yield f"Route #{number}: {' '.join(map(str, route.tasks + 1))}"
    yield f"Cost {plan.cost}"


def _as_dimacs(plan: Plan) -> Iterator[str]:
    depots = list(dict.fromkeys([plan.depot, *(route.starts[0] for route in plan.routes)]))
    to_best = plan.details.get("seconds_to_best", plan.seconds)
    yield f"{plan.cost}\n{plan.vehicles}\n{plan.seconds:.2f}\n{to_best:.2f}"
    series, counts = _series(plan) if plan.days else {}, Counter[int]()
    for route in plan.routes:
        index, node = depots.index(route.starts[0]), _node(route.starts[0])
        depot, day = f"(D {index},{node},{node})", (route.day or 0) + 1
        serves = route.served != NONE
        steps = zip(route.tasks.tolist(), route.starts[serves], route.ends[serves], strict=True)
        tasks = (f"(S {series.get(t, t) + 1},{_node(a)},{_node(b)})" for t, a, b in steps)
        visits = [depot, *tasks, depot]
        counts[day] += 1
        figures = f"{index} {day} {counts[day]} {route.load} {route.cost} {len(visits)}"
        yield f" {figures} {' '.join(visits)}"


def _series(plan: Plan) -> dict[int, int]:
    """Of each task. The visits of one follow each other, and the next lies elsewhere."""
    steps: list[Step | Unserved] = [
        *plan.unserved,
        *(step for route in plan.routes for step in route.walk),
    ]
    places = {
        step.task: (step.link, step.start if step.link is None else None)
        for step in steps
        if step.task is not None
    }
    runs = groupby(sorted(places), places.__getitem__)
    return {task: series for series, (_, tasks) in enumerate(runs) for task in tasks}


def _node(node: Hashable) -> str:
    """Percent-encoded, as the format has no way to quote a space, a comma or a bracket."""
    return quote(str(node), safe="")
