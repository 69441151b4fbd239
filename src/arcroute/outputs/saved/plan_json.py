"""The plan as JSON, with a line for each step so that it reads and compares well."""

import functools
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.model.amounts import tidy, total
from arcroute.model.arrays import NONE
from arcroute.model.atlas import Atlas
from arcroute.model.plan import FORMAT, Plan, Unserved
from arcroute.model.plan.route import KERBS, Route
from arcroute.outputs.saved import certificate_json
from arcroute.outputs.saved.json_text import dumps, plain_id

_NOT_IN_VERSION_1 = "makespan_bound", "vehicles_bound", "waiting", "vehicles", "changed_days"


def write(plan: Plan, path: Path) -> None:
    summary = plan.summary()
    del summary["routes"], summary["tasks"]
    if plan.version == 1:
        summary = {key: value for key, value in summary.items() if key not in _NOT_IN_VERSION_1}
    summary["unserved"] = [_unserved(entry) for entry in plan.unserved]
    head = {
        "format": FORMAT,
        "version": plan.version,
        "name": plan.name,
        # A tile address may hold a key, and is not for a plan to pass on.
        "options": {key: value for key, value in plan.options.items() if key != "tiles"},
        "depot": plain_id(plan.depot),
        "fits_sol": plan.fits_sol,
        **_known(days=plan.days or None, first_start=plan.first_start and tidy(plan.first_start)),
        **_known(load_kind=plan.load_kind or None),
        **summary,
        "history": [moment._asdict() for moment in plan.history],
    }
    node = functools.cache(lambda node: dumps(plain_id(node)))
    amount = functools.cache(tidy)
    # A name that came from a file name may hold surrogates, which become JSON escapes.
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.write("{\n")
        file.writelines(f'  "{key}": {dumps(value)},\n' for key, value in head.items())
        file.write('  "routes": [')
        for position, route in enumerate(plan.routes):
            file.write(("," if position else "") + _route(route, plan.days, node, amount))
        file.write("\n  ]")
        if plan.certificate is not None:
            file.write(f',\n  "certificate": {{\n{certificate_json.fields(plan.certificate)}}}')
        if plan.atlas is not None:
            about = {"geographic": plan.atlas.geographic, "credit": plan.atlas.credit}
            about |= {} if plan.atlas.spurs is None else {"spurs": plan.atlas.spurs.tolist()}
            file.write(f',\n  "map": {dumps(about)[:-1]}, "streets": [\n    ')
            file.write(",\n    ".join(map(dumps, _streets(plan.atlas))) + "\n  ]}")
        file.write("\n}\n")


def _known(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _unserved(entry: Unserved) -> dict[str, Any]:
    return {
        "task": entry.task + 1,
        "link": None if entry.link is None else entry.link + 1,
        "name": entry.name,
        "from": plain_id(entry.start),
        "to": plain_id(entry.end),
        "reason": entry.reason,
    }


def _route(
    route: Route,
    days: tuple[str, ...],
    node: Callable[[Hashable], str],
    amount: Callable[[float], float],
) -> str:
    extras = [', "reversed": true' if back else "" for back in route.backwards.tolist()]
    extras = [
        ', "unloads": true' if dump else extra
        for dump, extra in zip(route.unloads.tolist(), extras, strict=True)
    ]
    for key, values in ("length", route.lengths), ("time", route.times):
        if values is not None:
            pairs = zip(extras, values.tolist(), strict=True)
            extras = [f'{extra}, "{key}": {amount(value)}' for extra, value in pairs]
    for key, sparse, word in (
        ("wait", route.waits, amount),
        ("break", route.breaks, amount),
        ("kerb", route.kerbs, lambda kerb: dumps(KERBS[kerb])),
        ("lane", route.lanes, amount),
    ):
        if sparse is not None:
            for step in np.flatnonzero(sparse).tolist():
                extras[step] += f', "{key}": {word(sparse[step].item())}'
    columns = (
        c.tolist() for c in (route.links, route.starts, route.ends, route.costs, route.served)
    )
    steps = ",\n".join(
        f'      {{"link": {"null" if link == NONE else link + 1}, "from": {node(start)}, '
        f'"to": {node(end)}, "cost": {amount(cost)}, '
        f'"task": {"null" if task == NONE else task + 1}{extra}}}'
        for link, start, end, cost, task, extra in zip(*columns, extras, strict=True)
    )
    figures = "cost", "service_cost", "deadhead_cost", "penalty", "load", "distance", "duration"
    head = dumps(
        {"vehicle": route.vehicle + 1, "label": route.label}
        | _known(
            day=None if route.day is None else days[route.day],
            start=route.start and tidy(route.start),
            later_start=route.later_start and tidy(route.later_start),
            waiting=None if route.waits is None else route.waiting,
            breaks=None if route.breaks is None else total(route.breaks),
        )
        | {name: getattr(route, name) for name in figures}
    )[:-1]
    return f'\n    {head}, "walk": [\n{steps}\n    ]}}'


def _streets(atlas: Atlas) -> Iterator[dict[str, Any]]:
    for item, link in enumerate(atlas.links.tolist()):
        street: dict[str, Any] = {"link": link + 1}
        if atlas.ids is not None:
            street["id"] = plain_id(atlas.ids[item])
        if atlas.names is not None:
            street["name"] = atlas.names[item]
        if atlas.lengths is not None:
            street["length"] = tidy(atlas.lengths[item])
        if atlas.junctions is not None:
            street["junctions"] = (atlas.junctions[item] + 1).tolist()
        if atlas.is_open is not None:
            street["open"] = atlas.is_open[item].tolist()
        if atlas.kinds is not None and atlas.kinds[item]:
            street["kind"] = atlas.kinds[item]
        if atlas.points is not None:
            street["line"] = atlas.line(item).tolist()
        yield street
