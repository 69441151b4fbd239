"""The proof of a lower bound."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Ints, Objects, freeze, ints, objects

FORMAT, FORMAT_VERSION = "arcroute-bound", 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Proof:
    """Cuts with multipliers, which `arcroute.check` verifies in exact arithmetic.

    Multipliers, heights and potentials are whole numbers of `unit`. A node that is not listed is
    in no cut, and has a height and a potential of zero.
    """

    unit: Fraction
    nodes: Objects
    """Their ids."""
    heights: Ints
    """Nested cuts in brief: each level's multiplier is its distance from the level below."""
    potentials: Ints
    """The multipliers of the rule that a node is left as often as it is entered."""
    multipliers: Ints
    """One for each cut."""
    runs: Ints
    """Rows of a cut, a position in `nodes` and a count: the cut holds so many nodes from there."""

    def __post_init__(self) -> None:
        numbers = dict.fromkeys(("heights", "potentials", "multipliers", "runs"), np.int64)
        freeze(self, nodes=object, **numbers)
        if not self.heights.shape == self.potentials.shape == self.nodes.shape:
            raise InputError("A certificate needs one height and one potential for each node.")
        if self.unit <= 0 or self.multipliers.ndim != 1 or self.runs.shape[1:] != (3,):
            raise InputError("A certificate needs a unit above zero, and runs of three numbers.")
        cuts, firsts, counts = self.runs.T
        if np.any(self.runs < 0) or np.any(
            (cuts >= len(self.multipliers)) | (counts > len(self.nodes) - firsts)
        ):
            raise InputError("A cut of the certificate lies outside its list of nodes.")


NO_CUTS = Proof(
    unit=Fraction(1),
    nodes=objects([]),
    heights=ints([]),
    potentials=ints([]),
    multipliers=ints([]),
    runs=ints([]).reshape(0, 3),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Lemma(Proof):
    """A bound on a plan's total time or distance, and so on its routes or its makespan."""

    measure: str
    shift: float | None = None
    """If given, the lemma speaks only of plans whose makespan is no longer."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.measure not in ("time", "distance"):
            raise InputError('The measure of a lemma must be "time" or "distance".')
        if self.shift is not None and not 0 < self.shift < math.inf:
            raise InputError("The shift of a lemma must be above zero.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate(Proof):
    """Bounds for the plans that serve every task within reach. Its own cuts are for the cost."""

    lower_bound: float
    """No such plan costs less."""
    makespan_bound: float | None = None
    vehicles_bound: int | None = None
    """Each of the two where it is the goal."""
    lemmas: tuple[Lemma, ...] = ()
    name: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options of `read` that built the problem."""
    version: int = FORMAT_VERSION
    """Of the file that it came from. Nodes are named as that version's release read them."""

    def __repr__(self) -> str:
        return f"Certificate(lower_bound={self.lower_bound}, cuts={len(self.multipliers)})"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write it atomically, as JSON."""
        from arcroute.outputs.saved.certificate_json import (
            write,  # A convenience, as `Plan.write` is.
        )

        write(self, Path(path))
