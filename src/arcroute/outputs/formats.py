"""The formats that can be written. `--help` reads this, so it imports no library."""

from pathlib import Path
from typing import Literal, NamedTuple

from arcroute.errors import InputError


class Format(NamedTuple):
    module: str
    """Within this folder. It has `write(plan, path)`, and is imported only when it is needed."""
    seconds_a_task: float
    """About how long writing takes, which a time limit must leave."""
    needs: Literal["coordinates", "earth", "task order"] | None
    in_parts: bool = False
    """Whether it takes several files. Its module then has `parts(plan)` instead, which yields the
    numbers that name each, and its bytes."""
    is_slow: bool = False
    """Whether writing it on the way would take much of the search's time."""


FORMATS = {
    ".html": Format("web.page", 15e-5, None),
    ".gpx": Format("devices.gpx", 35e-5, "earth"),
    ".fit": Format("devices.fit", 30e-5, "earth", in_parts=True),
    ".kmz": Format("gis.kmz", 30e-5, "earth"),
    ".geojson": Format("gis.geojson", 10e-5, "earth"),
    ".gpkg": Format("gis.geopackage", 15e-5, "coordinates"),
    ".csv": Format("print.directions_csv", 15e-5, None),
    ".png": Format("print.picture", 25e-5, None),
    ".svg": Format("print.picture", 50e-5, None),
    ".pdf": Format("print.book.pdf", 260e-5, None, is_slow=True),
    ".json": Format("saved.plan_json", 0, None),
    ".sol": Format("saved.sol", 0, "task order"),
}
_CALENDARS = {
    "calendar.geojson": Format("gis.calendar", 5e-5, "earth"),
    "calendar.csv": Format("gis.calendar", 5e-5, None),
}
"""By how a name ends, for a plan with days."""
COVERAGE_SUFFIXES = ".html", ".geojson", ".gpkg", ".csv", ".json"


def format_of(path: Path, has_days: bool = False) -> Format:
    for ending, calendar in _CALENDARS.items():
        if has_days and path.name.lower().endswith(ending):
            return calendar
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name of an output must end in one of {', '.join(FORMATS)}.")
    return FORMATS[path.suffix.lower()]
