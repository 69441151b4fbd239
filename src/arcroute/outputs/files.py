"""One module a format, chosen by the file's suffix and imported only when it is needed."""

import importlib
import os
from pathlib import Path

from arcroute.errors import InputError
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.outputs.atomic import probe, replacing

_MODULES = {
    ".json": "saved.plan_json",
    ".sol": "saved.sol",
    ".html": "web.page",
    ".gpx": "devices.gpx",
    ".geojson": "gis.geojson",
    ".gpkg": "gis.geopackage",
    ".csv": "print.directions_csv",
    ".png": "print.picture",
    ".svg": "print.picture",
}
_SECONDS_A_TASK = {
    ".html": 15e-5,
    ".gpx": 6e-5,
    ".geojson": 10e-5,
    ".gpkg": 15e-5,
    ".csv": 15e-5,
    ".png": 25e-5,
    ".svg": 50e-5,
}


def write(plan: Plan, path: str | os.PathLike[str], *, gpx_legs: bool = False) -> None:
    path = Path(path)
    validate_content(path, plan.atlas, plan.fits_sol)
    module = importlib.import_module(f"arcroute.outputs.{_module(path)}")
    writer = module.write_legs if gpx_legs and _module(path) == "devices.gpx" else module.write
    with replacing(path) as temporary:
        writer(plan, temporary)


def prepare(path: Path, tasks: int) -> float:
    """Import a format's libraries now, and estimate the seconds that writing will then take."""
    importlib.import_module(f"arcroute.outputs.{_module(path)}")
    return tasks * _SECONDS_A_TASK.get(path.suffix.lower(), 0)


def validate_output(path: Path, inputs: list[Path]) -> None:
    """Refuse, before any work is done, a path to which a plan cannot or must not go."""
    _module(path)
    probe(path)
    if path.exists() and any(map(path.samefile, filter(os.path.exists, inputs))):
        raise InputError(f"{path}: is also an input. Choose another name for the output.")


def validate_content(path: Path, atlas: Atlas | None, fits_sol: bool) -> None:
    """Refuse a format that cannot hold the plan, or needs coordinates which the network lacks."""
    if _module(path) == "saved.sol" and not fits_sol:
        raise InputError(
            f"{path}: a .sol file cannot say how this fleet's rules are kept. Use .json."
        )
    drawn = atlas is not None and atlas.points is not None
    on_earth = atlas is not None and atlas.geographic
    if not {"devices.gpx": on_earth, "gis.geojson": on_earth, "gis.geopackage": drawn}.get(
        _module(path), True
    ):
        lack = "no place on the Earth; see --crs" if drawn else "no coordinates; see --nodes"
        raise InputError(f"{path}: this network has {lack}. It can go to .html, .png or .svg.")


def _module(path: Path) -> str:
    if path.suffix.lower() not in _MODULES:
        raise InputError(f"{path}: the name of an output must end in one of {', '.join(_MODULES)}.")
    return _MODULES[path.suffix.lower()]
