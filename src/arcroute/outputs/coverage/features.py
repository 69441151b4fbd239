"""A coverage as GIS features: its tasks, the passes along them, the incidents and the traces."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from arcroute.model.arrays import Ints
from arcroute.model.atlas import Atlas
from arcroute.model.coverage import Coverage, Incident
from arcroute.outputs.gis.features import Feature, street_properties

TASK_COLUMNS = (
    "task", "link", "street_id", "name", "direction", "kerb", "lane", "status", "length_m",
    "covered_m", "done_at", "passes", "pass_times", "vehicle",
)  # fmt: skip
_DIRECTIONS, _KERBS = {1: "forward", -1: "backward"}, {1: "right", -1: "left"}


def atlas_of(coverage: Coverage) -> Atlas:
    atlas = coverage.problem.network.atlas
    assert atlas is not None
    return atlas


def task_items(coverage: Coverage) -> Ints:
    return atlas_of(coverage).items(coverage.problem.tasks.links)


def first_passes(coverage: Coverage) -> list[int]:
    """Where those of each task begin, and where the last end."""
    return list(coverage.passes.tasks.searchsorted(np.arange(len(coverage.lengths) + 1)).tolist())


def task_features(coverage: Coverage) -> Iterator[Feature]:
    """Each line runs as its link does, which is how `direction` and `kerb` are meant."""
    atlas, tasks, passes = atlas_of(coverage), coverage.problem.tasks, coverage.passes
    firsts = first_passes(coverage)
    for task, item in enumerate(task_items(coverage).tolist()):
        own = slice(firsts[task], firsts[task + 1])
        direction, kerb, lane = (
            0 if values is None else int(values[task])
            for values in (tasks.directions, tasks.kerbs, tasks.lanes)
        )
        times = filter(None, map(coverage.local, passes.times[own].tolist()))
        vehicles = dict.fromkeys(coverage.drives[drive].name for drive in passes.drives[own])
        properties = street_properties(atlas, item) | {
            "task": task + 1,
            "direction": _DIRECTIONS.get(direction),
            "kerb": _KERBS.get(kerb),
            "lane": lane or None,
            "status": coverage.statuses[task],
            "length_m": float(coverage.lengths[task]),
            "covered_m": min(
                round(float(coverage.covered[task]), 2), float(coverage.lengths[task])
            ),
            "done_at": coverage.local(coverage.done_at[task]),
            "passes": own.stop - own.start,
            "pass_times": ", ".join(time.isoformat() for time in times) or None,
            "vehicle": ", ".join(vehicles) or None,
        }
        groups = {key: names[task] or None for key, names in coverage.groupings.items()}
        yield {name: properties[name] for name in TASK_COLUMNS} | groups, atlas.line(item)


def pass_features(coverage: Coverage) -> Iterator[Feature]:
    """Each line is its task's whole link, the way that it was driven."""
    atlas, items = atlas_of(coverage), task_items(coverage).tolist()
    for task, drive, time, back in zip(*(own.tolist() for own in coverage.passes), strict=True):
        properties = {"task": task + 1, **street_properties(atlas, items[task])}
        properties |= _whose(coverage, drive) | {"time": coverage.local(time)}
        yield properties, atlas.line(items[task])[:: -1 if back else 1]


def incident_features(coverage: Coverage) -> Iterator[Feature]:
    for incident in coverage.incidents:
        yield _incident(coverage, incident), incident.line


def trace_features(coverage: Coverage) -> Iterator[Feature]:
    for index, drive in enumerate(coverage.drives):
        times = {"start": coverage.local(drive.start), "end": coverage.local(drive.end)}
        for line in drive.lines:
            if len(line) > 1:
                yield _whose(coverage, index) | times, line


def _incident(coverage: Coverage, incident: Incident) -> dict[str, Any]:
    return {
        "kind": incident.kind,
        "name": incident.street,
        **_whose(coverage, incident.drive),
        "start": coverage.local(incident.start),
        "end": coverage.local(incident.end),
        "length_m": round(incident.length, 2),
    }


def _whose(coverage: Coverage, drive: int) -> dict[str, Any]:
    return {"drive": int(drive) + 1, "vehicle": coverage.drives[drive].name}


LAYERS = {
    "tasks": task_features,
    "passes": pass_features,
    "incidents": incident_features,
    "traces": trace_features,
}
