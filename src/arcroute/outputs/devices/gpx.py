"""GPX 1.1, for navigation devices and apps."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from arcroute.model.arrays import NONE, Floats
from arcroute.model.plan import Plan, Route
from arcroute.outputs import wording
from arcroute.outputs.drawing import Drawing, Mark
from arcroute.outputs.markup import escape

_LEG_METRES = 5000


def write(plan: Plan, path: Path) -> None:
    """A track for each route."""
    routes = enumerate(plan.routes)
    _write(plan, path, ((wording.route_name(plan, i), route, slice(None)) for i, route in routes))


def write_legs(plan: Plan, path: Path) -> None:
    """A track for each leg. Apps lose their place on a track that meets itself."""
    tracks = (
        (f"{wording.route_name(plan, index)}, leg {leg}", route, slice(*limits))
        for index, route in enumerate(plan.routes)
        for leg, limits in enumerate(itertools.pairwise(_leg_limits(route)), start=1)
    )
    _write(plan, path, tracks)


def _leg_limits(route: Route) -> Iterator[int]:
    """A leg ends before it would reach one of its nodes again, or grow long."""
    lengths = np.zeros(len(route.links)) if route.lengths is None else route.lengths
    seen: set[object] = set()
    length = 0.0
    for step in np.flatnonzero(route.links != NONE).tolist():
        if not seen or route.ends[step] in seen or length + lengths[step] > _LEG_METRES:
            yield step
            seen, length = {route.starts[step]}, 0.0
        seen.add(route.ends[step])
        length += lengths[step]
    yield len(route.links)


def _write(plan: Plan, path: Path, tracks: Iterable[tuple[str, Route, slice]]) -> None:
    drawing = Drawing(plan)
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.write(
            '<gpx version="1.1" creator="arcroute" xmlns="http://www.topografix.com/GPX/1/1">\n'
        )
        credit = f"<desc>{escape(drawing.atlas.credit)}</desc>" if drawing.atlas.credit else ""
        file.write(f"<metadata><name>{escape(plan.name)}</name>{credit}</metadata>\n")
        for index in range(len(plan.routes)):
            file.writelines(_waypoints(drawing, index))
        for name, route, steps in tracks:
            streets = escape(_streets(drawing, route, steps))
            file.write(f"<trk><name>{escape(name)}</name><desc>{streets}</desc><trkseg>\n")
            file.writelines(
                f"<trkpt {_position(point)}/>\n" for point in drawing.trace(route, steps)
            )
            file.write("</trkseg></trk>\n")
        file.write("</gpx>\n")


def _waypoints(drawing: Drawing, index: int) -> Iterator[str]:
    route = drawing.plan.routes[index]
    stops = [(mark, route.label) for mark in drawing.marks(route)]
    stops[1:1] = [
        (Mark(pause.kind, spot, pause.begins), wording.pause(drawing.plan, route, pause))
        for pause, spot in drawing.pauses(route)
    ]
    for (kind, spot, seconds), words in sorted(stops, key=lambda stop: stop[0].seconds or 0):
        when = "" if seconds is None else f" at {wording.when(route.start, seconds)}"
        name = f"<name>{escape(wording.route_name(drawing.plan, index))}: {kind}{when}</name>"
        about = f"<desc>{escape(words)}</desc>" if words else ""
        yield f"<wpt {_position(spot)}>{name}{about}<type>{kind}</type></wpt>\n"


def _streets(drawing: Drawing, route: Route, steps: slice) -> str:
    """The names of the first streets that a track serves."""
    if drawing.atlas.names is None:
        return ""
    served = route.links[steps][(route.served[steps] != NONE) & (route.links[steps] != NONE)]
    names = list(filter(None, dict.fromkeys(drawing.atlas.names[drawing.atlas.items(served)])))
    return ", ".join(names[:20]) + (f" and {len(names) - 20} more" if len(names) > 20 else "")


def _position(point: Floats) -> str:
    longitude = point[0] if round(point[0], 7) < 180 else -180  # GPX has no 180° east.
    return f'lat="{point[1]:.7f}" lon="{longitude:.7f}"'
