"""Directions as a table."""

from collections.abc import Iterator
from pathlib import Path

from arcroute.model.amounts import tidy
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.outputs.directions.rows import directions
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.text.markup import write_table
from arcroute.outputs.text.wording import day_of, when

_HEADER = (
    "route",
    "day",
    "step",
    "instruction",
    "street",
    "action",
    "cost",
    "metres",
    "total_metres",
    "total_seconds",
    "start_clock",
    "clock",
    "vehicle",
    "from",
    "to",
    "text",
    "distance",
)


def write(plan: Plan, path: Path) -> None:
    drawing = Drawing(plan)
    needed = {"day": plan.days, "start_clock": plan.has_clock}
    rows = (
        {"route": number, "day": day_of(plan, route), "vehicle": route.label, **row}
        for number, route in enumerate(plan.routes, start=1)
        for row in _rows(drawing, route)
    )
    write_table(path, [name for name in _HEADER if needed.get(name, True)], rows)


def _rows(drawing: Drawing, route: Route) -> Iterator[dict[str, object]]:
    metres = seconds = 0.0
    for step, move in enumerate(directions(drawing, route), start=1):
        metres, seconds = metres + (move.length or 0), seconds + (move.time or 0)
        start, ends = route.starts[move.steps.start], route.ends[move.steps]
        yield {
            "step": step,
            "instruction": move.manoeuvre,
            "street": move.street,
            "action": move.action,
            "cost": tidy(round(move.cost, 9)),
            "metres": None if move.length is None else tidy(round(move.length, 2)),
            "total_metres": None if move.length is None else tidy(round(metres, 2)),
            "total_seconds": None if move.time is None else round(seconds),
            "start_clock": None if move.begins is None else when(route.start, move.begins),
            "clock": None if move.time is None else when(route.start, seconds),
            "from": start,
            "to": ends[-1] if len(ends) else start,
            "text": move.text,
            "distance": drawing.units.distance(move.length) if move.length else None,
        }
