"""Minimum-cost flows, as linear programs in HiGHS."""

import numpy as np

from arcroute.model.arrays import Floats, Ints, ints


def cheapest_flow(
    tails: Ints, heads: Ints, costs: Floats, limits: Floats, supply: Ints, seconds: float = np.inf
) -> Ints | None:
    """The flow on each arc, or None if the supply cannot be met in time.

    It is whole, as a vertex is.
    """
    import highspy  # Undirected problems never need it.

    from arcroute.solver.graph.highs import quiet_model, run

    flow = np.zeros_like(tails)
    arcs = np.flatnonzero(tails != heads)
    if not supply.any() and not np.any(costs[arcs] < 0):
        return flow
    solver = quiet_model()
    solver.setOptionValue("solver", "simplex")
    solver.setOptionValue("time_limit", seconds)
    balance, nothing = supply.astype(float), np.zeros(0, np.int32)
    solver.addRows(len(supply), balance, balance, 0, nothing, nothing, np.zeros(0))
    solver.addCols(
        len(arcs),
        costs[arcs] / (np.abs(costs).max(initial=0) or 1) * 1000,
        np.zeros(len(arcs)),
        limits[arcs],
        2 * len(arcs),
        np.arange(0, 2 * len(arcs), 2, dtype=np.int32),
        np.column_stack([tails, heads])[arcs].ravel().astype(np.int32),
        np.tile([1.0, -1.0], len(arcs)),
    )
    if run(solver) != highspy.HighsModelStatus.kOptimal:
        return None
    flow[arcs] = ints(np.round(solver.getSolution().col_value))
    return flow
