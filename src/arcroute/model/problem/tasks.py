"""The tasks of a problem, as arrays with one item a task."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import validate
from arcroute.model.arrays import NONE, Floats, Ints, Objects, freeze


@dataclass(frozen=True, eq=False, kw_only=True)
class Tasks:
    """What must be served: a link, once and in either open direction, or a node.

    Each task has a link or a node, and -1 in the other array.
    """

    links: Ints
    nodes: Ints
    demands: Floats
    costs: Floats | None = None
    """Of serving each task, in place of the cost of driving its link."""
    times: Floats | None = None
    """The same for its time."""
    back_costs: Floats | None = None
    back_times: Floats | None = None
    """The same from head to tail, where any differs."""
    directions: Ints | None = None
    """1 to serve from tail to head only, -1 for the other way only, 0 for either."""
    priorities: Ints | None = None
    """The index of each task's class among the goal's, or -1."""
    beats: Objects | None = None
    """Tasks of one name make one route."""
    kerbs: Ints | None = None
    """1 for the right kerb alone, seen from tail to head; -1 for the left; otherwise 0."""
    lanes: Ints | None = None
    """Counted from the kerb, where its direction has several to serve; otherwise 0."""

    def __post_init__(self) -> None:
        freeze(self, links=np.int64, nodes=np.int64, demands=np.float64)
        if not self.links.shape == self.nodes.shape == self.demands.shape == (self.links.size,):
            raise InputError("Tasks need one link, one node and one demand each.")
        lower, upper = np.minimum(self.links, self.nodes), np.maximum(self.links, self.nodes)
        if np.any((lower != NONE) | (upper < 0)):
            raise InputError("Each task needs a link or a node, and -1 for the other.")
        validate(self.demands, "demand", lambda task: f"task {task + 1}")
        kinds = {
            "costs": np.float64,
            "times": np.float64,
            "back_costs": np.float64,
            "back_times": np.float64,
            "directions": np.int64,
            "priorities": np.int64,
            "beats": object,
            "kerbs": np.int64,
            "lanes": np.int64,
        }
        for name, kind in kinds.items():
            if getattr(self, name) is not None:
                freeze(self, **{name: kind})
                if getattr(self, name).shape != self.links.shape:
                    raise InputError(f"Tasks need one item of {name} each, or none at all.")
        for amounts in self.costs, self.times, self.back_costs, self.back_times:
            if amounts is not None:
                validate(amounts, "cost or time", lambda task: f"task {task + 1}")
        if (self.costs is None and self.back_costs is not None) or (
            self.times is None and self.back_times is not None
        ):
            raise InputError("Tasks with back_costs need costs, and with back_times need times.")

    def __len__(self) -> int:
        return len(self.demands)

    @cached_property
    def costs_by_direction(self) -> Floats | None:
        """Two columns: from tail to head, and back. A task on a node has one value twice."""
        return self._by_direction(self.costs, self.back_costs)

    @cached_property
    def times_by_direction(self) -> Floats | None:
        return self._by_direction(self.times, self.back_times)

    @property
    def direction_matters(self) -> bool:
        """Whether any task has a set direction, or a cost that differs by direction."""
        costs = self.costs_by_direction
        return self.directions is not None or (costs is not None and bool(np.diff(costs).any()))

    def _by_direction(self, forth: Floats | None, back: Floats | None) -> Floats | None:
        if forth is None:
            return None
        back = forth if back is None else np.where(self.links == NONE, forth, back)
        return np.column_stack([forth, back])
