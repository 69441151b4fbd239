"""The native inner loops. Arrays are int64; a value out of range raises ValueError."""

from collections.abc import Sequence

from arcroute.model.arrays import Ints

def blocks(nodes: int, tails: Ints, heads: Ints) -> Ints:
    """The biconnected component of each edge. A bridge or a loop is one by itself."""

def euler_tour(nodes: int, tails: Ints, heads: Ints, start: int) -> Ints:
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
    def table(self, nodes: Ints) -> Ints:
        """The distance from each of `nodes` to each. Releases the GIL."""

class Annealer:
    """Simulated annealing from feasible `routes`. Every method releases the GIL.

    Task t has the ways 2t and 2t + 1; `entries`, `exits` and `costs` have one item a way, and a
    route is a list of ways. `table` holds the distances between states and may be asymmetric.
    `price` is the first cost of a unit of overload.
    """

    def __init__(
        self,
        *,
        table: Ints,
        depot: int,
        entries: Ints,
        exits: Ints,
        costs: Ints,
        demands: Ints,
        capacity: int,
        routes: Sequence[Sequence[int]],
        price: float,
        seed: int,
    ) -> None: ...
    def run(self, steps: int, hot: float, cold: float) -> None:
        """Take `steps` more steps, cooling from `hot` to `cold`."""
    def best(self) -> list[list[int]]:
        """The cheapest feasible routes so far."""
    def latest(self) -> list[list[int]]:
        """Recent feasible routes, from which the annealing can go on elsewhere."""
    @property
    def best_saving(self) -> int: ...
    @property
    def latest_saving(self) -> int: ...
    @property
    def price(self) -> float: ...
