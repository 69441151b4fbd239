"""The files that a planner takes away."""

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from arcroute.app.state import State
from arcroute.app.views import View
from arcroute.errors import InputError
from arcroute.inputs.saved import job
from arcroute.model.plan import Plan
from arcroute.options import Options, named_files
from arcroute.options.keys import flag
from arcroute.outputs.formats import COVERAGE_SUFFIXES, FORMATS

NAMES = (
    *(f"routes{suffix}" for suffix in FORMATS),
    *(f"coverage{suffix}" for suffix in COVERAGE_SUFFIXES),
    "calendar.csv", "calendar.geojson", "job.toml", "job.zip",
)  # fmt: skip


def write(view: View, plan: Plan | None, name: str, folder: Path) -> Path:
    """`name` is one of `NAMES`. Several files come as one zip."""
    state, path = view.state, folder / name
    if state.network is None:
        raise InputError("Open some streets first.")
    if plan is not None:
        plan = _with_file_names(plan, state)
    if name == "job.toml":
        path.write_text(_job_text(state, {}), "utf-8", "replace")
    elif name == "job.zip":
        _write_job(state, None if state.faults else plan, path)
    elif name.startswith("coverage"):
        if view.coverage is None:
            raise InputError("Open some GPS traces first.")
        view.coverage.write(path)
    elif plan is None:
        raise InputError("There is no plan yet. Solve first.")
    elif state.faults:
        raise InputError("The plan breaks a rule, so it is not written. Mend it, undo, or solve.")
    elif not (parts := plan.write(path)):
        raise InputError("No route drives a street.")
    elif parts != [path]:
        with zipfile.ZipFile(path := path.with_suffix(f"{path.suffix}.zip"), "w") as archive:
            for part in parts:
                archive.write(part, part.name)
    return path


def _job_text(state: State, more: dict[str, Any]) -> str:
    options = Options.parse(state.options).given()
    keys = {flag(name)[2:].replace("-", "_"): value for name, value in options.items()}
    return tomli_w.dumps({"network": state.network} | keys | state.settings | more)


def _write_job(state: State, plan: Plan | None, path: Path) -> None:
    """With every file that it names, and the plan to go on from."""
    members = dict(_members(state))

    def free(name: str) -> str:
        return free(f"new-{name}") if name in map(str.lower, members) else name

    more: dict[str, Any] = {"output": [free("routes.json"), free("routes.html")]}
    with zipfile.ZipFile(
        path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name, file in members.items():
            archive.write(file, name)
        if plan is not None:
            more["start_from"] = start = free("start.json")
            archive.write(plan.write(path.with_name(start))[0], start)
            more |= {"lock": [index + 1 for index in state.locked]} if state.locked else {}
        archive.writestr("job.toml", _job_text(state, more).encode(errors="replace"))


def _members(state: State) -> Iterator[tuple[str, Path]]:
    for name in str(state.network), *named_files(state.options):
        path = state.path(name)
        is_traces = path.is_dir() and name in named_files({"done": state.options.get("done")})
        parts = list(path.rglob("*")) if is_traces else job.parts_of(path)
        shapes = [part for part in parts if part.suffix.lower() == ".shp"]
        parts += [own.with_suffix(end) for own in shapes for end in (".shx", ".SHX")]
        for part in filter(Path.is_file, parts):
            yield (Path(name).parent / part.relative_to(path.parent)).as_posix(), part


def _with_file_names(plan: Plan, state: State) -> Plan:
    """A plan knows its files from the folder of its streets. In a job's zip they lie otherwise."""
    network, names = str(state.network), {state.path(n).resolve(): n for n in state.files}
    options = Options.parse(plan.options).found_from(state.path(network).parent)
    options = options.with_files(lambda file: names.get(Path(file).resolve(), Path(file).name))
    return replace(plan, options=options.relative_to(Path(network).parent).given())
