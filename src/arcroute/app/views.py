"""What the page shows of a state. The slow parts are kept, as undo soon asks for them again."""

import json
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import arcroute
from arcroute.app import form, messages
from arcroute.app.state import State, digest
from arcroute.app.workspace import Workspace
from arcroute.inputs.text.columns import counted
from arcroute.model.coverage import Coverage
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.options import OF_OUTPUTS, Options
from arcroute.outputs.coverage import page as coverage_page
from arcroute.outputs.web import network_page
from arcroute.outputs.web import page as plan_page

T = TypeVar("T")
_KEPT, _MOST_PARTS = 2, 200


class Layer(NamedTuple):
    """The data of a drawing. The page asks for it only when its key has changed."""

    key: str
    data: bytes


@dataclass(frozen=True)
class View:
    state: State
    problem: Problem | None = None
    """None while an option is wrong."""
    drawn: Problem | None = None
    """That of the picture, which is the last good one of these streets."""
    plan: Plan | None = None
    coverage: Coverage | None = None
    layers: dict[str, Layer] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    """By option; or under "traces", "plan", or "" for the input itself."""
    is_stale: bool = False
    """Whether the job has changed since the plan was made."""
    area_values: dict[str, list[str]] = field(default_factory=dict)
    """Those of each column of the area, by which a part of it can be chosen."""
    revision: int = 0
    undo: str | None = None
    redo: str | None = None

    @property
    def columns(self) -> dict[str, Any]:
        survey = self.drawn and self.drawn.survey
        return {"used": dict(survey.columns), "values": dict(survey.values)} if survey else {}


class Viewer:
    def __init__(self, workspace: Workspace, tiles: str | None) -> None:
        self._workspace, self._tiles = workspace, {} if tiles is None else {"tiles": tiles}
        self._kept: dict[str, OrderedDict[str, Any]] = {}

    def view(self, state: State, before: View) -> View:
        """It raises nothing: whatever goes wrong is among the view's errors."""
        if state.network is None:
            return View(state)
        view = self._with_problem(View(state), before)
        parts = {"area": self._with_area, "plan": self._with_plan, "traces": self._with_coverage}
        for part, add in parts.items():
            try:
                view = add(view)
            except Exception as error:
                view = replace(view, errors={part: messages.explain(error)} | view.errors)
        return view

    def remember(self, name: str, plan: Plan) -> None:
        self._cached("plan", name, lambda: plan)

    def routes(self, plan: Plan, key: str, state: State) -> Layer:
        shown = self.shown(plan, state)
        return _layer(key, plan_page.page_data(shown, directions=False))

    def shown(self, plan: Plan, state: State) -> Plan:
        """With the present options of outputs, which may change without a new search."""
        own = {key: value for key, value in plan.options.items() if key not in OF_OUTPUTS}
        now = {key: value for key, value in state.options.items() if key in OF_OUTPUTS}
        return replace(plan, options=own | ({} if form.wrong_values(now) else now) | self._tiles)

    def _with_problem(self, view: View, before: View) -> View:
        state, old = view.state, before.state
        is_same = old.network is not None and old.path(old.network) == state.path(
            str(state.network)
        )
        if not (errors := form.wrong_values(state.options)):
            try:
                problem, layer = self._cached(
                    "read", state.reading_key(), lambda: self._read(state)
                )
                return replace(view, problem=problem, drawn=problem, layers={"network": layer})
            except Exception as error:
                changed = (k for k, v in state.options.items() if old.options.get(k) != v)
                words = messages.explain(error)
                errors = {messages.field_of(words, state.options, changed): words}
        if not is_same or before.drawn is None:
            return replace(view, errors=errors)
        return replace(
            view, errors=errors, drawn=before.drawn, layers={"network": before.layers["network"]}
        )

    def _read(self, state: State) -> tuple[Problem, Layer]:
        problem = self._problem(state)
        data = network_page.page_data(problem, arcroute.inspect(problem))
        return problem, _layer(state.reading_key(), data)

    def _problem(self, state: State) -> Problem:
        return arcroute.read(state.path(str(state.network)), **state.read_options() | self._tiles)

    def _with_area(self, view: View) -> View:
        if not isinstance(name := view.state.options.get("area"), str):
            return view
        own = {k: v for k, v in view.state.options.items() if k in ("area", "encoding")}
        path, key = view.state.path(name), view.state.key(own)
        return replace(view, area_values=self._cached("area", key, lambda: _values(path, own)))

    def _with_plan(self, view: View) -> View:
        if (name := (state := view.state).plan) is None:
            return view
        plan = self._cached(
            "plan", name, lambda: arcroute.read_plan(self._workspace.plan_path(name))
        )
        key = digest(name, state.options.get("units"))
        layer = self._cached("routes", key, lambda: self.routes(plan, key, state))
        is_stale = state.plan_key != state.problem_key()
        return replace(view, plan=plan, layers=view.layers | {"routes": layer}, is_stale=is_stale)

    def _with_coverage(self, view: View) -> View:
        state, problem = view.state, view.problem
        if not state.traces or problem is None:
            return view
        is_rest = "done" in state.options
        plan = None if view.is_stale or state.faults or is_rest else view.plan
        key = digest(state.key(state.options, *state.traces), plan and state.plan)

        def measure() -> tuple[Coverage, Layer]:
            options = {k: v for k, v in state.options.items() if k != "done"}
            whole = self._problem(replace(state, options=options)) if is_rest else problem
            found = arcroute.measure_coverage(whole, map(state.path, state.traces), plan=plan)
            return found, _layer(key, coverage_page.page_data(found))

        coverage, layer = self._cached("coverage", key, measure)
        return replace(view, coverage=coverage, layers=view.layers | {"coverage": layer})

    def _cached(self, kind: str, key: str, make: Callable[[], T]) -> T:
        kept = self._kept.setdefault(kind, OrderedDict())
        value: T = kept.pop(key) if key in kept else make()
        kept[key] = value
        if len(kept) > _KEPT:
            kept.popitem(last=False)
        return value


def _values(area: Path, options: dict[str, Any]) -> dict[str, list[str]]:
    from arcroute.inputs.maps.overlays.files import read_overlay  # Slow to import.

    if (layer := read_overlay(area, "Polygon", Options.parse(options), [])) is None:
        return {}
    own = ((c, name) for c, name in enumerate(layer.table.header) if name in layer.table.own_header)
    found = {name: counted(layer.table, column, _MOST_PARTS) for column, name in own}
    return {name: sorted(filter(None, cells)) for name, cells in found.items() if cells}


def _layer(key: str, data: dict[str, Any]) -> Layer:
    return Layer(key, json.dumps(data, separators=(",", ":")).encode())
