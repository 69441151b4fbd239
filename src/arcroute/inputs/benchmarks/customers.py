"""What files of node routing share: a complete network, and the conventions of time windows."""

from collections.abc import Sequence

import numpy as np

from arcroute.model.amounts import MAX_AMOUNT, tidy, validate
from arcroute.model.arrays import Floats
from arcroute.model.atlas import Atlas
from arcroute.model.problem.builder import ProblemBuilder

_MAX_NODES = 2000
"""A complete network on this many nodes has two million links."""


def require_few(builder: ProblemBuilder, nodes: int) -> None:
    if nodes > _MAX_NODES:
        raise builder.error(
            None, f"has {nodes} nodes; the limit for CVRPLIB and Solomon files is {_MAX_NODES}."
        )


def squared_distances(places: Floats) -> Floats:
    x, y = places.T
    return np.asarray((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2)


def in_tenths(places: Floats) -> Floats:
    """Distances cut down to one decimal. Rounding first keeps noise from costing 0.3 a tenth."""
    return np.asarray(np.floor(np.sqrt(100 * squared_distances(places)).round(9)) / 10)


def join(builder: ProblemBuilder, distances: Floats, places: Floats | None) -> None:
    tails, heads = np.triu_indices(len(distances), 1)
    if distances.max() > MAX_AMOUNT:
        raise builder.error(None, f"two nodes are over {MAX_AMOUNT:.0e} apart. Use a larger unit.")
    builder.tails, builder.heads = tails.tolist(), heads.tolist()
    builder.costs = distances[tails, heads].tolist()
    if places is not None:
        builder.atlas = Atlas.straight(places, tails, heads)


def set_vehicles(builder: ProblemBuilder, row: int | None, count: object) -> None:
    if not isinstance(count, int | float) or not 1 <= count <= MAX_AMOUNT or count % 1:
        raise builder.error(row, "the number of vehicles must be a whole number above zero.")
    builder.vehicles = int(count)


def set_times(builder: ProblemBuilder, rows: Sequence[int], windows: Floats, times: Floats) -> None:
    """With an item for each node. The depot's window is the shift."""
    depot = builder.nodes.get(builder.depots[0])
    if depot is None:
        raise builder.error(builder.depot_row, f"the depot {builder.depots[0]} is not a node.")
    validate(windows.ravel(), "time", lambda cell: builder.place(rows[cell // 2]))
    validate(times, "service time", lambda node: builder.place(rows[node]))
    start, end = windows[depot].tolist()
    if end <= start:
        raise builder.error(rows[depot], "the depot must close after it opens.")
    if start:
        builder.note(rows[depot], f"times count from {tidy(start)}, when the depot opens.")
    if times[depot]:
        builder.warn(rows[depot], "the depot's service time is left out.")
    builder.max_duration = tidy(end - start)
    for node in builder.task_nodes:
        opens, closes = windows[node].tolist()
        if opens <= closes < start:
            raise builder.error(rows[node], "this window closes before the depot opens.")
        if opens <= closes:
            opens, closes = tidy(max(opens - start, 0)), tidy(closes - start)
        builder.add_window(rows[node], opens, closes)
        builder.task_times.append(times[node])
