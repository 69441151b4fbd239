"""The folder that keeps a planner's work, so that neither a closed tab nor a kill loses any."""

import itertools
import json
import os
import re
import secrets
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from arcroute.app.state import State, digest
from arcroute.errors import InputError, file_error
from arcroute.inputs.saved import records
from arcroute.inputs.text.decoding import read_text
from arcroute.model.plan import Plan
from arcroute.outputs.atomic import replacing

VERSION = 1
_MOST_STEPS = 100
UPLOAD = re.compile(r"[0-9a-f]{16}")
"""The name of each upload, and the stem of each plan."""


class Workspace:
    """`history.json` has the states, `plans` their plans, and `files` a folder for each upload."""

    def __init__(self, folder: Path) -> None:
        """Raises `Timeout` if another app has the folder."""
        self.folder = Path(os.path.abspath(folder))  # noqa: PTH100, as links are to stay.
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            self._lock = FileLock(self.folder / "lock", timeout=0, thread_local=False)
            self._lock.acquire()
        except Timeout:
            raise
        except OSError as error:
            cause = file_error(folder, "written", error)
            raise InputError(f"{cause} Choose another folder with --workspace.") from None
        self._states, self._position = [State()], 0
        self.opened = ""
        """The stamp of the input with which the app was last started."""
        try:
            self._load()
            self._sweep_leftovers()
        except BaseException:
            self.close()
            raise

    @staticmethod
    def choose(folder: Path | None, source: Path | None) -> "Workspace":
        """Each input has a usual folder. A second app on the same input takes the next."""
        name = "start" if source is None else f"{source.stem[:40]}-{digest(str(source.resolve()))}"
        usual = platformdirs.user_data_path("arcroute", appauthor=False) / "app"
        for number in itertools.count(1):
            try:
                return Workspace(folder or usual / (name if number == 1 else f"{name}-{number}"))
            except Timeout:
                if folder:
                    break
        raise InputError(f"{folder}: another app is using it. Close that, or choose another.")

    def close(self) -> None:
        self._lock.release()

    @property
    def state(self) -> State:
        return self._states[self._position]

    @property
    def undo_words(self) -> str | None:
        return self.state.change if self._position else None

    @property
    def redo_words(self) -> str | None:
        return next((state.change for state in self._states[self._position + 1 :]), None)

    def commit(self, state: State) -> None:
        before, states = self._states, [*self._states[: self._position + 1], state][-_MOST_STEPS:]
        self._save(states, len(states) - 1)
        self._sweep(before)

    def step(self, steps: int) -> None:
        self._save(self._states, min(max(self._position + steps, 0), len(self._states) - 1))

    def keep_draft(self, state: State) -> None:
        """The best so far of a running search. If the app is killed, the next commits it."""
        self._save(self._states, self._position, state)

    def drop_draft(self, plan: str) -> None:
        self._save(self._states, self._position)
        self.plan_path(plan).unlink(missing_ok=True)

    @staticmethod
    def plan_name() -> str:
        return f"{secrets.token_hex(8)}.json"

    def store(self, plan: Plan, name: str | None = None) -> str:
        name = name or self.plan_name()
        self.plan_path(name).parent.mkdir(exist_ok=True)
        plan.write(self.plan_path(name))
        return name

    def plan_path(self, name: str) -> Path:
        return self.folder / "plans" / name

    def upload_folder(self, name: str | None = None) -> Path:
        folder = self.folder / "files" / (name or secrets.token_hex(8))
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def discard_upload(self, folder: Path) -> None:
        if folder not in self._used(self._states):
            shutil.rmtree(folder, ignore_errors=True)

    def _save(self, states: list[State], position: int, draft: State | None = None) -> None:
        path = self.folder / "history.json"
        saved = {"version": VERSION, "opened": self.opened, "position": position}
        saved |= {"states": list(map(asdict, states)), "draft": draft and asdict(draft)}
        try:
            with replacing(path) as temporary:
                temporary.write_text(json.dumps(saved), "utf-8")
        except OSError as error:
            raise file_error(path, "written", error) from None
        self._states, self._position = states, position

    def _load(self) -> None:
        if not (path := self.folder / "history.json").exists():
            return
        saved = records.load(read_text(path, normalise=False), str(path))
        saved.require_version("workspace", VERSION)
        try:
            states = [State(**own) for own in saved.data["states"]]
            position, draft = range(len(states))[saved.data["position"]], saved.data["draft"]
            self._states, self._position, self.opened = states, position, saved.data["opened"]
            draft = draft and replace(State(**draft), change="a search that was cut short")
        except (TypeError, LookupError):
            raise InputError(f"{path}: is damaged. Remove it, or see --workspace.") from None
        if draft:
            self.commit(draft)

    def _sweep(self, before: list[State]) -> None:
        """Removes the plans and uploads that only forgotten states had."""
        for path in self._used(before) - self._used(self._states):
            _remove(path)

    def _sweep_leftovers(self) -> None:
        """Uploads that were never opened, and plans that a kill left. They are known by name, as
        the folder may have been moved, and may hold the user's own files."""
        paths = (path for own in self._states for path in (*own.files.values(), own.plan or ""))
        used = {part for path in set(paths) for part in Path(path).parts}
        for path in *self.folder.glob("files/*/"), *self.folder.glob("plans/*.json"):
            if UPLOAD.fullmatch(path.stem) and path.name not in used:
                _remove(path)

    def _used(self, states: list[State]) -> set[Path]:
        uploads = self.folder / "files"
        paths = map(Path, {path for state in states for path in state.files.values()})
        folders = {uploads / p.relative_to(uploads).parts[0] for p in paths if uploads in p.parents}
        return folders | {self.plan_path(state.plan) for state in states if state.plan}


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
