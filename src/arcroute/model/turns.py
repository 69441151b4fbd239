"""Which arc may follow which. Arc 2l is link l from tail to head, and 2l + 1 is the way back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Floats, Ints, freeze, ints, ranges

STRAIGHT, REVERSAL, REVERSAL_METRES = 40.0, 150.0, 30.0
"""Degrees: up to which a change of heading is no turn, and beyond which it is a U-turn."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Turns:
    """Every permitted turn. One that is not listed is banned."""

    from_arcs: Ints
    to_arcs: Ints
    costs: Floats
    """Part of a plan's cost, as in the benchmarks with turns."""
    penalties: Floats
    """Avoided as if they were costs, but reported apart."""
    bends: Ints
    """0 for going straight on, 1 for a turn, 2 for a U-turn. They only settle ties."""
    banned_paths: tuple[tuple[int, ...], ...] = ()
    """Runs of three or more arcs that no route may hold."""
    penalised_paths: Mapping[tuple[int, ...], float] = field(default_factory=dict)
    """Runs of three or more arcs, and the penalty that each adds to those of its turns."""

    def __post_init__(self) -> None:
        freeze(self, from_arcs=np.int64, to_arcs=np.int64, bends=np.int64)
        freeze(self, costs=np.float64, penalties=np.float64)
        columns = self.from_arcs, self.to_arcs, self.costs, self.penalties, self.bends
        if len({column.shape for column in columns}) > 1:
            raise InputError("Each turn needs two arcs, a cost, a penalty and a bend.")
        for amounts in self.costs, self.penalties:
            validate(amounts, "cost", lambda turn: f"turn {turn + 1}")
        if any(len(path) < 3 for path in self.penalised_paths):
            raise InputError("A penalised path needs three or more arcs. Give two as a turn.")
        validate(self.path_penalties, "penalty", lambda path: f"penalised path {path + 1}")

    def __len__(self) -> int:
        return len(self.from_arcs)

    @cached_property
    def path_penalties(self) -> Floats:
        return np.fromiter(self.penalised_paths.values(), dtype=np.float64)

    @property
    def has_penalties(self) -> bool:
        return bool(self.penalties.any() or self.path_penalties.any())

    def find(self, from_arcs: Ints, to_arcs: Ints) -> Ints:
        """The index of each turn, or -1 where it is banned."""
        keys, order = self._sorted
        wanted = from_arcs << 32 | to_arcs
        places = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[places] == wanted, order[places], NONE)

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        keys = self.from_arcs << 32 | self.to_arcs
        order = np.argsort(keys, kind="stable")
        return np.append(keys[order], NONE), np.append(order, NONE)


def successions(ends: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) for which `ends[i] == starts[j]`."""
    order = np.argsort(starts, kind="stable")
    first, last = (np.searchsorted(starts[order], ends, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(ends)), last - first), ints(order[ranges(first, last - first)])
