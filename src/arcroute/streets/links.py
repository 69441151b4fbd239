"""Streets once they are cut at their junctions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.shapes import Topology
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats


@dataclass
class Links:
    """Each belongs to one row of the streets."""

    streets: Streets
    topology: Topology
    banned_paths: Sequence[tuple[int, ...]] = ()

    @property
    def table(self) -> Table:
        return self.streets.table

    @property
    def attributes(self) -> Attributes:
        return self.streets.attributes

    @property
    def notes(self) -> list[str]:
        return self.streets.notes

    @property
    def warnings(self) -> list[str]:
        return self.streets.warnings

    @property
    def in_metres(self) -> bool:
        lines = self.topology.lines
        return self.streets.lengths is not None or (lines is not None and lines.geographic)

    @cached_property
    def lengths(self) -> Floats | None:
        """To the centimetre, if they are in metres."""
        lines = self.topology.lines
        if self.streets.lengths is not None or lines is None:
            return self.streets.lengths
        typical = max(float(np.median(lines.lengths)), 1e-9)
        return lines.lengths.round(2 if lines.geographic else max(2, 4 - int(np.log10(typical))))

    def shared(self, amounts: Floats) -> Floats:
        """The rows' amounts, divided among their links by length."""
        lines, rows = self.topology.lines, self.topology.rows
        if lines is None:
            return amounts[rows]
        whole = np.bincount(rows, lines.lengths)[rows]
        shares = np.where(whole > 0, lines.lengths / np.maximum(whole, 1e-300), 1)
        return np.where(shares == 1, amounts[rows], (amounts[rows] * shares).round(4))

    def where(self, condition: str, option: str) -> Bools:
        return np.asarray(select(self.table, condition, option)[self.topology.rows])

    def chosen(self, condition: str, option: str) -> Bools:
        """The same with a warning if there are none, as a misspelt value is no error."""
        if not (links := self.where(condition, option)).any():
            self.warnings.append(f"No street meets the condition of {option}.")
        return links
