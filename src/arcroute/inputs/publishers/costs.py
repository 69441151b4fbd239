"""Which columns hold a table's costs, and the directions that they close as in pgRouting."""

import re
from collections.abc import Callable

import numpy as np

from arcroute.inputs.publishers.meanings import Meanings
from arcroute.inputs.text.columns import candidates, find_column, hinted, named, plain, unit_in
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats
from arcroute.options import Options

_CLOSED = 1e6
_METRES_A_DEGREE = 111_700
"""At most, along a meridian."""


def cost_columns(
    found: Meanings,
    options: Options,
    measured: bool,
    drawn: bool,
    degrees: Callable[[], Floats] | None,
) -> dict[str, int | None]:
    """The "cost", the "back_cost", and the "paired_cost" if the back cost belongs to another.

    `degrees` gives each row's length in degrees of longitude and latitude.
    """
    table = found.table
    likely = candidates(table.header, "cost", options)
    plains = [column for column, name in enumerate(table.header) if plain(name) == "cost"]
    if options.cost_column is None:
        likely = plains if measured else likely
        if not options.is_version_1:
            likely = _true_costs(found, likely, options, measured, degrees)
    cost = find_column(table, "cost", options, needed=not drawn, among=likely)
    has_pair = bool(plains) and not options.is_version_1
    back = None
    if cost is not None or has_pair or options.back_cost_column:
        back = find_column(table, "back_cost", options)
    if cost is not None and not options.back_cost_column and not options.is_version_1:
        twins = named(table.header, f"reverse_{table.header[cost]}")
        if twins and twins[0] != back:
            return {"cost": cost, "back_cost": twins[0]}
    if back is not None and has_pair and cost not in plains and not options.back_cost_column:
        return {"cost": cost, "paired_cost": plains[0], "back_cost": back}
    if back is not None and cost is None:
        cost = find_column(table, "cost", options, needed=True)
    return {"cost": cost, "back_cost": back}


def closed_directions(costs: Floats, options: Options) -> Bools:
    """Of costs forwards and backwards."""
    other = costs[:, ::-1]
    if options.is_version_1:
        return np.asarray((costs < 0) & (other >= 0))
    with np.errstate(over="ignore"):  # So large a cost is refused later, with its row.
        is_small = len(costs) > 0 and np.median(np.abs(costs).min(axis=1)) < _CLOSED / 10
        is_multiple = (other > 0) & np.isclose(costs, other * _CLOSED, rtol=1e-3)
    return np.asarray((costs < 0) | ((costs == _CLOSED) & is_small) | is_multiple)


def _true_costs(
    found: Meanings,
    likely: list[int],
    options: Options,
    measured: bool,
    degrees: Callable[[], Floats] | None,
) -> list[int]:
    table = found.table
    if (length := found.column("length")) is not None:
        return [] if measured else [length]
    if not likely and not measured:
        return [c for c in hinted(table.header, "cost", options) if is_numeric(table, c)]
    if len(likely) != 1:
        return likely
    lengths = [] if measured else hinted(table.header, "cost", options)
    lengths = [c for c in lengths if c != likely[0] and unit_in(table.header[c], "length")][:1]
    if degrees is None and not lengths:
        return likely
    costs = np.abs(_numbers(table, likely[0]))
    if degrees is not None:
        is_degrees = np.isclose(costs, degrees(), rtol=0.02, atol=0).mean() > 0.5
    else:
        one = unit_in(table.header[lengths[0]], "length") or 1
        with np.errstate(over="ignore", invalid="ignore"):
            metres = _numbers(table, lengths[0]) * one
            ratios = (metres / np.where(costs > 0, costs, np.nan) / _METRES_A_DEGREE)[metres > 0]
        ratios = ratios[ratios > 0.2]
        is_degrees = 2 * len(ratios) > len(costs) and 0.9 < ratios.max() < 1.02
    if not is_degrees:
        return likely
    name = quoted(table.header[likely[0]])
    found.notes.append(f"Column {name} is in degrees, so the costs are the streets' lengths.")
    return lengths


def is_numeric(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells(column, needed=False) if cell]
    return 2 * sum(bool(re.fullmatch(r"[\d\s.,'+eE-]+", cell)) for cell in cells) > len(cells)


def _numbers(table: Table, column: int) -> Floats:
    cells = table.cells(column, needed=False)
    return np.array([number(cell.replace(",", ".")) for cell in cells], dtype=float)
