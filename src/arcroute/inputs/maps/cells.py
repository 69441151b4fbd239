"""From the cells of chosen columns to costs, demands, speeds and names."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from arcroute.inputs.maps.attributes import Attributes, parse_speed
from arcroute.inputs.publishers.costs import closed_directions
from arcroute.inputs.publishers.meanings import Meanings
from arcroute.inputs.publishers.oneway import OPEN
from arcroute.inputs.publishers.tagging import looks_like_mph
from arcroute.inputs.text.columns import plain, unit_in
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats
from arcroute.model.network import node_id
from arcroute.model.units import unit
from arcroute.options import Options

_LIMIT = re.compile("max|lim|post|legal")


def read_attributes(
    found: Meanings, columns: dict[str, int], options: Options, notes: list[str]
) -> Attributes:
    table, attributes = found.table, Attributes.usual(len(found.table))
    amounts = [columns[r] for r in ("cost", "paired_cost", "back_cost", "demand") if r in columns]
    numbers = partial(_numbers, table, columns, options.decimal or table.decimal_mark(amounts))
    if found.ways:
        attributes.is_open = np.array([OPEN[way] for way in found.ways], dtype=bool)
    _read_costs(attributes, found, columns, numbers, options)
    if "demand" in columns:
        attributes.demands = numbers("demand")
        attributes.required = np.nan_to_num(attributes.demands) != 0
        if len(empty := np.flatnonzero(np.isnan(attributes.demands))):
            notes.append(
                f"{len(empty):,} of the {table.row_word}s have no demand: {table.listed(empty)}"
            )
        if not options.is_version_1:
            name = table.header[columns["demand"]]
            attributes.demand_unit = unit_in(name, "mass", "volume", "length")
    if "required" in columns:
        attributes.required = np.array(table.flags(columns["required"]), dtype=bool)
    attributes.chooses = "demand" in columns or "required" in columns
    if "speed" in columns:
        _read_speeds(attributes, found, columns["speed"], options, notes)
    if "name" in columns:
        attributes.names = table.cells(columns["name"], needed=False)
    if "id" in columns:
        attributes.ids = [node_id(cell) for cell in table.cells(columns["id"], needed=False)]
    return attributes


def _numbers(table: Table, columns: dict[str, int], mark: str, role: str) -> Floats:
    option = f"--{role.removeprefix('paired_').replace('_', '-')}-column"
    values = table.numbers(columns[role], mark, option)
    array = np.array(values, dtype=float)
    for index in np.flatnonzero(~np.isfinite(array)).tolist():
        if (value := values[index]) is None and role == "cost":
            name = table.header[columns[role]]
            raise table.error(index, f"{name} is empty. Give it a value, or remove the row.")
        if value is not None:
            raise table.error(index, f"{role} {value} is not a finite number.")
    return array


def _read_costs(
    attributes: Attributes,
    found: Meanings,
    columns: dict[str, int],
    numbers: Callable[[str], Floats],
    options: Options,
) -> None:
    if "cost" in columns:
        attributes.costs = np.repeat(numbers("cost")[:, None], 2, axis=1)
        if not options.is_version_1:
            name, own = found.table.header[columns["cost"]], found.roles.get("length")
            word = own.rule.unit if own else "m" if found.is_osmnx and name == "length" else ""
            one = unit(word) or unit_in(name, "length")
            attributes.metres_a_cost = float(one) if one else None
    if "back_cost" not in columns:
        return
    is_apart = "paired_cost" in columns
    ahead, back = numbers("paired_cost" if is_apart else "cost"), numbers("back_cost")
    pair = np.column_stack([ahead, np.where(np.isnan(back), ahead, back)])
    closed = closed_directions(pair, options)
    if not (is_apart and options.profile == "walk"):
        attributes.is_open &= ~closed
    if not is_apart:
        attributes.costs = np.where(closed, np.abs(pair[:, ::-1]), pair)


def _read_speeds(
    attributes: Attributes, found: Meanings, column: int, options: Options, notes: list[str]
) -> None:
    name, cells = found.table.header[column], found.table.cells(column, needed=False)
    word = options.speed_unit or ("mph" if "mph" in plain(name) else "km/h")
    if not options.is_version_1:
        # OSMnx fills its speed_kph from the limits.
        is_limit = bool(_LIMIT.search(plain(name))) or (found.is_osmnx and name == "speed_kph")
        attributes.speeds_are_limits = is_limit
        has_unit = options.speed_unit or re.search("mph|km|kph", plain(name))
        if is_limit and not has_unit and looks_like_mph(cells):
            word = "mph"
            notes.append(f"Column {quoted(name)} looks like limits in mph. See --speed-unit.")
    speeds = {cell: parse_speed(cell, word) for cell in set(cells)}
    attributes.speeds[:] = np.array([speeds[cell] for cell in cells])[:, None]
