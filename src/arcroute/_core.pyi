"""The native inner loops. Arrays are int64; a value out of range raises ValueError."""

from collections.abc import Sequence

from arcroute.model.arrays import Ints

def blocks(nodes: int, tails: Ints, heads: Ints) -> Ints:
    """The biconnected component of each edge. A bridge or a loop is one by itself."""

def euler_tour(nodes: int, tails: Ints, heads: Ints, start: int, directed: bool = False) -> Ints:
    """The edges around `start` in tour order: 2 * edge, plus 1 where taken backwards."""

class Dijkstra:
    """Point-to-point searches over arcs. Queries in a row from one source share a search."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints, costs: Ints) -> None: ...
    def distances(self, sources: Ints, targets: Ints) -> Ints: ...
    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The arcs of all the paths, and the index at which each path ends."""
    def nearest(self, source: int, weights: Ints, total: float) -> Ints:
        """Nodes by distance from `source`, until their weights add up to `total`."""

class Hierarchy:
    """A contraction hierarchy over arcs, for exact distance tables."""

    def __init__(self, nodes: int, tails: Ints, heads: Ints, costs: Ints) -> None: ...
    def build(self, seconds: float) -> bool:
        """Build for about `seconds` more, and say whether the hierarchy is complete."""
    def table(self, sources: Ints, targets: Ints) -> Ints:
        """The distance from each source to each target. Releases the GIL."""

class Straightener:
    """Re-threads walks for cheaper turns. `heads` and `costs` have one item an arc."""

    def __init__(
        self, heads: Ints, costs: Ints, from_arcs: Ints, to_arcs: Ints, weights: Ints
    ) -> None: ...
    def straighten(self, arcs: Ints, fixed: Ints, seconds: float) -> Ints:
        """The steps in their new order: 2 * step, plus 1 where turned round, if not `fixed`."""

class Annealer:
    """Simulated annealing from `routes`, which are lists of ways. Every method releases the GIL.

    Task t has the ways from `first_ways[t]` up to `first_ways[t + 1]`, in pairs: w ^ 1 is way w
    turned round. `table` holds the distances from exits to entries, and index 0 of both is the
    depot. `price` is the first cost of a unit of overload. A score is (overload, cost).
    """

    def __init__(
        self,
        *,
        table: Ints,
        first_ways: Ints,
        entries: Ints,
        exits: Ints,
        costs: Ints,
        demands: Ints,
        capacity: int,
        routes: Sequence[Sequence[int]],
        vehicles: int,
        price: float,
        seed: int,
    ) -> None: ...
    def run(self, steps: int, hot: float, cold: float) -> None:
        """Take `steps` more steps, cooling from `hot` to `cold`."""
    def best(self) -> list[list[int]]:
        """The routes with the least score so far."""
    def latest(self) -> list[list[int]]:
        """Recent feasible routes, from which the annealing can go on elsewhere."""
    @property
    def best_score(self) -> tuple[int, int]: ...
    @property
    def latest_score(self) -> tuple[int, int]: ...
    @property
    def price(self) -> float: ...
