"""Job files: a whole operation in TOML, with the names of the flags."""

import re
import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from arcroute.errors import InputError
from arcroute.inputs.formats import EXCHANGE_SUFFIXES, GIS_SUFFIXES
from arcroute.inputs.maps import gmns
from arcroute.inputs.saved.records import Record
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import read_text
from arcroute.model.numbering import route_indices
from arcroute.model.units import quantity
from arcroute.options import Options, locate, overridden
from arcroute.options.keys import plain_key, unknown_key, with_plain_keys
from arcroute.options.kinds import file_name

FORMAT_VERSION = 2
"""Each version only adds keys, so a job need not state one."""
_NETWORK = "network", "input"
_SIDECARS = ".dbf", ".prj", ".cpg"
_IN_A_FOLDER = *GIS_SUFFIXES, *EXCHANGE_SUFFIXES, *_SIDECARS, ".gdbtablx"
_DEEP_KEY = re.compile(rf"""(?:^|[{{,])(?:[ \t\w"'\[-]++\.){{{size_limits.DEPTH}}}""", re.M)
_SETTINGS: dict[str, tuple[type, ...]] = {
    "method": (str,),
    "time_limit": (int, float, str),
    "iterations": (int,),
    "seed": (int,),
    "threads": (int,),
    "start_from": (str,),
    "lock": (str, int, list),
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

    def under(self, given: dict[str, Any]) -> dict[str, Any]:
        return overridden(self.options, given)


def job_for(path: Path) -> Job:
    """The job in a `.toml` file. Any other file is a job that names nothing but itself."""
    if path.suffix.lower() != ".toml":
        return Job(path, {}, {})
    data = read_toml(path)
    for key in data:  # First, as a newer job may have any other key.
        if plain_key(key) == "version":
            Record({"version": data[key]}, str(path)).require_version("job", FORMAT_VERSION)
    try:
        return _job(with_plain_keys(data), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def files_of(path: Path, options: dict[str, Any]) -> list[Path]:
    """Every file that a problem is read from, once each."""
    job = job_for(path)
    others = Options.parse(job.under(options)).files()
    named = path, job.network, *map(Path, others)
    return list(dict.fromkeys(part for file in named for part in parts_of(file)))


def parts_of(path: Path) -> list[Path]:
    if gmns.recognises(path):
        return gmns.files(path)
    if path.suffix.lower() == ".shp":
        return [path, *(path.with_suffix(s) for end in _SIDECARS for s in (end, end.upper()))]
    try:
        inner = sorted(path.iterdir())
        inner += sorted(part for f in inner if f.suffix.lower() == ".gdb" for part in f.glob("*"))
    except OSError:  # It is no folder.
        return [path]
    return [file for file in inner if file.suffix.lower() in _IN_A_FOLDER]


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, most=size_limits.JOB_BYTES)
    size_limits.require_shallow(text.encode(), path)
    if _DEEP_KEY.search(text):
        raise size_limits.too_deep(path)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        spaces = ", and so does a no-break space, which this file has" * ("\xa0" in text)
        cause = f"is not TOML: {error}. Text and quantities need quotes{spaces}."
        raise InputError(f"{path}: {cause}") from None
    except RecursionError:
        raise size_limits.too_deep(path) from None


def _job(data: dict[str, Any], folder: Path) -> Job:
    data.pop("version", None)
    known = [*_NETWORK, *_SETTINGS, *(option.name for option in fields(Options))]
    for key in data.keys() - known:
        raise unknown_key(key, known)
    networks = [data.pop(key) for key in _NETWORK if key in data]
    if (
        len(networks) != 1
        or not isinstance(networks[0], str)
        or "\0" in networks[0]
        or networks[0].lower().endswith(".toml")
    ):
        raise InputError('a job needs one network, as in network = "town.osm.pbf".')

    settings = {key: _setting(key, data.pop(key), folder) for key in _SETTINGS if key in data}
    options = Options.parse(data).found_from(folder).given()
    return Job(locate(networks[0], folder), options, settings)


def _setting(key: str, value: Any, folder: Path) -> Any:
    try:
        if type(value) not in _SETTINGS[key]:
            raise TypeError
        if key == "output":
            return [
                folder / file_name(name) for name in (value if isinstance(value, list) else [value])
            ]
        if key == "start_from":
            return locate(file_name(value), folder)
        if key == "lock":
            return route_indices(",".join(map(str, value)) if type(value) is list else str(value))
        if key == "time_limit":
            return quantity("time", zero=True)(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{key} cannot be {value!r}.") from None
    return value
