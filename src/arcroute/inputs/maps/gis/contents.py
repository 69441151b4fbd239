"""What a GIS file holds, whatever its format."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from arcroute.errors import InputError
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.table import Columns, Table
from arcroute.model.arrays import Objects


@dataclass(frozen=True)
class Layer:
    table: Table
    geometries: Objects
    crs: Any
    """None if the source does not say."""


class Listed(NamedTuple):
    """A layer that is yet to be read."""

    title: str
    shape: str | None
    """The names of its kinds of geometry, or "Unknown"."""
    read: Callable[[], Layer]


@dataclass(frozen=True)
class Request:
    kind: str
    """Of geometry: "LineString", "Polygon" or "Point"."""
    name: str | None
    encoding: str | None
    notes: list[str]
    is_version_1: bool
    times_as_text: bool = False
    """GDAL takes "08:30:00 PM" in GeoJSON for the time 08:30, and drops the rest."""


def table_of_records(
    source: str,
    records: Sequence[Mapping[str, Any]],
    numbers: Sequence[int],
    word: str,
    most_fields: int = size_limits.FIELDS,
) -> Table:
    header = list(dict.fromkeys(key for record in records for key in record))
    if len(header) > most_fields:
        raise InputError(
            f"{source}: has over {most_fields:,} different fields, which is the limit. Export "
            "only those that you need."
        )
    columns = Columns(len(header), lambda c: [record.get(header[c]) for record in records])
    return Table(source, header, columns, numbers, word)


def with_fids(table: Table, fids: Sequence[int]) -> Table:
    """So that conditions and outputs can name a feature that has no id of its own."""
    if "fid" in table.header:
        return table
    count = len(table.header)
    columns = Columns(count + 1, lambda c: list(table.columns[c] if c < count else fids))
    return replace(table, header=[*table.header, "fid"], columns=columns, made_up=("fid",))
