"""What the columns of a table say about each street."""

import re
from dataclasses import dataclass

import numpy as np

from arcroute.inputs.maps.oneway import find_oneway_column, open_directions
from arcroute.inputs.text.columns import candidates, chosen_name, find_column, plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats
from arcroute.model.network import node_id
from arcroute.model.units import Quantity
from arcroute.options import Options

_KMH = {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(\d+(?:[.,]\d+)?)\s*(km/h|kmh|kph|mph|knots)?", re.I)
_UNIT = re.compile(r"(?<![a-z])(km|kilomet(re|er)s|mi|miles|ft|feet)\W*$", re.I)


@dataclass
class Attributes:
    """One item a row. Two columns, where there are two, are for forwards and backwards."""

    required: Bools
    is_open: Bools
    speeds: Floats
    """In km/h; NaN where unknown."""
    costs: Floats | None = None
    """None for the street's length."""
    demands: Floats | None = None
    """None for the street's length; NaN where a cell is empty."""
    names: list[str] | None = None
    ids: list[object] | None = None
    speeds_are_limits: bool = False
    """Whether they are legal limits, which traffic does not average."""
    chooses: bool = False
    """Whether a column of demands or flags, and not the class of a road, says what is served."""
    metres_a_cost: float | None = None
    """Where the costs are lengths, in a unit that their column's name gives."""
    demand_unit: Quantity | None = None
    """One of the demands' unit, where their column's name gives that."""

    @staticmethod
    def usual(size: int) -> "Attributes":
        """Of two-way streets that must be served."""
        return Attributes(np.ones(size, bool), np.ones((size, 2), bool), np.full((size, 2), np.nan))


def read_attributes(
    table: Table, options: Options, notes: list[str], *, measured: bool, drawn: bool
) -> Attributes:
    """`drawn` streets have a geometry, `measured` ones a true length, which beats a column's."""
    columns = _find_columns(table, options, notes, measured, drawn)
    amounts = [columns[role] for role in ("cost", "back_cost", "demand") if role in columns]
    mark = options.decimal or table.decimal_mark(amounts)

    def numbers(role: str) -> Floats:
        option = f"--{role.replace('_', '-')}-column"
        values = table.numbers(columns[role], mark, option)
        array = np.array(values, dtype=float)
        for index in np.flatnonzero(~np.isfinite(array)).tolist():
            if (value := values[index]) is None and role == "cost":
                name = table.header[columns[role]]
                raise table.error(index, f"{name} is empty. Give it a value, or remove the row.")
            if value is not None:
                raise table.error(index, f"{role} {value} is not a finite number.")
        return array

    attributes = Attributes.usual(len(table))
    if "oneway" in columns:
        attributes.is_open = open_directions(table, columns["oneway"], options)
    if "cost" in columns:
        attributes.costs = np.repeat(numbers("cost")[:, None], 2, axis=1)
        if "back_cost" in columns:
            back = numbers("back_cost")
            attributes.costs[:, 1] = np.where(np.isnan(back), attributes.costs[:, 0], back)
            # As in pgRouting, a negative cost closes one direction, if the other is open.
            closed = (attributes.costs < 0) & (attributes.costs[:, ::-1] >= 0)
            attributes.is_open &= ~closed
            attributes.costs = np.where(closed, attributes.costs[:, ::-1], attributes.costs)
    if "demand" in columns:
        attributes.demands = numbers("demand")
        attributes.required = np.nan_to_num(attributes.demands) != 0
        if len(empty := np.flatnonzero(np.isnan(attributes.demands))):
            notes.append(
                f"{len(empty):,} of the {table.row_word}s have no demand: {table.listed(empty)}"
            )
    if "required" in columns:
        attributes.required = np.array(table.flags(columns["required"]), dtype=bool)
    attributes.chooses = "demand" in columns or "required" in columns
    if "speed" in columns:
        unit = options.speed_unit or (
            "mph" if "mph" in plain(table.header[columns["speed"]]) else "km/h"
        )
        cells = table.cells(columns["speed"], needed=False)
        attributes.speeds[:] = np.array([parse_speed(cell, unit) for cell in cells])[:, None]
    if "name" in columns:
        attributes.names = table.cells(columns["name"], needed=False)
    if "id" in columns:
        attributes.ids = [node_id(cell) for cell in table.cells(columns["id"], needed=False)]
    return attributes


def parse_speed(text: str, unit: str = "km/h") -> float:
    """In km/h, or NaN for words such as "walk" and for zero."""
    found = _SPEED.match(text)
    speed = float(found[1].replace(",", ".")) * _KMH[(found[2] or unit).lower()] if found else 0
    return speed or np.nan


def _find_columns(
    table: Table, options: Options, notes: list[str], measured: bool, drawn: bool
) -> dict[str, int]:
    costs = candidates(table.header, "cost", options)
    if measured and options.cost_column is None:
        costs = [column for column in costs if plain(table.header[column]) == "cost"]
    found = {"cost": find_column(table, "cost", options, needed=not drawn, among=costs)}
    roles = ["demand", "required", "name", "id"]
    roles += ["back_cost"] if found["cost"] is not None or options.back_cost_column else []
    roles += ["speed"] if measured or options.speed_column else []
    found |= {role: find_column(table, role, options) for role in roles}
    if found.get("back_cost") is not None:
        found["cost"] = find_column(table, "cost", options, needed=True)
    if options.profile != "walk" or options.oneway_column:
        found["oneway"] = find_oneway_column(table, options, notes)
    columns = {role: column for role, column in found.items() if column is not None}
    note_guesses(table, columns, options, notes)
    _note_unread(table, columns, options, notes)
    if not measured and "cost" in columns and _UNIT.search(name := table.header[columns["cost"]]):
        notes.append(
            f"Column {quoted(name)} is not converted: speeds, rates and limits with a unit take "
            "its numbers as metres."
        )
    return columns


def _note_unread(table: Table, columns: dict[str, int], options: Options, notes: list[str]) -> None:
    """Of a column whose name starts like a role that nothing else fills."""
    is_settled = {
        "demand": options.unit_demand or options.demand_rate or options.demand_points,
        "oneway": options.profile == "walk",
        "speed": options.speed,
    }
    for role, settled in is_settled.items():
        if settled or role in columns or chosen_name(role, options) is not None:
            continue
        if name := next((name for name in table.header if plain(name).startswith(role)), None):
            notes.append(f"Column {quoted(name)} was not read. To use it, give --{role}-column.")


def note_guesses(table: Table, columns: dict[str, int], options: Options, notes: list[str]) -> None:
    guessed = [
        f"{quoted(table.header[column])} as {role.replace('_', ' ')}"
        for role, column in columns.items()
        if plain(table.header[column]) != plain(role) and chosen_name(role, options) is None
    ]
    if guessed:
        notes.append(f"Read column {', '.join(guessed)}.")
