"""The job that is open, and each thing that a planner can do to it."""

import os
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import arcroute
from arcroute.app import clicks, form, opening
from arcroute.app.activity import Activity
from arcroute.app.state import State, digest, stamp
from arcroute.app.views import Layer, View, Viewer
from arcroute.app.workspace import Workspace
from arcroute.editing import Edit, from_layer
from arcroute.errors import InputError
from arcroute.inputs.saved.job import Job
from arcroute.model.arrays import Floats
from arcroute.model.formatting import counted
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.options import Options, values_of
from arcroute.options.keys import unknown_key

_DRAWN_EVERY, _MOVE_SECONDS, _LAST_SECONDS = 1.0, 0.35, 20.0
_OPTIONS = {option.name: option for option in fields(Options)}


class Conflict(Exception):
    """Another tab has changed the job, or long work is under way."""


class OpenJob:
    """Requests come on many threads. One changes it at a time, and `view` is replaced whole."""

    def __init__(
        self, workspace: Workspace, source: Path | None, tiles: str | None, overpass: str | None
    ) -> None:
        self.workspace, self._overpass, self._lock = workspace, overpass, threading.RLock()
        state, job = opening.started_with(source) if source else (None, None)
        self.tiles = tiles or (job.options.get("tiles") if job else None)
        self.viewer = Viewer(workspace, self.tiles)
        is_job = source is not None and source.suffix.lower() == ".toml"
        opened = digest(stamp(source.resolve())) if source and is_job else ""
        if state and (workspace.opened != opened or workspace.state.network != state.network):
            workspace.opened = opened
            workspace.commit(state)
        else:
            job = None
        self.view, self.revision = View(workspace.state), 0
        self.activity = Activity("read", "Reading the streets", lambda _: self._begin(job)).start()

    def close(self) -> None:
        """A search that is under way keeps its best plan."""
        self.activity.finish(_LAST_SECONDS if self.activity.kind == "solve" else 0)
        self.workspace.close()

    @property
    def state(self) -> State:
        return self.workspace.state

    def layers(self) -> dict[str, Layer]:
        live = self.activity.routes if self.activity.is_running else None
        return self.view.layers | ({"routes": live} if live else {})

    def describe(self) -> dict[str, Any]:
        activity, is_running = self.activity, self.activity.is_running
        revision, view, workspace = self.revision, self.view, self.workspace
        state = view.state
        return {
            "revision": revision,
            "network": state.network,
            "streetsKey": state.network and digest(state.files[state.network]),
            "preset": form.preset_of(state.options),
            "files": list(state.files),
            "traces": state.traces,
            "options": form.as_typed(state.options | state.settings),
            "columns": view.columns,
            "errors": {name: self.plain(text) for name, text in view.errors.items()},
            "isRead": view.problem is not None,
            "isStale": view.is_stale,
            "faults": state.faults,
            "locked": state.locked,
            "layers": {name: layer.key for name, layer in self.layers().items()},
            "activity": activity.describe() if is_running else None,
            "failure": self.plain(activity.failure),
            "undo": workspace.undo_words,
            "redo": workspace.redo_words,
        }

    def plain(self, message: str) -> str:
        """With files by their names alone."""
        uploads = re.escape(f"{self.workspace.folder / 'files'}{os.sep}")
        return re.sub(rf"{uploads}[\w-]+[/\\]", "", message)

    @contextmanager
    def changing(self, revision: int) -> Iterator[None]:
        """Around each of the methods below."""
        if self.activity.is_running:
            raise Conflict(f"{self.activity.words}. Wait for that, or stop it.")
        with self._lock:
            if revision != self.revision or self.activity.is_running:
                raise Conflict("The job was changed in another tab, and this one now shows that.")
            self.activity.failure = ""
            yield

    def step(self, steps: int) -> None:
        self.workspace.step(steps)
        self._show()

    def open_example(self) -> None:
        self._commit(opening.started_with(opening.EXAMPLE)[0])

    def open_upload(self, folder: Path, role: str) -> None:
        """`role` is "streets", "traces", "plan", or an option that takes a file."""
        state, files = self.state, opening.uploaded(folder)
        name = opening.main_file(files)
        if role == "streets":
            state, job = opening.from_upload(folder, state)
            self._commit(state)
            self._take_plan_of(job)
        elif state.network is None:
            raise InputError("Open the streets first.")
        elif role == "plan":
            self._take_plan(Path(files[name]), [])
        elif state.network in files:
            raise InputError(f"{state.network}: has the name of the streets' file. Rename it.")
        elif role == "traces":
            traces = list(dict.fromkeys([*state.traces, *files]))
            self._change(f"opening {name}", files=state.files | files, traces=traces)
        elif role in _OPTIONS and _OPTIONS[role].metadata["metavar"] in ("FILE", "TRACE"):
            options = state.options | {role: list(files) if role == "done" else name}
            self._change(f"opening {name}", files=state.files | files, options=options)
        else:
            raise InputError(f'A file cannot be opened as "{role}".')

    def download(self, box: Sequence[float]) -> None:
        def work(activity: Activity) -> None:
            folder, how = self.workspace.upload_folder(), {"address": self._overpass}
            try:
                arcroute.download(
                    box, folder / "town.osm", progress=activity.say, stop=activity.stop, **how
                )
                activity.say("Reading the streets")
                self.open_upload(folder, "streets")
            finally:
                self.workspace.discard_upload(folder)

        self._start("download", "Downloading the streets", work)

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
            merged(state.options, set(_OPTIONS)),
            merged(state.settings, {"time_limit"}),
        )
        if (options, settings) != (state.options, state.settings):
            words = ", ".join(form.label(name).lower() for name in values)
            self._change(f"the change of {words}", options=options, settings=settings)

    def apply_preset(self, name: str) -> None:
        used = self.view.columns.get("used", {})
        has_demands = "demand" in used.values() or "demand_points" in self.state.options
        self._change("the preset", options=form.with_preset(self.state.options, name, has_demands))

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
        options = {k: v for k, v in state.options.items() if k != "area_where"} | {
            "area": path.name
        }
        self._change(
            "drawing the area", files=state.files | {path.name: str(path)}, options=options
        )

    def forget_traces(self) -> None:
        self._change("removing the traces", traces=[])

    def solve(self, afresh: bool) -> None:
        """Locked routes are kept in any case."""
        state, problem, plan = self.state, self._problem(), self.view.plan
        settings, key = dict(state.settings), state.problem_key()
        if "time_limit" in settings:
            settings["time_limit"] = form.seconds(settings["time_limit"])
        if plan is not None and (state.locked or not afresh):
            settings |= {"start_from": plan, "lock": state.locked}
        name: str | None = None

        def stored(found: Plan) -> State:
            nonlocal name
            name = self.workspace.store(found, name)
            locked = [number - 1 for number in found.details.get("locked", ())]
            return replace(
                state, change="the search", plan=name, plan_key=key, faults=[], locked=locked
            )

        def work(activity: Activity) -> None:
            def draw(found: Plan) -> None:
                activity.routes = self.viewer.routes(
                    found, digest(found.seconds, self.revision), state
                )
                self.workspace.keep_draft(stored(found))

            try:
                found = arcroute.solve(
                    problem,
                    **settings,
                    progress=activity.report,
                    stop=activity.stop,
                    checkpoint=draw,
                    checkpoint_every=_DRAWN_EVERY,
                )
            except Exception:
                self.workspace.keep_draft(None)
                raise
            self._commit(stored(found), found)

        self._start("solve", "Searching for routes", work)

    def move(
        self, streets: list[int], among: list[int], route: int | None, day: int | None
    ) -> None:
        (problem, plan), locked = self._planned(), self.state.locked
        to_day = plan.routes[route].day if route is not None and route < len(plan.routes) else day
        tasks = clicks.tasks_on(
            problem, plan, streets, [r for r in among if r not in locked], to_day
        )
        edit = arcroute.move(
            problem, plan, tasks, route=route, day=day, lock=locked, time_limit=_MOVE_SECONDS
        )
        locked = [new for new, old in enumerate(edit.origins) if old in locked]
        self._keep(f"moving {counted(len(streets), 'street')}", edit, locked)

    def lock(self, route: int, is_locked: bool) -> None:
        if self.view.plan is None or route >= len(self.view.plan.routes):
            raise InputError(f"There is no route {route + 1}.")
        locked = sorted({*self.state.locked, route} - (set() if is_locked else {route}))
        self._change(f"{'' if is_locked else 'un'}locking route {route + 1}", locked=locked)

    def _problem(self) -> Problem:
        if self.view.problem is None:
            raise InputError(next(iter(self.view.errors.values()), "Open some streets first."))
        return self.view.problem

    def _drawn(self) -> Problem:
        return self.view.drawn or self._problem()

    def _planned(self) -> tuple[Problem, Plan]:
        if self.view.plan is None or self.view.is_stale:
            raise InputError("The job has changed since its plan was made. Solve again first.")
        return self._problem(), self.view.plan

    def _take_plan_of(self, job: Job | None) -> None:
        if job and "start_from" in job.settings and self.view.problem is not None:
            self._take_plan(job.settings["start_from"], job.settings.get("lock", []))

    def _take_plan(self, path: Path, locked: Any) -> None:
        """A saved plan, or a plan's layer that was edited in a GIS."""
        problem, change = self._problem(), f"opening {path.name}"
        if path.suffix.lower() != ".json":
            self._keep(change, from_layer(problem, path), [])
            return
        plan = arcroute.read_plan(path)
        every = range(len(plan.routes))
        self._commit(
            replace(
                self.state,
                change=change,
                plan=self.workspace.store(plan),
                plan_key=self.state.problem_key() if arcroute.check(problem, plan) else "",
                faults=[],
                locked=[index for index in every if locked == "all" or index in locked],
            ),
            plan,
        )

    def _keep(self, change: str, edit: Edit, locked: list[int]) -> None:
        name, key = self.workspace.store(edit.plan), self.state.problem_key()
        own = replace(self.state, plan=name, plan_key=key, faults=list(edit.faults), locked=locked)
        self._commit(replace(own, change=change), edit.plan)

    def _begin(self, job: Job | None) -> None:
        self._show()
        self._take_plan_of(job)

    def _start(self, kind: str, words: str, work: Callable[[Activity], None]) -> None:
        self.activity = Activity(kind, words, work).start()

    def _change(self, change: str, **changes: Any) -> None:
        self._commit(replace(self.state, change=change, **changes))

    def _commit(self, state: State, plan: Plan | None = None) -> None:
        self.workspace.commit(state)
        if plan is not None and state.plan is not None:
            self.viewer.remember(state.plan, plan)
        self._show()

    def _show(self) -> None:
        self.view = self.viewer.view(self.state, self.view)
        self.revision += 1
