"""Overture's columns, as a record for each segment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from arcroute.inputs.maps.overture import values
from arcroute.inputs.maps.overture.values import Rule
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table

T = TypeVar("T")
MEANINGS = {
    "id": "id",
    "subtype": "road, rail or water",
    "class": "class",
    "subclass": "links, sidewalks and driveways",
    "subclass_rules": "links, sidewalks and driveways",
    "names": "name",
    "names.primary": "name",
    "names.rules": "name",
    "routes": "road number",
    "connectors": "junctions",
    "connector_ids": "junctions",
    "access_restrictions": "direction, access and size limits",
    "prohibited_transitions": "banned turns",
    "speed_limits": "speed limit",
    "level_rules": "level",
    "road_flags": "bridges, tunnels and roadworks",
    "road_surface": "surface",
}
_FAULTS = TypeError, ValueError, LookupError, AttributeError, OverflowError, RecursionError


@dataclass(frozen=True)
class Segment:
    id: str
    kind: str
    connectors: list[tuple[str, float | None]]
    """With the share of the length at which each lies, where the release states it."""
    subclasses: list[Rule]
    names: list[Rule]
    refs: list[Rule]
    access: list[Rule]
    speeds: list[Rule]
    levels: list[Rule]
    flags: list[Rule]
    surfaces: list[Rule]
    bans: list[Rule]

    def changes(self) -> set[float]:
        """The shares of its length at which a rule starts or ends."""
        rules = self.subclasses + self.names + self.refs + self.access + self.speeds
        rules += self.levels + self.flags + self.surfaces
        return {share for rule in rules for share in (rule.start, rule.end) if 0 < share < 1}


def column_of(table: Table, name: str) -> int | None:
    """A Shapefile keeps ten letters of a name."""
    titles = (title.lower() for title in table.header)
    return next((c for c, title in enumerate(titles) if title in (name, name[:10])), None)


def read_segments(table: Table) -> list[Segment]:
    def texts(name: str) -> list[str]:
        return [""] * len(table) if (c := column_of(table, name)) is None else table.cells(c)

    def lists(name: str, read: Callable[[Any], list[T]]) -> Iterator[list[T]]:
        column = column_of(table, name)
        for row, cell in enumerate(
            [None] * len(table) if column is None else table.columns[column]
        ):
            try:
                yield [] if values.is_null(cell) else read(values.decoded(cell))
            except _FAULTS:
                raise table.error(
                    row,
                    f"{name} {quoted(str(cell))} is not as Overture writes it. Use the Parquet "
                    "file, or an export that keeps nested values as whole JSON.",
                ) from None

    def rules(name: str, value: Callable[[Any], Any]) -> Iterator[list[Rule]]:
        return lists(name, lambda items: values.read_rules(items, value))

    def whole(name: str) -> list[list[Rule]]:
        return [[Rule(text)] if text else [] for text in texts(name)]

    def joined(*parts: Any) -> Iterator[Any]:
        return ([item for part in row for item in part] for row in zip(*parts, strict=True))

    placed = lists("connectors", lambda items: list(map(values.connector, items)))
    listed = lists("connector_ids", lambda items: list(map(values.connector, items)))
    fields = (
        texts("id"),
        [kind or "unknown" for kind in texts("class")],
        (new or old for new, old in zip(placed, listed, strict=True)),
        joined(whole("subclass"), rules("subclass_rules", values.text)),
        joined(
            lists("names", values.names),
            whole("names.primary"),
            rules("names.rules", values.local_name),
        ),
        rules("routes", lambda item: values.text(item, "ref")),
        rules("access_restrictions", values.access),
        rules("speed_limits", values.speed),
        rules("level_rules", lambda item: str(int(item["value"]))),
        rules("road_flags", lambda item: values.words(item.get("values"))),
        rules("road_surface", values.text),
        rules("prohibited_transitions", values.ban),
    )
    return list(map(Segment, *fields))
