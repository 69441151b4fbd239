"""Streets as a reader hands them over, whatever their format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats, Ints

Tags: TypeAlias = Mapping[str, str]


@dataclass(frozen=True)
class DrawnLines:
    """Lines whose junctions are still to be found. Line i belongs to row `rows[i]`."""

    lines: Lines
    rows: Ints
    node_columns: dict[str, int] | None = None
    """The columns that seem to hold the ids of the "from" and the "to" node."""


@dataclass(frozen=True)
class Relation:
    """A turn restriction, whoever it may bind."""

    tags: Tags
    from_ways: Sequence[int]
    via_node: int | None
    via_ways: Sequence[int]
    to_ways: Sequence[int]


@dataclass(frozen=True)
class Ways:
    """One a row. They meet at the nodes that they share, as in OpenStreetMap."""

    ids: Sequence[int]
    nodes: Sequence[Sequence[int]]
    positions: Mapping[int, tuple[float, float]]
    node_tags: Mapping[int, Tags]
    relations: Sequence[Relation]


@dataclass
class Streets:
    """`attributes`, `tags` and `lengths` have an item for each row of `table`."""

    table: Table
    attributes: Attributes
    shape: Topology | DrawnLines | Ways
    tags: Sequence[Tags] | None = None
    name: str = ""
    is_map: bool = False
    """Whether these are roads by their nature, so that the profile's turn rules apply."""
    lengths: Floats | None = None
    """In metres, where the source knows better than the geometry, and a row is a link."""
    credit: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
