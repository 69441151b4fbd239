"""PNG and SVG, through Matplotlib."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from arcroute.model.arrays import NONE, Floats
from arcroute.model.formatting import amount, counted, distance
from arcroute.model.plan import Plan, Route
from arcroute.outputs.drawing import Drawing, colour
from arcroute.outputs.markup import legal

_UNSERVED, _STREET = "#d7191c", "#d4d4d4"
_DASHES = 0, (2, 1.6)
_LISTED_ROUTES = 12
_MARKS = {"start": ("depot", "s"), "dump": ("dump", "^"), "end": ("end", "o")}
_ARROWS = 150


def write(plan: Plan, path: Path) -> None:
    # Names are drawn as they are: no dollar sign starts a formula, and an SVG keeps them as text.
    settings: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "arcroute"}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Of letters that the font lacks.
        metadata = {"Date": None} if path.suffix == ".svg" else {"Software": "arcroute"}
        _figure(Drawing(plan)).savefig(path, dpi=130, metadata=metadata, bbox_inches="tight")


def _figure(drawing: Drawing) -> Figure:
    plan = drawing.plan
    figure = Figure(figsize=(11, 9))
    axes = figure.add_subplot(aspect=drawing.stretch)
    axes.set_axis_off()
    width = float(np.clip(45 / np.sqrt(len(drawing.atlas.links) + 1), 0.6, 2.6))

    def draw(lines: list[Floats], **style: Any) -> None:
        axes.add_collection(LineCollection(lines, joinstyle="round", **style))

    draw(np.split(drawing.points, drawing.offsets[1:-1]), color=_STREET, linewidth=0.6 * width)
    draw(
        [drawing.atlas.line(i) for i in drawing.unserved_items],
        color=_UNSERVED,
        linewidth=width,
        linestyle=":",
    )
    on_nodes = not any(np.any((r.served != NONE) & (r.links != NONE)) for r in plan.routes)
    for index, route in enumerate(plan.routes):
        steps = np.flatnonzero(route.links != NONE)
        serves = (route.served[steps] != NONE) | on_nodes
        served, passed = (
            [drawing.line(route, s) for s in steps[kind]] for kind in (serves, ~serves)
        )
        draw(passed, color=colour(index), linewidth=0.6 * width, linestyle=_DASHES, zorder=2)
        draw(served, color=colour(index), linewidth=width, capstyle="round", zorder=3)
        _mark(axes, drawing, route, served, colour(index))
    places = {kind: spots for kind, spots in drawing.places().items() if spots}
    for kind, spots in places.items():
        axes.plot(
            *np.transpose(spots),
            _MARKS[kind][1],
            color="black",
            markeredgecolor="white",
            markersize=10,
            zorder=6,
        )
    axes.autoscale()
    axes.margins(0.02)

    total = f"cost {amount(plan.cost)}" if plan.distance is None else distance(plan.distance)
    axes.set_title(
        f"{legal(plan.name) or 'Plan'}: {counted(len(plan.routes), 'route')}, {total}", loc="left"
    )
    axes.legend(
        handles=_legend(plan, list(places)), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    axes.text(
        0,
        0,
        legal(drawing.caption),
        transform=axes.transAxes,
        va="top",
        fontsize=8,
        color="#555555",
    )
    return figure


def _mark(axes: Any, drawing: Drawing, route: Route, served: list[Floats], shade: str) -> None:
    """The tasks on nodes and, on a small network, the direction of each service."""
    if halts := [spot for step, spot in drawing.halts(route) if not route.unloads[step]]:
        axes.scatter(*np.transpose(halts), s=22, color=shade, zorder=5)
    if len(drawing.atlas.links) <= _ARROWS:
        for line in served:
            start, end = line[(len(line) - 1) // 2 :][:2]
            arrow = {"arrowstyle": "-|>", "color": shade, "mutation_scale": 15, "linewidth": 0}
            axes.annotate("", 0.4 * start + 0.6 * end, start, arrowprops=arrow, zorder=4)


def _legend(plan: Plan, kinds: list[str]) -> list[Line2D]:
    def entry(label: str, shade: str, linewidth: float = 2.5, **style: Any) -> Line2D:
        return Line2D([], [], label=label, color=shade, linewidth=linewidth, **style)

    entries = [
        entry(
            f"{index + 1}: {amount(r.cost) if r.distance is None else distance(r.distance)}",
            colour(index),
        )
        for index, r in enumerate(plan.routes[:_LISTED_ROUTES])
    ]
    if len(plan.routes) > _LISTED_ROUTES:
        entries.append(entry(f"and {len(plan.routes) - _LISTED_ROUTES} more", "none"))
    entries.append(entry("deadhead", "#555555", linestyle=_DASHES, linewidth=1.2))
    if plan.unserved:
        entries.append(entry("not served", _UNSERVED, linestyle=":"))
    return entries + [
        entry(_MARKS[kind][0], "black", marker=_MARKS[kind][1], linestyle="") for kind in kinds
    ]
