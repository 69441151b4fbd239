"""Tables in CSV, TSV and xlsx files: a row a link, with two node ids or with WKT."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.formats import detect
from arcroute.inputs.maps.attributes import note_guesses
from arcroute.inputs.maps.rows import node_columns, read_rows
from arcroute.inputs.maps.shapes import Topology, numbered, straight_lines
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.publishers.meanings import meanings_of
from arcroute.inputs.text.columns import candidates, find_column, likely_columns, plain
from arcroute.inputs.text.decoding import number, quoted, read_text
from arcroute.inputs.text.delimited import DELIMITERS, IsHeader, parse_table
from arcroute.inputs.text.table import Table
from arcroute.inputs.text.workbook import read_sheets
from arcroute.model.arrays import Floats
from arcroute.model.network import node_id
from arcroute.options import Options

_ROLES = "from", "to", "cost", "demand", "required"
_NODE_COLUMNS = {
    "id": ("id", "node", "nodeid", "osmid", "name"),
    "x": ("lon", "lng", "long", "longitude", "x", "easting"),
    "y": ("lat", "latitude", "y", "northing"),
}


def read_text_table(text: str, source: str, options: Options) -> Streets:
    notes: list[str] = []
    table = (
        parse_table(text, source, _link_header(options))
        or _without_header(text, source, notes)
        or parse_table(text, source, _is_more_than_a_title, delimiters=DELIMITERS)
    )
    if table is None:
        raise InputError(
            f"{source}: is not a CARPLIB file, a map, or a table with columns such as from, to "
            f"and cost. It begins {quoted(text.strip())}."
        )
    streets = streets_of(table, options)
    streets.notes[:0] = notes
    return streets


def _is_more_than_a_title(cells: list[str]) -> bool:
    return len(cells) > 2 and sum(map(bool, cells)) > 1


def read_workbook(path: Path, options: Options) -> Streets:
    tables = read_sheets(
        path, options.layer, _link_header(options), is_version_1=options.is_version_1
    )
    tables = tables or read_sheets(
        path,
        options.layer,
        lambda cells: sum(map(bool, cells)) > 2,
        is_version_1=options.is_version_1,
    )
    if len(tables) != 1:
        listed = ", ".join(map(quoted, tables))
        cause = f"{listed} could each hold the links" if tables else "no such sheet holds a table"
        raise InputError(f"{path}: {cause}. Choose a sheet with --layer.")
    return streets_of(tables.popitem()[1], options)


def streets_of(table: Table, options: Options) -> Streets:
    if (column := find_column(table, "geometry", options)) is not None:
        from arcroute.inputs.maps import layers  # Slow to import.
        from arcroute.inputs.maps.gis.in_memory import layer_of_wkt

        return layers.streets_of(layer_of_wkt(table, column), options)

    notes: list[str] = []
    found = meanings_of(table, options, drawn=False)
    columns = node_columns(found, options)
    note_guesses(table, columns, options, notes)
    tails, heads = (table.cells(column) for column in columns.values())
    left_out = []
    if loose := [row for row, ends in enumerate(zip(tails, heads, strict=True)) if not all(ends)]:
        if len(loose) == len(table):
            raise table.error(0, "a node is missing. A link needs one at each end.")
        left_out.append(
            f"{len(loose):,} of the rows lack a node, and were left out: {table.listed(loose)}"
        )
        table = table.only(np.setdiff1d(np.arange(len(table)), loose).tolist())
        found = meanings_of(table, options, drawn=False)
        columns = node_columns(found, options)
        tails, heads = (table.cells(column) for column in columns.values())
    topology = numbered(list(map(node_id, tails)), list(map(node_id, heads)))
    notes += _case_twins(topology.node_ids)
    if options.nodes is not None and len(table):
        topology = _with_positions(topology, table, Path(options.nodes), options, notes)
    # A straight line between two nodes is only a street's length if the table has none.
    streets = read_rows(found, topology, options, notes, measured=False)
    streets.warnings[:0] = left_out
    streets.may_repeat = found.is_osmnx
    return streets


def _case_twins(nodes: list[object]) -> list[str]:
    """A note of the first two ids that are alike but for their case."""
    seen: dict[str, str] = {}
    for node in nodes:
        if isinstance(node, str) and (twin := seen.setdefault(node.casefold(), node)) != node:
            return [f"{quoted(twin)} and {quoted(node)} are two nodes, as their case differs."]
    return []


def _link_header(options: Options) -> IsHeader:
    def is_header(cells: list[str]) -> bool:
        roles = sum(bool(candidates(cells, role, options)) for role in _ROLES)
        if roles >= 2 or candidates(cells, "geometry", options):
            return True
        return len(cells) > 2 and all(likely_columns(cells, role, options) for role in _ROLES[:2])

    return is_header


def _without_header(text: str, source: str, notes: list[str]) -> Table | None:
    def is_link(cells: list[str]) -> bool:
        return len(cells) in (3, 4) and all(number(cell) is not None for cell in cells[2:])

    first = parse_table(text.lstrip().partition("\n")[0], source, is_link)
    if first is None or first.delimiter is None:
        return None
    header = list(_ROLES[: len(first.header)])
    notes.append(f"The table has no header. Its columns were read as {', '.join(header)}.")
    blank_rows = text[: len(text) - len(text.lstrip())].count("\n")
    named = first.delimiter.join(header) + "\n" + text.lstrip()
    return parse_table(named, source, header.__eq__, first_row=blank_rows)


def _with_positions(
    topology: Topology, links: Table, path: Path, options: Options, notes: list[str]
) -> Topology:
    from arcroute.inputs.maps.geometries import place_lines  # Slow to import.

    positions, crs = _read_positions(path, options, notes)
    for node, name in enumerate(topology.node_ids):
        if name not in positions:
            row = int(np.argmax((topology.tails == node) | (topology.heads == node)))
            raise links.error(row, f"node {quoted(str(name))} has no coordinates in {path}.")
    lines = straight_lines(np.array([positions[name] for name in topology.node_ids]), topology)
    return replace(topology, lines=place_lines(lines, options.crs or crs, str(path), notes))


def read_point_table(
    path: Path, options: Options, notes: list[str]
) -> tuple[Table, Floats, str | None]:
    """A table, the x and y of its rows or NaN, and their system if the columns' names tell it."""

    def is_header(cells: list[str]) -> bool:
        return None not in (_point_column(cells, "x"), _point_column(cells, "y"))

    if detect(path) == "xlsx":
        table = next(
            iter(read_sheets(path, None, is_header, is_version_1=options.is_version_1).values()),
            None,
        )
    else:
        table = parse_table(read_text(path, options.encoding, notes), str(path), is_header)
    if table is None:
        raise InputError(f"{path}: a table of points needs the columns x and y, or lon and lat.")
    axes = [_point_column(table.header, axis) or 0 for axis in "xy"]
    mark = options.decimal or table.decimal_mark(axes)
    spots = np.array([table.numbers(axis, mark, "its name") for axis in axes], dtype=float).T
    return table, spots, "EPSG:4326" if plain(table.header[axes[0]]).startswith("l") else None


def _point_column(header: list[str], role: str) -> int | None:
    names = [plain(name) for name in header]
    return next((names.index(name) for name in _NODE_COLUMNS[role] if name in names), None)


def _read_positions(
    path: Path, options: Options, notes: list[str]
) -> tuple[dict[Hashable, list[float]], str | None]:
    table, spots, crs = read_point_table(path, options, notes)
    if (ids := _point_column(table.header, "id")) is None:
        raise InputError(f"{path}: a table of nodes needs the column id.")
    positions: dict[Hashable, list[float]] = {}
    for index, (name, spot) in enumerate(zip(table.cells(ids), spots.tolist(), strict=True)):
        if not np.isfinite(spot).all():
            raise table.error(index, f"node {quoted(name)} needs two finite coordinates.")
        if positions.setdefault(node_id(name), spot) != spot:
            raise table.error(index, f"node {quoted(name)} is given twice, in two places.")
    return positions, crs
