"""The network on which vehicles drive."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import validate
from arcroute.model.arrays import Floats, Ints, Objects, freeze


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Nodes, and two-way links between them. Loops and parallel links are allowed.

    Nodes and links are known by their index. `node_ids` holds the user's name for each node.
    """

    node_ids: Objects
    tails: Ints
    heads: Ints
    costs: Floats
    direct: bool = False
    """Whether a vehicle goes from stop to stop over one link, never by way of a third node.

    This is the rule of node routing benchmarks, whose rounded distances a detour may beat.
    Every two nodes then need one link.
    """

    def __post_init__(self) -> None:
        freeze(self, node_ids=object, tails=np.int64, heads=np.int64, costs=np.float64)
        if not self.tails.shape == self.heads.shape == self.costs.shape == (self.costs.size,):
            raise InputError("A network needs one tail, one head and one cost for each link.")
        ends = np.concatenate([self.tails, self.heads])
        if np.any((ends < 0) | (ends >= self.node_count)):
            raise InputError(f"A link ends outside the network's {self.node_count} nodes.")
        if len(self.node_index) < self.node_count:
            raise InputError("Two nodes of the network have the same id.")
        validate(self.costs, "cost", lambda link: f"link {link + 1}")
        if self.direct and not self._is_complete():
            raise InputError("A direct network needs exactly one link between every two nodes.")

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def link_count(self) -> int:
        return len(self.costs)

    @cached_property
    def node_index(self) -> dict[Hashable, int]:
        return {node: index for index, node in enumerate(self.node_ids.tolist())}

    def find(self, node: Hashable) -> int | None:
        """The index of the node with this id, or else of the one whose id is spelt the same."""
        if node in self.node_index:
            return self.node_index[node]
        return self._spellings.get(str(node))

    @cached_property
    def _spellings(self) -> dict[str, int]:
        return {str(node): index for node, index in self.node_index.items()}

    def _is_complete(self) -> bool:
        size = self.node_count
        if self.link_count != size * (size - 1) // 2:
            return False
        joined = np.eye(size, dtype=bool)
        joined[self.tails, self.heads] = joined[self.heads, self.tails] = True
        return bool(joined.all())
