"""From files to a state. What comes through the page may name only files that came with it."""

import itertools
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from arcroute import _core
from arcroute.app.state import State
from arcroute.errors import InputError
from arcroute.inputs.formats import is_gis
from arcroute.inputs.saved.job import Job, job_for, read_toml
from arcroute.inputs.text import size_limits
from arcroute.options import Options, named_files
from arcroute.options.keys import flag, plain_key

EXAMPLE = Path(_core.__file__).with_name("examples") / "town.geojson"
"""The build puts it beside the extension, in a wheel and in an editable install alike."""
SETTINGS = "time_limit", "method", "seed", "iterations", "threads"
_CODE = re.compile(r"none|(?:[A-Z]+:)?\d+", re.I)
_SIDECARS = ".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, ValueError,
    FileExistsError, NotADirectoryError, IsADirectoryError,
)  # fmt: skip


def started_with(path: Path) -> tuple[State, Job]:
    """The user named this file on the command line, so a job may name any other."""
    job, files = job_for(path), dict[str, str]()
    state = _of_job(job, lambda file: added(files, Path(file).absolute()), f"opening {path.name}")
    return replace(state, files=files), job


def added(files: dict[str, str], path: Path) -> str:
    """Gives it a name that no other file has."""
    names = (f"{number}/{path.name}" if number > 1 else path.name for number in itertools.count(1))
    name = next(name for name in names if files.get(name, str(path)) == str(path))
    files[name] = str(path)
    return name


def uploaded(folder: Path) -> dict[str, str]:
    """The files and folders of an upload by name, without those that belong to a Shapefile."""
    paths = sorted(folder.iterdir())
    stems = {path.stem for path in paths if path.suffix.lower() == ".shp"}
    own = (p for p in paths if not (p.stem in stems and p.suffix.lower() in _SIDECARS))
    if not (files := {path.name: str(path) for path in own}):
        raise InputError("No file has arrived. Try again.")
    for stem in sorted(stems - {path.stem for path in paths if path.suffix.lower() == ".shx"}):
        raise InputError(
            f"{stem}.shp: is one part of a Shapefile. Open it together with its .shx, .dbf and "
            ".prj files, or as a zip."
        )
    return files


def main_file(files: dict[str, str]) -> str:
    """The largest, unless one is the table of links of a network."""
    return max(files, key=lambda name: (name == "link.csv", Path(files[name]).stat().st_size))


def has_job(folder: Path) -> bool:
    return bool(_jobs(folder))


def from_upload(folder: Path, earlier: State) -> tuple[State, Job | None]:
    """Streets, or a job. That may name what came with it, and what was open before."""
    state, job = _from_upload(folder, earlier)
    if state.path(str(state.network)).suffix.lower() == ".toml":  # `read` would follow its names.
        raise InputError(f"{state.network}: is named as a job, and cannot be the streets.")
    return state, job


def _from_upload(folder: Path, earlier: State) -> tuple[State, Job | None]:
    jobs = _jobs(folder)
    if len(jobs) > 1:
        raise InputError(f"{jobs[0].name} and {jobs[1].name} are both jobs. Open one at a time.")
    if not jobs:
        name = main_file(files := uploaded(folder))
        return State(change=f"opening {name}", files=files, network=name), None

    _require_local(path := jobs[0])
    job, files = job_for(path), dict[str, str]()
    beside = uploaded(path.parent)

    def named(file: str) -> str:
        own = Path(file).resolve()
        if path.parent.resolve() in own.parents and own.exists():
            name = own.relative_to(path.parent.resolve()).as_posix()
            files[name] = str(path.parent / name)
        elif (name := PureWindowsPath(file).name) in (known := earlier.files | beside):
            files[name] = known[name]
        else:
            raise InputError(
                f'{path.name}: names "{name}", which did not come with it. Open the two together.'
            )
        return name

    state = _of_job(job, named, f"opening {path.name}")
    if "tiles" in job.options and job.options["tiles"] != "none":
        raise InputError(f"{path.name}: names an address, in tiles. Give that with --tiles.")
    require_confined(state.options, files)
    if plan := job.settings.get("start_from"):
        job.settings["start_from"] = Path(files[named(str(plan))])
    return replace(state, files=files), job


def require_confined(options: dict[str, Any], files: dict[str, str]) -> None:
    if "tiles" in options:
        raise InputError("The page cannot name an address. Start the app with --tiles.")
    for name in named_files(options):
        if not isinstance(name, str) or name not in files:
            raise InputError(f'"{name}" is not among the files that were opened here.')
    for key in "crs", "trace_crs":  # PROJ would open any file that a longer text names.
        if not _CODE.fullmatch(str(options.get(key, "none")).strip()):
            raise InputError(f"In the app, {flag(key)} must be a code such as EPSG:27700, or none.")


def _of_job(job: Job, named: Callable[[str], str], change: str) -> State:
    network = named(str(job.network))
    options = replace(Options.parse(job.options).with_files(named), tiles=None).given()
    settings = {key: job.settings[key] for key in SETTINGS if key in job.settings}
    if "time_limit" in settings:
        settings["time_limit"] = f"{settings['time_limit']:g}s"
    return State(change=change, network=network, options=options, settings=settings)


def _require_local(job: Path) -> None:
    """On Windows, even to look for such a file is to call on another computer."""
    keys = {plain_key(key): value for key, value in read_toml(job).items()}
    for name in *named_files(keys), *map(keys.get, ("network", "input", "start_from")):
        if re.match(r"[\\/][\\/?]", str(name)):
            raise InputError(f'{job.name}: names an address, "{name}". Give the name alone.')


def _jobs(folder: Path) -> list[Path]:
    """macOS leaves a hidden twin of each file."""
    for path in map(Path, uploaded(folder).values()):
        _unpack_if_job(path)
    found = folder.rglob("*.[tT][oO][mM][lL]")
    return sorted(path for path in found if path.is_file() and not path.name.startswith("."))


def _unpack_if_job(path: Path) -> None:
    if path.suffix.lower() != ".zip" or is_gis(path) != "zip":
        return
    with size_limits.open_archive(path) as archive:
        if not any(name.lower().endswith(".toml") for name in archive.namelist()):
            return
        try:
            archive.extractall(path.with_suffix(".job"))  # It keeps every name within the folder.
        except _DAMAGE:
            raise InputError(f"{path.name}: is damaged or locked. Unpack it first.") from None
    path.unlink()
