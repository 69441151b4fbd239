"""What the columns of a table say about each street."""

import re
from dataclasses import dataclass

import numpy as np

from arcroute.inputs.text.columns import chosen_name, plain
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats
from arcroute.model.units import Quantity
from arcroute.options import Options

_KMH = {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(\d+(?:[.,]\d+)?)\s*(km/h|kmh|kph|mph|knots)?", re.I)
_ALWAYS_NOTED = "class", "access", "level", "bridge", "tunnel", "max_", "from_", "to_"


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


def parse_speed(text: str, unit: str = "km/h") -> float:
    """In km/h, or NaN for words such as "walk" and for zero."""
    found = _SPEED.match(text)
    speed = float(found[1].replace(",", ".")) * _KMH[(found[2] or unit).lower()] if found else 0
    return speed or np.nan


def note_guesses(table: Table, columns: dict[str, int], options: Options, notes: list[str]) -> None:
    guessed = [
        f"{quoted(table.header[column])} as {role.replace('_', ' ')}"
        for role, column in columns.items()
        if table.header[column] not in table.made_up and chosen_name(role, options) is None
        if plain(table.header[column]) != plain(role) or role.startswith(_ALWAYS_NOTED)
    ]
    if guessed:
        notes.append(f"Read column {', '.join(guessed)}.")
