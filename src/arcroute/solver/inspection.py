"""What a problem holds, and what of it cannot be served, without solving it."""

from typing import Any

import numpy as np

from arcroute.model.amounts import tidy, total
from arcroute.model.arrays import NONE, ints
from arcroute.model.problem import Problem
from arcroute.model.turns import successions
from arcroute.solver.finish.expand import unserved
from arcroute.solver.instance.instance import Instance


def inspect(problem: Problem) -> dict[str, Any]:
    """What `arcroute inspect --json` prints. Lengths are in metres, and tasks count from 1."""
    network, fleet, instance = problem.network, problem.fleet, Instance(problem)
    lengths = network.atlas.lengths if network.atlas else None
    is_open = np.isfinite(network.arc_costs)
    left_out = unserved(instance, instance.task_ids)

    def length(links: Any) -> float | None:
        links = ints(links)
        return None if lengths is None else tidy(round(total(lengths[links[links != NONE]]), 2))

    possible = (
        len(successions(network.arc_heads[is_open], network.arc_tails[is_open])[0])
        if network.turns
        else 0
    )
    return {
        "name": problem.name,
        "nodes": network.node_count,
        "links": network.link_count,
        "one_way_links": int(np.sum(is_open[::2] != is_open[1::2])),
        "banned_turns": possible - len(network.turns) + len(network.turns.banned_paths)
        if network.turns
        else 0,
        "length": length(np.arange(network.link_count)),
        "tasks": len(problem.tasks),
        "task_length": length(problem.tasks.links),
        "demand": total(problem.tasks.demands),
        "capacity": tidy(fleet.capacity) if np.isfinite(fleet.capacity) else None,
        "vehicles": fleet.count,
        "least_routes": instance.least_routes,
        "depot": str(network.node_ids[instance.depot]),
        "unserved": len(left_out),
        "unserved_length": length(
            [NONE if entry.link is None else entry.link for entry in left_out]
        ),
        "unserved_tasks": [
            {
                "task": e.task + 1,
                "name": e.name,
                "from": str(e.start),
                "to": str(e.end),
                "reason": e.reason,
            }
            for e in left_out
        ],
        "notes": list(problem.notes),
        "warnings": list(problem.warnings),
    }
