"""Job files: a whole operation in TOML, with the names of the flags."""

import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from arcroute.errors import InputError
from arcroute.options import Options, unknown_key
from arcroute.quantities import quantity
from arcroute.tables.text import read_text

_NETWORK = "network", "input"
_SETTINGS: dict[str, tuple[type, ...]] = {
    "method": (str,),
    "time_limit": (int, float, str),
    "iterations": (int,),
    "seed": (int,),
    "threads": (int,),
    "start_from": (str,),
    "output": (str, list),
    "gpx_legs": (bool,),
    "strict": (bool,),
}


@dataclass(frozen=True)
class Job:
    """Its files are named from the working folder."""

    network: Path
    options: dict[str, Any]
    settings: dict[str, Any]
    """Those of `arcroute solve` that do not shape the problem."""


def job_for(path: Path) -> Job:
    """The job in a `.toml` file. Any other file is a job that names nothing but itself."""
    if path.suffix.lower() != ".toml":
        return Job(path, {}, {})
    data = {key.replace("-", "_"): value for key, value in read_toml(path).items()}
    try:
        return _job(data, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def files_of(path: Path, options: dict[str, Any]) -> list[Path]:
    """Every file that a problem is read from, once each."""
    job = job_for(path)
    others = Options.parse(job.options | options).files().values()
    return list(dict.fromkeys([path, job.network, *map(Path, others)]))


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        cause = f"is not TOML: {error}. Text and quantities need quotes."
    except RecursionError:
        cause = "is nested too deeply."
    raise InputError(f"{path}: {cause}")


def _job(data: dict[str, Any], folder: Path) -> Job:
    known = [*_NETWORK, *_SETTINGS, *(option.name for option in fields(Options))]
    for key in data.keys() - known:
        raise unknown_key(key, known)
    networks = [data.pop(key) for key in _NETWORK if key in data]
    if (
        len(networks) != 1
        or not isinstance(networks[0], str)
        or networks[0].lower().endswith(".toml")
    ):
        raise InputError('a job needs one network, as in network = "town.osm.pbf".')

    settings = {key: _setting(key, data.pop(key), folder) for key in _SETTINGS if key in data}
    return Job(folder / networks[0], Options.parse(data).found_from(folder).given(), settings)


def _setting(key: str, value: Any, folder: Path) -> Any:
    try:
        if type(value) not in _SETTINGS[key]:
            raise TypeError
        if key == "output":
            return [folder / name for name in (value if isinstance(value, list) else [value])]
        if key == "time_limit":
            return quantity("time", zero=True)(value)
    except (TypeError, ValueError):
        raise InputError(f"{key} cannot be {value!r}.") from None
    return folder / value if key == "start_from" else value
