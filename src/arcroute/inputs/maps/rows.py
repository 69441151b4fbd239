"""Streets from the rows of a table, whether they are a layer's, a sheet's or a graph's."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from arcroute.inputs.maps.attributes import Attributes, note_guesses
from arcroute.inputs.maps.cells import read_attributes
from arcroute.inputs.maps.shapes import Topology
from arcroute.inputs.maps.streets import DrawnLines, Streets
from arcroute.inputs.publishers.costs import cost_columns, is_numeric
from arcroute.inputs.publishers.meanings import Meanings, meanings_of
from arcroute.inputs.text.columns import (
    candidates,
    chosen_name,
    find_column,
    hinted,
    likely_columns,
)
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats
from arcroute.options import Options


def node_columns(found: Meanings, options: Options) -> dict[str, int]:
    columns = {}
    for role in "from", "to":
        own = found.column(role)
        likely = likely_columns(found.table.header, role, options) if own is None else [own]
        columns[role] = find_column(found.table, role, options, needed=True, among=likely) or 0
        found.used[columns[role]] = f"{role} node"
    return columns


def read_rows(
    found: Meanings,
    shape: Topology | DrawnLines,
    options: Options,
    notes: list[str],
    *,
    measured: bool,
) -> Streets:
    """`measured` streets have a true length, which beats a column's."""
    table = found.table
    degrees = (
        partial(_degrees, shape, len(table)) if measured and isinstance(shape, DrawnLines) else None
    )
    columns = _find_columns(found, options, measured, measured or shape.lines is not None, degrees)
    notes += found.notes
    if found.publisher:
        notes.append(f"Read the columns as those of {found.publisher}. See --schema.")
    closing = [columns["paired_cost"], columns["back_cost"]] if "paired_cost" in columns else []
    declared = {reading.columns[0] for reading in found.roles.values()}
    guessed = {role: c for role, c in columns.items() if c not in declared and c not in closing}
    note_guesses(table, guessed | found.guessed, options, notes)
    _note_unread(found, columns, options, notes)
    said = found.used | {column: role for role, column in columns.items()}
    if closing:
        said |= dict.fromkeys(closing, "direction")
        names = " and ".join(quoted(table.header[column]) for column in closing)
        notes.append(f"Columns {names} say only which directions are closed.")
    return Streets(
        table,
        read_attributes(found, columns, options, notes),
        shape,
        found.tags,
        credit=found.credit,
        publisher=found.publisher,
        columns={
            table.header[column]: role.replace("_", " ")
            for column, role in sorted(said.items())
            if table.header[column] not in table.made_up
        },
        notes=notes,
        warnings=found.warnings,
    )


def own_attributes(
    table: Table, options: Options, notes: list[str], *, measured: bool, drawn: bool
) -> Attributes:
    """From the planner's own columns, beside a source's that another reader has understood."""
    found = Meanings(table)
    if options.oneway_column not in (None, "none"):
        found = meanings_of(table, replace(options, schema="none"), drawn=False)
    columns = _find_columns(found, options, measured, drawn, None)
    note_guesses(table, columns, options, notes)
    return read_attributes(found, columns, options, notes)


def _find_columns(
    found: Meanings,
    options: Options,
    measured: bool,
    drawn: bool,
    degrees: Callable[[], Floats] | None,
) -> dict[str, int]:
    table = found.table
    columns = cost_columns(found, options, measured, drawn, degrees)
    for role in ["demand", "required", "name", "id"] + ["speed"] * bool(
        measured or options.speed_column
    ):
        among = candidates(table.header, role, options)
        if not among and not (found.is_export and role in ("name", "speed")):
            among = likely_columns(table.header, role, options)
            among = [c for c in among if role not in ("demand", "speed") or is_numeric(table, c)]
        if chosen_name(role, options) is None:
            among = [column for column in among if column not in found.used]
            if role == "id" and role in found.roles:
                among = list(found.roles[role].columns)
            elif role == "name" and (role in found.roles or found.is_export):
                among = []
        columns[role] = find_column(table, role, options, among=among)
    return {role: column for role, column in columns.items() if column is not None}


def _degrees(drawn: DrawnLines, size: int) -> Floats:
    lines = drawn.lines
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(lines.points, axis=0).T))]
    return np.bincount(drawn.rows, along[lines.lasts] - along[lines.firsts], size).astype(float)


def _note_unread(
    found: Meanings, columns: dict[str, int], options: Options, notes: list[str]
) -> None:
    """Of a column whose name hints at a role that nothing else fills."""
    header = found.table.header
    is_settled = {
        "demand": options.unit_demand or options.demand_rate or options.demand_points,
        "speed": options.speed or found.is_export or any("speed" in role for role in found.roles),
    }
    for role, settled in is_settled.items():
        if not settled and role not in columns:
            notes += [
                f"Column {quoted(header[column])} was not read. To use it, give --{role}-column."
                for column in hinted(header, role, options)[:3]
            ]
