"""The page that shows what was read: what is served, usable, left out and out of reach."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.model.arrays import NONE, objects
from arcroute.model.atlas import Atlas
from arcroute.model.formatting import counted
from arcroute.model.problem import Problem
from arcroute.model.problem.survey import CLOSED
from arcroute.outputs.atomic import replacing
from arcroute.outputs.layout import layout
from arcroute.outputs.palette import UNSERVED
from arcroute.outputs.text.units import Units
from arcroute.outputs.web.document import base_data, placed, write_document

_STYLES = {
    "Cannot be reached": {"colour": UNSERVED, "weight": 1.2, "dashes": []},
    "Served": {"colour": "#0072b2", "weight": 1, "dashes": []},
    "Usable": {"colour": "#8d969f", "weight": 0.7, "dashes": []},
    "Left out": {"colour": "#e69f00", "weight": 0.5, "dashes": [4, 3]},
}


def write(problem: Problem, facts: dict[str, Any], path: Path) -> None:
    """`facts` are those of `arcroute.inspect`."""
    with replacing(path) as temporary:
        write_document(temporary, problem.name or "Network", "network", page_data(problem, facts))


def page_data(problem: Problem, facts: dict[str, Any]) -> dict[str, Any]:
    """What `drawNetwork` and the panel take. `facts` are those of `arcroute.inspect`.

    The first `linkCount` streets are the network's links, and the rest the survey's `left_out`.
    """
    network, survey, fleet = problem.network, problem.survey, problem.fleet
    is_true = network.atlas is not None and network.atlas.points is not None
    drawn = network.atlas if network.atlas and is_true else _sketch(problem)
    directions = np.isfinite(network.arc_costs).reshape(-1, 2) @ [1, 2]
    states = _states(problem, facts, directions == 0)
    atlases = [drawn]
    if survey and survey.left_out.points is not None:
        atlases.append(survey.left_out)
        states += [("Left out", reason) for reason in survey.why_left_out]
    points = np.concatenate([atlas.points for atlas in atlases])
    whole = Atlas(
        links=np.arange(len(states)),
        points=points,
        geographic=drawn.geographic,
        offsets=np.cumsum(
            np.r_[
                0,
                *(np.diff(offsets) for atlas in atlases if (offsets := atlas.offsets) is not None),
            ]
        ),
    )

    def column(name: str) -> list[Any]:
        owners = [network.atlas or drawn, *atlases[1:]]
        return [
            value
            for a in owners
            for value in (
                getattr(a, name) if getattr(a, name) is not None else [None] * len(a.links)
            )
        ]

    leaving = dict(zip(network.arc_tails.tolist(), itertools.count()))

    def spots(nodes: Any) -> list[float]:
        arcs = [leaving[node] for node in nodes if node in leaving]
        return placed([drawn.line(arc // 2)[-(arc % 2)] for arc in arcs], whole)

    credit = drawn.credit if is_true else "A sketch: the network has no coordinates"
    one_way, units = facts["one_way_length"], Units(problem)
    return {
        **base_data(problem, drawn.geographic, credit),
        "linkCount": len(directions),
        "summary": [
            *filter(None, [facts["publisher"]]),
            counted(facts["links"], "link"),
            counted(facts["banned_turns"], "banned turn"),
        ],
        "oneWay": counted(facts["one_way_links"], "link")
        if one_way is None
        else units.distance(one_way),
        "points": placed(points, whole),
        "offsets": np.asarray(whole.offsets).tolist(),
        "directions": np.pad(directions, (0, len(states) - len(directions))).tolist(),
        "names": column("names"),
        "ids": ["" if name is None else str(name) for name in column("ids")],
        "groups": _groups(states, column("lengths"), units),
        "places": {
            "start": spots(start for start, _ in fleet.terminals),
            "dump": spots(fleet.dumps),
            "end": spots(end for start, end in fleet.terminals if end != start),
        },
        "warnings": facts["warnings"],
        "notes": facts["notes"],
    }


def _states(problem: Problem, facts: dict[str, Any], is_closed: Any) -> list[tuple[str, str]]:
    """The group of each link, and the reason."""
    survey, links = problem.survey, problem.tasks.links
    reasons = survey.why_not_served if survey else objects([""] * len(is_closed))
    states = [
        ("Left out", CLOSED if reason == CLOSED else "closed") if closed else ("Usable", reason)
        for reason, closed in zip(reasons, is_closed, strict=True)
    ]
    for link in links[links != NONE].tolist():
        states[link] = "Served", ""
    for task in facts["unserved_tasks"]:
        if task["link"] is not None:
            states[task["link"] - 1] = "Cannot be reached", task["reason"]
    return states


def _groups(
    states: list[tuple[str, str]], lengths: list[float | None], units: Units
) -> list[dict[str, Any]]:
    members: dict[tuple[str, str], list[int]] = {}
    for street, state in enumerate(states):
        members.setdefault(state, []).append(street)
    metres = {state: sum(lengths[s] or 0 for s in streets) for state, streets in members.items()}
    return [
        {
            "title": title,
            "reason": reason,
            "streets": members[title, reason],
            "size": units.distance(size)
            if (size := metres[title, reason])
            else counted(len(members[title, reason]), "link"),
            **_STYLES[title],
        }
        for title, reason in sorted(members, key=lambda s: (list(_STYLES).index(s[0]), -metres[s]))
    ]


def _sketch(problem: Problem) -> Atlas:
    network = problem.network
    costs = np.nan_to_num(network.arc_costs.reshape(-1, 2).min(axis=1), posinf=0)
    positions = layout(network.node_count, network.tails, network.heads, costs)
    return Atlas.straight(positions, network.tails, network.heads)
