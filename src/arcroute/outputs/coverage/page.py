"""The page that shows what was done and missed, over the traces."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.model.atlas import METRES_A_DEGREE
from arcroute.model.coverage import STATUSES, Coverage
from arcroute.outputs.coverage.features import atlas_of, first_passes, task_items
from arcroute.outputs.coverage.report import UNNAMED, Report, share_done
from arcroute.outputs.text.phrases import compass
from arcroute.outputs.web.document import base_data, placed, write_document

MOST_PASSES, MOST_VERTICES, MOST_INCIDENTS = 12, 100_000, 1000
"""Shown of each task, of all the traces, and in all."""
_PIECE = 200
"""The vertices of a trace that are drawn or passed over together."""
_METRE = 1 / METRES_A_DEGREE


def write(coverage: Coverage, path: Path) -> None:
    write_document(path, coverage.problem.name or "Coverage", "coverage", page_data(coverage))


def page_data(coverage: Coverage) -> dict[str, Any]:
    """What `drawCoverage` and the panel take. The streets are the first of its lines."""
    atlas, report, items = atlas_of(coverage), Report(coverage), task_items(coverage)
    lines = [atlas.line(item) for item in range(len(atlas.links))]

    def added(more: list[Floats]) -> list[int]:
        lines.extend(more)
        return list(range(len(lines) - len(more), len(lines)))

    stretches = added(
        [
            _part(lines[items[task]], start, end)
            for task, start, end in zip(*coverage.stretches, strict=True)
        ]
    )
    traces = added(_thinned([line for drive in coverage.drives for line in drive.lines]))
    incidents = added([own.line for own in coverage.incidents[:MOST_INCIDENTS]])
    whole, distance, listed = coverage.whole, report.units.distance, report.incidents()
    tables = *report.groups(), *report.comparison(), report.outside_windows()
    headline = report.headline()
    return {
        **base_data(coverage.problem, True, atlas.credit),
        "points": placed(np.concatenate(lines), atlas),
        "offsets": np.cumsum([0, *map(len, lines)]).tolist(),
        "streetCount": len(atlas.links),
        "names": [""] * len(atlas.links) if atlas.names is None else atlas.names.tolist(),
        "unnamed": UNNAMED,
        "tasks": {
            "streets": items.tolist(),
            "statuses": coverage.statuses.tolist(),
            "slots": _slots(coverage, items).tolist(),
            "labels": [_label(coverage, task, lines[item]) for task, item in enumerate(items)],
            "covered": [
                f"{distance(covered)} of {distance(length)}" if status == "partly" else ""
                for status, covered, length in zip(
                    coverage.statuses, coverage.covered, coverage.lengths, strict=True
                )
            ],
        },
        **_passes(coverage, report),
        "stretches": {"tasks": coverage.stretches.tasks.tolist(), "lines": stretches},
        "traces": traces,
        "incidents": list(zip(incidents, listed.rows, strict=False)),
        "incidentCount": len(listed.rows),
        "share": f"{share_done(whole)} of {distance(whole.length)} done",
        "summary": [
            *filter(None, [headline.get("Period")]),
            *(f"{key}: {headline[key]}" for key in ("Driven", "Fixes")),
        ],
        "sizes": {status: distance(getattr(whole, status)) for status in STATUSES},
        "left": [
            {
                "name": own.name,
                "size": distance(own.length - own.done),
                "words": [f"{s} {distance(getattr(own, s))}" for s in STATUSES if getattr(own, s)],
            }
            for own in coverage.streets_left()
        ],
        "tables": [table._asdict() for table in tables if table.rows],
        "speeds": report.speed_flags(),
        "warnings": [*coverage.problem.warnings, *coverage.warnings],
        "notes": [*coverage.problem.notes, *coverage.notes],
    }


def _passes(coverage: Coverage, report: Report) -> dict[str, Any]:
    """Each task's last ones, as indices among `moments` and `vehicles`."""
    passes, firsts = coverage.passes, ints(first_passes(coverage))
    shown = firsts[passes.tasks + 1] - np.arange(len(passes.tasks)) <= MOST_PASSES
    instants = np.r_[coverage.done_at, passes.times[shown]]
    minutes, moments = np.unique(instants.round() // 60, return_inverse=True)
    return {
        "moments": [report.when(60 * minute) for minute in minutes.tolist()],
        "vehicles": [drive.name for drive in coverage.drives],
        "doneAt": moments[: len(coverage.done_at)].tolist(),
        "passes": {
            "counts": np.diff(firsts).tolist(),
            "firsts": np.r_[0, np.diff(firsts).clip(max=MOST_PASSES).cumsum()].tolist(),
            "moments": moments[len(coverage.done_at) :].tolist(),
            "vehicles": passes.drives[shown].tolist(),
        },
    }


def _slots(coverage: Coverage, items: Ints) -> Floats:
    """How many line widths to the right of its street each task is drawn."""
    tasks, none = coverage.problem.tasks, np.zeros(len(items), np.int64)
    directions, kerbs, lanes = (
        none if own is None else own for own in (tasks.directions, tasks.kerbs, tasks.lanes)
    )
    hand = -1 if coverage.problem.options.get("driving_side") == "left" else 1
    sides = np.where(kerbs, kerbs, hand * directions)
    order = np.lexsort((-sides * lanes, sides, items))
    counts = np.bincount(items)[items]
    ranks = np.empty(len(items))
    ranks[order] = np.arange(len(items)) - items[order].searchsorted(items[order])
    return np.asarray(np.where(counts > 1, ranks - (counts - 1) / 2, kerbs / 2))


def _label(coverage: Coverage, task: int, line: Floats) -> str:
    """What tells a task from the others of its street."""
    tasks, words = coverage.problem.tasks, []
    east, north = line[-1] - line[0]
    heading = math.degrees(math.atan2(east * math.cos(math.radians(line[0, 1])), north))
    if tasks.kerbs is not None and tasks.kerbs[task]:
        words.append(f"{compass(heading + 90 * tasks.kerbs[task])} kerb")
    elif tasks.directions is not None and tasks.directions[task]:
        words.append(f"heading {compass(heading + 180 * (tasks.directions[task] < 0))}")
    if tasks.lanes is not None and tasks.lanes[task]:
        words.append(f"lane {tasks.lanes[task]}")
    if "day" in coverage.groupings:
        words.append(coverage.groupings["day"][task])
    return ", ".join(filter(None, words))


def _part(line: Floats, start: float, end: float) -> Floats:
    scale = math.cos(math.radians(line[0, 1])), 1
    part = substring(shapely.linestrings(line * scale), start, end, normalized=True)
    points = shapely.get_coordinates(part) / scale
    return np.asarray(points if len(points) > 1 else points.repeat(2, axis=0))


def _thinned(lines: list[Floats]) -> list[Floats]:
    """In pieces, simplified no more than it takes."""
    pieces = [own[at : at + _PIECE + 1] for own in lines for at in range(0, len(own) - 1, _PIECE)]
    if sum(sizes := list(map(len, pieces))) <= MOST_VERTICES:
        return pieces
    owners = np.repeat(np.arange(len(pieces)), sizes)
    shapes = shapely.linestrings(np.concatenate(pieces), indices=owners)
    for metres in 2, 4, 8, 16, 32, 64:
        shapes = shapely.simplify(shapes, metres * _METRE, preserve_topology=False)
        if shapely.get_num_coordinates(shapes).sum() <= MOST_VERTICES:
            break
    return [own for own in map(shapely.get_coordinates, shapes) if len(own) > 1]
