"""PNG and SVG, through Matplotlib."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, Floats
from arcroute.model.formatting import amount, counted, distance
from arcroute.model.plan import Plan, Route
from arcroute.outputs import wording
from arcroute.outputs.drawing import Drawing, colour
from arcroute.outputs.markup import legal
from arcroute.outputs.timetable import services, working_days

_UNSERVED, _STREET = "#d7191c", "#d4d4d4"
_DASHES = 0, (2, 1.6)
_LISTED_ROUTES = 12
_MARKS = {"start": ("depot", "s"), "dump": ("dump", "^"), "end": ("end", "o")}
_PAUSES = {"wait": ("o", -7), "break": ("D", 7)}
"""Each stands a little above and aside, as it often shares its place with a dump or the other."""
_ARROWS = 150
_DAY_PANELS = 11
_JOINED = 200
"""Lines to a path. A path for each is slow, and one for all would overflow the renderer."""
_STRIPE = 2
"""In widths of its line."""


def write(plan: Plan, path: Path) -> None:
    # Names are drawn as they are: no dollar sign starts a formula, and an SVG keeps them as text.
    settings: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "arcroute"}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Of letters that the font lacks.
        metadata = {"Date": None} if path.suffix == ".svg" else {"Software": "arcroute"}
        _figure(Drawing(plan)).savefig(path, dpi=130, metadata=metadata, bbox_inches="tight")


def _figure(drawing: Drawing) -> Figure:
    """With days: a map of them all, and beside it the routes of each, if they are few."""
    plan = drawing.plan
    days = [day for day in working_days(plan) if day.routes]
    panels = days if 1 < len(days) <= _DAY_PANELS else []
    columns = math.ceil(math.sqrt(len(panels) + 1))
    rows = math.ceil((len(panels) + 1) / columns)
    width, height = np.ptp(drawing.points, axis=0) * (1, drawing.stretch) if panels else (0, 0)
    tall = 0.8 + 6 * float(np.clip(height / (width or 1), 0.3, 1.2))
    figure = Figure(figsize=(8.5 * columns, tall * rows) if panels else (11, 9))
    first, *others = (
        _Map(drawing, figure.add_subplot(rows, columns, place + 1), 0.75 if panels else 1)
        for place in range(len(panels) + 1)
    )
    if panels:
        figure.subplots_adjust(0, 0, 1, 1, wspace=0.4, hspace=0.8 / tall)

    routes = counted(len(plan.routes), "route")
    routes += f" over {wording.days_worked(plan)}" if plan.days else ""
    title = f"{plan.name or 'Plan'}: {routes}, {_size(plan, plan.routes, 'cost ')}"
    entries = first.draw_days() if len(days) > 1 else first.draw_routes(plan.routes)
    entries += first.draw_pauses([] if panels else plan.routes, by_day=len(days) > 1)
    first.finish(title, entries + first.draw_unserved())
    for panel, day in zip(others, panels, strict=True):
        entries = panel.draw_routes(day.routes) + panel.draw_pauses(day.routes)
        size = _size(plan, day.routes, "cost ")
        panel.finish(f"{day.name}: {counted(len(day.routes), 'route')}, {size}", entries)
    small = {"va": "top", "fontsize": 8, "color": "#555555"}
    first.axes.text(0, 0, legal(drawing.caption), transform=first.axes.transAxes, **small)
    return figure


def _size(plan: Plan, routes: Sequence[Route], word: str = "") -> str:
    if plan.distance is None:
        return word + amount(total(np.array([route.cost for route in routes])))
    return distance(sum(route.distance or 0 for route in routes))


def _entry(label: str, shade: str, linewidth: float = 2.5, **style: Any) -> Line2D:
    return Line2D([], [], label=legal(label), color=shade, linewidth=linewidth, **style)


class _Map:
    """The streets, on which each method draws something, and returns its lines of the legend."""

    def __init__(self, drawing: Drawing, axes: Any, scale: float) -> None:
        self._drawing, self.axes = drawing, axes
        self._indices = {route: index for index, route in enumerate(drawing.plan.routes)}
        self._width = scale * float(np.clip(45 / np.sqrt(len(drawing.atlas.links) + 1), 0.6, 2.6))
        axes.set_aspect(drawing.stretch)
        axes.set_axis_off()
        self._draw(np.split(drawing.points, drawing.offsets[1:-1]), _STREET, 0.6)

    def _draw(self, lines: list[Floats], shade: str, weight: float = 1, **style: Any) -> None:
        style |= {"color": shade, "linewidth": weight * self._width, "joinstyle": "round"}
        gap = np.full((1, 2), np.nan)
        paths = [
            np.concatenate(
                [part for line in lines[first : first + _JOINED] for part in (line, gap)]
            )
            for first in range(0, len(lines), _JOINED)
        ]
        self.axes.add_collection(LineCollection(paths, **style))

    def draw_unserved(self) -> list[Line2D]:
        drawing = self._drawing
        self._draw(list(map(drawing.atlas.line, drawing.unserved_items)), _UNSERVED, linestyle=":")
        return [_entry("not served", _UNSERVED, linestyle=":")] if drawing.plan.unserved else []

    def draw_routes(self, routes: Sequence[Route]) -> list[Line2D]:
        drawing, plan = self._drawing, self._drawing.plan
        entries: list[Line2D] = []
        on_nodes = not any(np.any((r.served != NONE) & (r.links != NONE)) for r in routes)
        for route in routes:
            shade = drawing.colours[index := self._indices[route]]
            steps = np.flatnonzero(route.links != NONE)
            serves = (route.served[steps] != NONE) | on_nodes
            served, passed = (
                [drawing.line(route, s) for s in steps[kind]] for kind in (serves, ~serves)
            )
            self._draw(passed, shade, 0.6, linestyle=_DASHES, zorder=2)
            self._draw(served, shade, capstyle="round", zorder=3)
            self._draw_stops(route, shade)
            self._draw_arrows(served, shade)
            if len(entries) < _LISTED_ROUTES:
                name = filter(None, (str(index + 1), wording.day_of(plan, route)))
                facts = filter(None, (_size(plan, [route]), wording.hours(route)))
                entries.append(_entry(f"{', '.join(name)}: {', '.join(facts)}", shade))
        if len(routes) > _LISTED_ROUTES:
            entries.append(_entry(f"and {len(routes) - _LISTED_ROUTES} more", "none"))
        return [*entries, _entry("deadhead", "#555555", linestyle=_DASHES, linewidth=1.2)]

    def draw_days(self) -> list[Line2D]:
        """A street with several days has a stripe for each."""
        plan, atlas = self._drawing.plan, self._drawing.atlas
        lines: dict[tuple[int, ...], list[Floats]] = {}
        for link, service in services(plan).items():
            lines.setdefault(tuple(service.days), []).append(atlas.line(atlas.item(link)))
        for days, own in lines.items():
            self._draw(own, colour(days[0]), 1.3, capstyle="round", zorder=3)
            for rank, day in enumerate(days[1:], start=1):
                stripes = _STRIPE * (len(days) - rank), (_STRIPE, _STRIPE * (len(days) - 1))
                self._draw(own, colour(day), 1.3, linestyle=stripes, zorder=3)
        for route in plan.routes:
            self._draw_stops(route, colour(route.day or 0))
        return [
            _entry(f"{day.name}: {counted(len(day.routes), 'vehicle')}", colour(index))
            for index, day in enumerate(working_days(plan))
            if day.routes
        ]

    def draw_pauses(self, routes: Sequence[Route], by_day: bool = False) -> list[Line2D]:
        own_colours, index = self._drawing.colours, self._indices
        found = [
            (pause.kind, spot, colour(route.day or 0) if by_day else own_colours[index[route]])
            for route in routes
            for pause, spot in self._drawing.pauses(route)
        ]
        entries = []
        for kind, (marker, aside) in _PAUSES.items():
            if own := [pause[1:] for pause in found if pause[0] == kind]:
                spots, shades = zip(*own, strict=True)
                style = {"marker": marker, "facecolors": "white", "linewidths": 2, "zorder": 7}
                moved = offset_copy(self.axes.transData, self.axes.figure, aside, 7, "points")
                style |= {"edgecolors": shades, "transform": moved, "clip_on": False}
                self.axes.scatter(*np.transpose(spots), s=50, **style)
                entries.append(_entry(kind, "#555555", 0, marker=marker, mfc="white", mew=1.6))
        return entries

    def _draw_stops(self, route: Route, shade: str) -> None:
        """The tasks on nodes."""
        if halts := [spot for step, spot in self._drawing.halts(route) if not route.unloads[step]]:
            self.axes.scatter(*np.transpose(halts), s=22, color=shade, zorder=5)

    def _draw_arrows(self, served: list[Floats], shade: str) -> None:
        for line in served if len(self._drawing.atlas.links) <= _ARROWS else ():
            start, end = line[(len(line) - 1) // 2 :][:2]
            arrow = {"arrowstyle": "-|>", "color": shade, "mutation_scale": 15, "linewidth": 0}
            self.axes.annotate("", 0.4 * start + 0.6 * end, start, arrowprops=arrow, zorder=4)

    def finish(self, title: str, entries: list[Line2D]) -> None:
        axes = self.axes
        for kind, spots in self._drawing.places.items():
            if spots:
                word, marker = _MARKS[kind]
                style = {"color": "black", "markeredgecolor": "white", "markersize": 10}
                axes.plot(*np.transpose(spots), marker, zorder=6, **style)
                entries = [*entries, _entry(word, "black", marker=marker, linestyle="")]
        axes.autoscale()
        axes.margins(0.02)
        axes.set_title(legal(title), loc="left")
        axes.legend(handles=entries, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
