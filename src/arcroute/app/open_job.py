"""The job that is open, and the changes to its options. See also `new_files` and `planning`."""

import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from arcroute.app import clicks, form, opening
from arcroute.app.activity import Activity
from arcroute.app.state import State, digest
from arcroute.app.views import Layer, View, Viewer
from arcroute.app.workspace import Workspace
from arcroute.errors import InputError
from arcroute.model.arrays import Floats
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.options import Options, values_of
from arcroute.options.keys import unknown_key

_LAST_SECONDS = 20.0
_OPTIONS = {option.name for option in fields(Options)}


class Conflict(Exception):
    """Another tab has changed the job, or long work is under way."""


class OpenJob:
    """Requests come on many threads. One changes it at a time, and `view` is replaced whole."""

    def __init__(self, workspace: Workspace, tiles: str | None, overpass: str | None) -> None:
        self.workspace, self.tiles, self.overpass = workspace, tiles, overpass
        self.viewer, self._lock = Viewer(workspace, tiles), threading.Lock()
        self.view, self.activity = View(workspace.state), Activity("", "", lambda _: None)

    def close(self) -> None:
        """A search that is under way keeps its best plan."""
        self.activity.finish(_LAST_SECONDS if self.activity.kind == "solve" else 0)
        self.workspace.close()

    @property
    def state(self) -> State:
        return self.workspace.state

    def layers(self) -> dict[str, Layer]:
        activity = self.activity
        return _layers(activity if activity.is_running else None, self.view)

    def describe(self) -> dict[str, Any]:
        # In this order, so that work which has ended is never told with the view from before it.
        running = activity if (activity := self.activity).is_running else None
        view = self.view
        state = view.state
        return {
            "revision": view.revision,
            "network": state.network,
            "streetsKey": state.network and digest(state.files[state.network]),
            "preset": form.preset_of(state.options),
            "files": list(state.files),
            "traces": state.traces,
            "options": form.as_typed(state.options | state.settings),
            "columns": view.columns,
            "areaValues": view.area_values,
            "errors": {name: self.plain(text) for name, text in view.errors.items()},
            "isRead": view.problem is not None,
            "isStale": view.is_stale,
            "faults": state.faults,
            "locked": state.locked,
            "layers": {name: layer.key for name, layer in _layers(running, view).items()},
            "activity": running and running.describe(),
            "failure": self.plain(activity.failure),
            "undo": view.undo,
            "redo": view.redo,
        }

    def plain(self, message: str) -> str:
        """With files by their names alone."""
        uploads = re.escape(f"{self.workspace.folder / 'files'}{os.sep}")
        return re.sub(rf"{uploads}[\w-]+[/\\]", "", message)

    @contextmanager
    def changing(self, revision: int) -> Iterator[None]:
        """Around each change that the page asks for."""
        if self.activity.is_running:
            raise Conflict(f"{self.activity.words}. Wait for that, or stop it.")
        with self._lock:
            if revision != self.view.revision or self.activity.is_running:
                raise Conflict("The job was changed in another tab, and this one now shows that.")
            self.activity.failure = ""
            yield

    def problem(self) -> Problem:
        if self.view.problem is None:
            raise InputError(next(iter(self.view.errors.values()), "Open some streets first."))
        return self.view.problem

    def start(self, kind: str, words: str, work: Callable[[Activity], None]) -> None:
        self.activity = Activity(kind, words, work).start()

    def change(self, words: str, **changes: Any) -> None:
        self.commit(replace(self.state, change=words, **changes))

    def commit(self, state: State, plan: Plan | None = None) -> None:
        if plan is not None and state.plan is not None:
            self.viewer.remember(state.plan, plan)
        self.show(self.viewer.view(state, self.view))

    def show(self, view: View) -> None:
        """Its state is kept only now that it has been read, so no file can spoil every start."""
        self.workspace.commit(view.state)
        self._publish(view)

    def step(self, steps: int) -> None:
        self.workspace.step(steps)
        self._publish(self.viewer.view(self.state, self.view))

    def set_options(self, values: dict[str, Any]) -> None:
        """None removes one. A wrong value is kept, to be shown with its error."""
        state = self.state
        for name in values.keys() - {*_OPTIONS, "time_limit"}:
            raise unknown_key(name, _OPTIONS)
        given = {name: value for name, value in values.items() if value is not None}
        opening.require_confined(given, state.files)
        if "time_limit" in given:
            form.seconds(given["time_limit"])

        def merged(old: dict[str, Any], names: set[str]) -> dict[str, Any]:
            both = old | {name: value for name, value in values.items() if name in names}
            return {name: value for name, value in both.items() if value is not None}

        options, settings = (
            merged(state.options, _OPTIONS),
            merged(state.settings, {"time_limit"}),
        )
        if (options, settings) != (state.options, state.settings):
            words = ", ".join(form.label(name).lower() for name in values)
            self.change(f"the change of {words}", options=options, settings=settings)

    def apply_preset(self, name: str) -> None:
        used = self.view.columns.get("used", {})
        has_demands = "demand" in used.values() or "demand_points" in self.state.options
        self.change("the preset", options=form.with_preset(self.state.options, name, has_demands))

    def add_place(self, kind: str, arc: int | None, point: Floats) -> None:
        """A depot takes the place of the others, and a dump joins them."""
        if kind not in ("depot", "dump"):
            raise InputError(f'"{kind}" is no kind of place.')
        place = clicks.place(self._drawn(), arc, point)
        others = values_of(self.state.options.get(kind)) if kind == "dump" else []
        self.set_options({kind: [*others, place]})

    def correct(self, street: int, action: str) -> None:
        earlier = values_of(self.state.options.get("correct"))
        self.set_options(
            {"correct": clicks.with_correction(self._drawn(), earlier, street, action)}
        )

    def draw_area(self, ring: Floats) -> None:
        text, state = clicks.area(ring), self.state
        (path := self.workspace.upload_folder() / "drawn-area.geojson").write_text(text, "utf-8")
        options = {k: v for k, v in state.options.items() if k != "area_where"}
        files = state.files | {path.name: str(path)}
        self.change("drawing the area", files=files, options=options | {"area": path.name})

    def forget_traces(self) -> None:
        self.change("removing the traces", traces=[])

    def _drawn(self) -> Problem:
        return self.view.drawn or self.problem()

    def _publish(self, view: View) -> None:
        undo, redo = self.workspace.undo_words, self.workspace.redo_words
        self.view = replace(view, revision=self.view.revision + 1, undo=undo, redo=redo)


def _layers(running: Activity | None, view: View) -> dict[str, Layer]:
    return view.layers | ({"routes": running.routes} if running and running.routes else {})
