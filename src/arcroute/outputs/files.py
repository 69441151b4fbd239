"""Writes a plan in the format that a file's suffix names."""

import importlib
import os
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from arcroute.errors import InputError
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.options import Options
from arcroute.outputs.atomic import probe, refuse_input, replace_all, replacing
from arcroute.outputs.formats import format_of


def write(
    plan: Plan, path: str | os.PathLike[str], *, gpx_legs: bool = False, **shown: str | int | None
) -> list[Path]:
    """Return its files. `shown` overrides those of the plan's options that say how it is shown."""
    path, given = Path(path), Options.parse(shown).given()
    plan = replace(plan, options={**plan.options, **given}) if given else plan
    validate_content(path, plan.atlas, plan.fits_sol)
    module = _writer(path, bool(plan.days))
    if format_of(path).in_parts:
        parts = dict(module.parts(plan))
        files = {path if len(parts) == 1 else _part(path, n): data for n, data in parts.items()}
        replace_all(files)
        return list(files)
    writer = module.write_legs if gpx_legs and path.suffix.lower() == ".gpx" else module.write
    with replacing(path) as temporary:
        writer(plan, temporary)
    return [path]


def stale_warning(path: Path, written: Collection[Path]) -> str:
    """Of files that could be taken for parts of this output, if there are any."""
    current = {_identity(own) for own in written}
    names = [own.name for own in _namesakes(path) if _identity(own) not in current]
    listed = ", ".join(names[:10]) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")
    return f"{path}: not of this plan, and left in place: {listed}." if names else ""


def prepare(path: Path, tasks: int, has_days: bool) -> float:
    """Import a format's libraries now, and estimate the seconds that writing will then take."""
    _writer(path, has_days)
    return tasks * format_of(path, has_days).seconds_a_task


def validate_output(path: Path, inputs: list[Path]) -> None:
    """Refuse, before any work is done, a path to which a plan cannot or must not go."""
    format_of(path)
    probe(path)
    for own in path, *_namesakes(path):
        refuse_input(own, inputs)


def validate_content(path: Path, atlas: Atlas | None, fits_sol: bool) -> None:
    """Refuse a format that cannot hold the plan, or needs coordinates which the network lacks."""
    needs = format_of(path).needs
    if needs == "task order" and not fits_sol:
        raise InputError(
            f"{path}: a .sol file cannot say how this fleet's rules are kept. Use .json."
        )
    drawn = atlas is not None and atlas.points is not None
    on_earth = atlas is not None and atlas.geographic
    if (needs == "earth" and not on_earth) or (needs == "coordinates" and not drawn):
        lack = "no place on the Earth; see --crs" if drawn else "no coordinates; see --nodes"
        raise InputError(f"{path}: this network has {lack}. It can go to .html, .png or .svg.")


def _part(path: Path, numbers: tuple[int, ...]) -> Path:
    return path.with_stem("-".join([path.stem, *map(str, numbers)]))


def _namesakes(path: Path) -> list[Path]:
    """The files there are with a name that a part may get. Some disks ignore the case."""
    if not format_of(path).in_parts:
        return []
    name = re.compile(rf"{re.escape(path.stem)}(-[1-9]\d*){{0,2}}{re.escape(path.suffix)}", re.I)
    try:
        return sorted(own for own in path.parent.iterdir() if name.fullmatch(own.name))
    except OSError:  # A folder may take files and yet not list them.
        return []


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return path
    return status.st_dev, status.st_ino or path.name.lower()


def _writer(path: Path, has_days: bool) -> ModuleType:
    return importlib.import_module(f"arcroute.outputs.{format_of(path, has_days).module}")
