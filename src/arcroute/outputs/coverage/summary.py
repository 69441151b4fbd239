"""A coverage as plain values, in metres, seconds and km/h. Things are numbered from 1."""

import math
from typing import Any

from arcroute.model.coverage import STATUSES, Comparison, Coverage, Share


def summary(coverage: Coverage) -> dict[str, Any]:
    drives, comparison = coverage.drives, coverage.comparison

    def period(start: float | None, end: float | None) -> dict[str, str | None]:
        moments = {"start": coverage.local(start), "end": coverage.local(end)}
        return {key: moment.isoformat() if moment else None for key, moment in moments.items()}

    return {
        **_lengths(coverage.whole),
        "tasks": len(coverage.statuses),
        **{status: int((coverage.statuses == status).sum()) for status in STATUSES},
        "fixes": int(sum(drive.fixes for drive in drives)),
        "dropped_fixes": int(sum(drive.dropped for drive in drives)),
        "distance": _rounded(sum(drive.distance for drive in drives)),
        **period(*first_and_last(coverage)),
        "by": {key: list(map(_named, coverage.by(key))) for key in coverage.groupings},
        "streets_left": list(map(_named, coverage.streets_left())),
        "drives": [
            {
                "drive": number,
                "vehicle": drive.name,
                "fixes": int(drive.fixes),
                "dropped_fixes": int(drive.dropped),
                "distance": _rounded(drive.distance),
                **period(drive.start, drive.end),
            }
            for number, drive in enumerate(drives, start=1)
        ],
        "incidents": [
            {
                "kind": incident.kind,
                "drive": int(incident.drive) + 1,
                "vehicle": drives[incident.drive].name,
                "street": incident.street,
                "length": _rounded(incident.length),
                **period(incident.start, incident.end),
            }
            for incident in coverage.incidents
        ],
        "plan": None if comparison is None else _compared(comparison),
        "notes": [*coverage.problem.notes, *coverage.notes],
        "warnings": [*coverage.problem.warnings, *coverage.warnings],
    }


def first_and_last(coverage: Coverage) -> tuple[float | None, float | None]:
    """The instants of the drives that have times."""
    ends = (end for drive in coverage.drives for end in (drive.start, drive.end))
    known = [end for end in ends if end is not None and not math.isnan(end)]
    return min(known, default=None), max(known, default=None)


def _compared(comparison: Comparison) -> dict[str, Any]:
    measures = "planned_distance", "distance", "off_route", "planned_duration", "duration"
    return {
        "routes": [
            {
                "route": int(route.route) + 1,
                "drives": [int(drive) + 1 for drive in route.drives],
                **{name: _rounded(getattr(route, name)) for name in measures},
            }
            for route in comparison.routes
        ],
        "priorities": [
            {
                "name": own.name,
                **{name: _rounded(getattr(own, name)) for name in ("deadline", "planned", "done")},
                "left": int(own.left),
                "kept": None if own.is_kept is None else bool(own.is_kept),
            }
            for own in comparison.deadlines
        ],
        "outside_window": (comparison.outside_window + 1).tolist(),
        "service_speed": _rounded(comparison.service_speed),
        "speed": _rounded(comparison.speed),
    }


def _named(share: Share) -> dict[str, Any]:
    return {"name": share.name, **_lengths(share)}


def _lengths(share: Share) -> dict[str, Any]:
    lengths = {f"{status}_length": _rounded(getattr(share, status)) for status in STATUSES}
    return {"share_done": share.share_done, "length": _rounded(share.length), **lengths}


def _rounded(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else round(float(value), 2)
