"""What the drives did, link by link."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import Bools, Floats, Ints, ints

OFF_THE_MAP, GAP = -1, -2


class Moves(NamedTuple):
    """In the order driven. Each runs along all or part of one arc, at work or not."""

    arcs: Ints
    """Or `OFF_THE_MAP`, or `GAP`."""
    spans: Floats
    """Two columns: the metres along its link from the tail, the lower first."""
    fixes: Floats
    """Two columns: where it begins and ends among its drive's fixes."""
    times: Floats
    """Two columns likewise, or NaN."""
    working: Bools
    drives: Ints

    @property
    def lengths(self) -> Floats:
        return np.asarray(self.spans[:, 1] - self.spans[:, 0])

    @property
    def driven(self) -> Floats:
        """The lengths, with none for a gap."""
        return np.where(self.arcs == GAP, 0, self.lengths)

    @property
    def links(self) -> Ints:
        """-1 where it is on none."""
        return ints(self.arcs // 2)

    def only(self, chosen: Bools | Ints) -> "Moves":
        return Moves._make(column[chosen] for column in self)

    @staticmethod
    def joined(parts: Sequence["Moves"]) -> "Moves":
        pairs = np.zeros((0, 2))
        none = Moves(ints([]), pairs, pairs, pairs, np.zeros(0, bool), ints([]))
        return Moves._make(map(np.concatenate, zip(none, *parts, strict=True)))
