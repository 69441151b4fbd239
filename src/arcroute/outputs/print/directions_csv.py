"""Directions as a table."""

import csv
from pathlib import Path

from arcroute.model.amounts import tidy
from arcroute.model.formatting import clock
from arcroute.model.plan import Plan
from arcroute.outputs.directions import directions
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.markup import as_text

_HEADER = (
    "route",
    "step",
    "instruction",
    "street",
    "action",
    "cost",
    "metres",
    "total_metres",
    "total_seconds",
    "clock",
    "vehicle",
    "from",
    "to",
)


def write(plan: Plan, path: Path) -> None:
    drawing = Drawing(plan)
    # Spreadsheets take a file for UTF-8 only if it has the byte-order mark.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        table = csv.writer(file)
        table.writerow(_HEADER)
        for number, route in enumerate(plan.routes, start=1):
            metres = seconds = 0.0
            for step, move in enumerate(directions(drawing, route), start=1):
                metres, seconds = metres + (move.length or 0), seconds + (move.time or 0)
                row = (
                    number,
                    step,
                    move.manoeuvre,
                    move.street,
                    move.action,
                    tidy(round(move.cost, 9)),
                    None if move.length is None else tidy(round(move.length, 2)),
                    None if move.length is None else tidy(round(metres, 2)),
                    None if move.time is None else round(seconds),
                    None if move.time is None else clock(seconds),
                    route.label,
                    route.starts[move.steps][0],
                    route.ends[move.steps][-1],
                )
                table.writerow(map(as_text, row))
