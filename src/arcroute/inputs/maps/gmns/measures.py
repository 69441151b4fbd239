"""Numbers in their units: config.csv, lengths and speeds."""

from dataclasses import replace

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import parse_speed
from arcroute.inputs.maps.gmns.folder import column_of, texts
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.columns import plain
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats
from arcroute.options import Options

_METRES = {"metres": 1, "feet": 0.3048, "kilometres": 1000, "miles": 1609.344}
_LENGTH_WORDS = {
    "metres": "m meter meters metre metres",
    "feet": "ft foot feet",
    "kilometres": "km kilometer kilometers kilometre kilometres",
    "miles": "mi mile miles",
}
_SPEED_WORDS = {
    "mph": "mph mih mileperhour milesperhour",
    "km/h": "kmh kph kmph kmhr kilometerperhour kilometersperhour kilometresperhour",
    "m/s": "ms mps meterspersecond metrespersecond",
}


def setting(config: Table | None, name: str) -> str:
    return "" if config is None else texts(config, name)[0]


def numbers(table: Table, names: tuple[str, ...], option: str, options: Options) -> Floats:
    """A row for each name, with NaN where there is no number."""
    found = [column_of(table.header, name) for name in names]
    own = replace(
        table,
        header=[
            name if c is None else table.header[c] for name, c in zip(names, found, strict=True)
        ],
        columns=[texts(table, name) for name in names],
    )
    mark = options.decimal or own.decimal_mark(range(len(names)))
    values = np.array([own.numbers(c, mark, option) for c in range(len(names))], dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def read_lengths(
    links: Table,
    config: Table | None,
    lines: Lines | None,
    is_straight: Bools,
    options: Options,
    notes: list[str],
) -> tuple[Floats | None, str | None]:
    """In metres, if the column says more than the lines do; and the unit that it is in."""
    try:
        (stated,) = numbers(links, ("length",), "--cost-column", options)
    except InputError:
        if is_straight.any() and options.cost_column is None:
            raise
        return None, None  # The column is not needed.
    unit = _unit(config, "long_length", _LENGTH_WORDS)
    if lines is None or not lines.geographic:
        if unit is None or not np.all(stated >= 0):
            return None, None
        notes.append(f"Lengths are in {unit}, as config.csv says. No map is there to check that.")
        return (stated * _METRES[unit]).round(2), unit

    drawn = lines.lengths
    if not (known := (stated > 0) & (drawn > 0)).any():
        return None, unit
    ratio = float(np.median(stated[known] / drawn[known]))
    # A road is no shorter than the straight line, and a winding one far longer.
    fits = [name for name, size in _METRES.items() if 0.9 < ratio * size < 1.45]
    if unit and is_straight.any() and 0.9 < ratio * _METRES[unit] < 3:
        fits = [unit]
    if unit and fits != [unit]:
        found = f"in {fits[0]}" if fits else "not"
        notes.append(f"config.csv says that lengths are in {unit}. By the map they are {found}.")
    if not is_straight.any():
        return None, next(iter(fits), None)
    length = f'column "length", in {fits[0]}' if fits else "a straight line"
    notes.append(f"The length of a link without a shape is that of {length}.")
    if not fits:
        return None, None
    return np.where(is_straight & known, stated * _METRES[fits[0]], drawn).round(2), fits[0]


def read_speeds(
    links: Table, config: Table | None, length_unit: str | None, options: Options, notes: list[str]
) -> list[str]:
    """In km/h, as tags spell them. A cell may have its own unit."""
    cells = texts(links, "free_speed")
    unit = options.speed_unit or _unit(config, "speed", _SPEED_WORDS)
    if unit is None and any(number(cell.replace(",", ".")) for cell in cells):
        unit = "mph" if length_unit in ("feet", "miles") else "km/h"
        notes.append(f'Column "free_speed" was read as {unit}. See --speed-unit.')
    factor = {"m/s": 3.6, "mph": 1.609344}.get(unit or "", 1)

    def kmh(cell: str) -> float:
        bare = number(cell.replace(",", "."))
        return parse_speed(cell) if bare is None else bare * factor

    speeds = {cell: kmh(cell) for cell in set(cells)}
    if odd := [row for row, cell in enumerate(cells) if cell and np.isnan(speeds[cell])]:
        notes.append(
            f"{len(odd):,} of the rows have a free_speed that is no speed: {links.listed(odd)}"
        )
    spelt = {cell: f"{speed:.8g}" for cell, speed in speeds.items() if 0 < speed < np.inf}
    return [spelt.get(cell, "") for cell in cells]


def _unit(config: Table | None, name: str, spellings: dict[str, str]) -> str | None:
    if config is None or not (text := setting(config, name)):
        return None
    for unit, words in spellings.items():
        if plain(text) in words.split():
            return unit
    raise config.error(0, f"{name} {quoted(text)} is no unit. Use {' or '.join(spellings)}.")
