"""Writes a plan in the format that a file's suffix names."""

import importlib
import os
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from arcroute.errors import InputError
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.options import Options
from arcroute.outputs.atomic import probe, replacing
from arcroute.outputs.formats import format_of


def write(
    plan: Plan, path: str | os.PathLike[str], *, gpx_legs: bool = False, **shown: str | None
) -> None:
    """`shown` overrides those of the plan's options that say how it is shown."""
    path, given = Path(path), Options.parse(shown).given()
    plan = replace(plan, options={**plan.options, **given}) if given else plan
    validate_content(path, plan.atlas, plan.fits_sol)
    module = _writer(path, bool(plan.days))
    writer = module.write_legs if gpx_legs and path.suffix.lower() == ".gpx" else module.write
    with replacing(path) as temporary:
        writer(plan, temporary)


def prepare(path: Path, tasks: int, has_days: bool) -> float:
    """Import a format's libraries now, and estimate the seconds that writing will then take."""
    _writer(path, has_days)
    return tasks * format_of(path, has_days).seconds_a_task


def validate_output(path: Path, inputs: list[Path]) -> None:
    """Refuse, before any work is done, a path to which a plan cannot or must not go."""
    format_of(path)
    probe(path)
    if path.exists() and any(map(path.samefile, filter(os.path.exists, inputs))):
        raise InputError(f"{path}: is also an input. Choose another name for the output.")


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


def _writer(path: Path, has_days: bool) -> ModuleType:
    return importlib.import_module(f"arcroute.outputs.{format_of(path, has_days).module}")
