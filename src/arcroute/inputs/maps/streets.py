"""Streets as a reader hands them over, whatever their format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats, Ints

Tags: TypeAlias = Mapping[str, str]


class Mark(NamedTuple):
    """A point on a line that has tags of its own, such as a bollard."""

    spot: Floats
    tags: Tags


@dataclass(frozen=True)
class DrawnLines:
    """Lines whose junctions are still to be found. Line i belongs to row `rows[i]`."""

    lines: Lines
    rows: Ints
    node_columns: dict[str, int] | None = None
    """The columns that seem to hold the ids of the "from" and the "to" node."""
    marks: Sequence[Mark] = ()


@dataclass(frozen=True)
class Relation:
    """A turn restriction, whoever it may bind."""

    tags: Tags
    from_ways: Sequence[int]
    via_node: int | None
    via_ways: Sequence[int]
    to_ways: Sequence[int]
    headings: tuple[bool | None, bool | None] = None, None
    """Where it matters: whether the first way, and the last, is driven as it is drawn."""


@dataclass(frozen=True)
class Ways:
    """One a row. They meet at the nodes that they share, as in OpenStreetMap."""

    ids: Sequence[int]
    nodes: Sequence[Sequence[int]]
    positions: Mapping[int, tuple[float, float]]
    node_tags: Mapping[int, Tags]
    relations: Sequence[Relation]
    node_names: Mapping[int, object] | None = None
    """The source's own ids, for those nodes whose numbers here are not that."""


@dataclass
class Streets:
    """`attributes`, `tags` and `lengths` have an item for each row of `table`."""

    table: Table
    attributes: Attributes
    shape: Topology | DrawnLines | Ways
    tags: Sequence[Tags] | None = None
    """What each row says in OpenStreetMap's words, so that one set of rules serves every source.

    A row without "highway" is an ordinary street. Beside OpenStreetMap's own keys there are
    "layer:from" and "layer:to", for the levels of a line's two ends.
    """
    name: str = ""
    is_map: bool = False
    """Whether these are roads by their nature, so that the profile's turn rules apply."""
    lengths: Floats | None = None
    """In metres, where the source knows better than the geometry, and a row is a link."""
    credit: str = ""
    publisher: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """What each column that was used says, by its name."""
    may_repeat: bool = False
    """Whether two rows of a `Topology` may be one street. Lines that are drawn always may."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
