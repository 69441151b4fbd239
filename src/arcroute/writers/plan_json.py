"""The plan as JSON, with a line for each step so that it reads and compares well."""

import functools
import json
import math
import numbers
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE
from arcroute.model.plan import FORMAT, FORMAT_VERSION, Plan, Route


def write(plan: Plan, path: Path) -> None:
    summary = plan.summary()
    del summary["routes"], summary["tasks"]
    summary["unserved"] = [
        {"task": task + 1, "from": _node(start), "to": _node(end), "reason": reason}
        for task, start, end, reason in plan.unserved
    ]
    head = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "name": plan.name,
        "options": dict(plan.options),
        "depot": _node(plan.depot),
        **summary,
    }
    node = functools.cache(lambda node: _dumps(_node(node)))
    amount = functools.cache(tidy)
    # A name that came from a file name may hold surrogates, which become JSON escapes.
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.write("{\n")
        file.writelines(f'  "{key}": {_dumps(value)},\n' for key, value in head.items())
        file.write('  "routes": [')
        for position, route in enumerate(plan.routes):
            file.write(("," if position else "") + _route(route, node, amount))
        file.write("\n  ]\n}\n")


def _route(route: Route, node: Callable[[Hashable], str], amount: Callable[[float], float]) -> str:
    columns = route.links, route.starts, route.ends, route.costs, route.served
    steps = ",\n".join(
        f'      {{"link": {"null" if link == NONE else link + 1}, "from": {node(start)}, '
        f'"to": {node(end)}, "cost": {amount(cost)}, '
        f'"task": {"null" if task == NONE else task + 1}}}'
        for link, start, end, cost, task in zip(*(c.tolist() for c in columns), strict=True)
    )
    return (
        f'\n    {{"cost": {route.cost}, "service_cost": {route.service_cost}, '
        f'"deadhead_cost": {route.deadhead_cost}, "load": {route.load}, "walk": [\n{steps}\n    ]}}'
    )


def _node(node: Hashable) -> int | float | str:
    if isinstance(node, numbers.Integral):
        return int(node)
    return node if isinstance(node, float) and math.isfinite(node) else str(node)


def _dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
