"""Building and running models in HiGHS, within a budget."""

import math
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from arcroute.model.arrays import Floats
from arcroute.solver.graph.highs import quiet_model, run
from arcroute.solver.timing import Budget

_FIRST_SLICE, _LONGEST_SLICE = 0.2, 0.8
"""In seconds. They grow, as each new one starts its factors and its pricing afresh."""
_DEVEX = 1
"""Steepest-edge pricing, the default, takes several times as long on large networks."""


def new_model(costs: Floats, lower: Floats, upper: Floats) -> Any:
    model = quiet_model()
    # Without presolve, a run that is cut short still has its duals.
    model.setOptionValue("presolve", "off")
    model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
    nothing = np.zeros(0, np.int32)
    model.addCols(len(costs), costs, lower, upper, 0, nothing, nothing, np.zeros(0))
    return model


def add_rows(model: Any, rows: csr_array, lower: ArrayLike, upper: ArrayLike) -> None:
    model.addRows(
        rows.shape[0],
        np.asarray(lower, dtype=float),
        np.asarray(upper, dtype=float),
        rows.nnz,
        rows.indptr[:-1].astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data.astype(float),
    )


def run_until(model: Any, budget: Budget) -> Any:
    """Run the simplex method in slices, so that it can be stopped, and return its status."""
    most = _FIRST_SLICE
    while True:
        seconds, most = min(max(budget.seconds, 1e-3), most), min(2 * most, _LONGEST_SLICE)
        model.setOptionValue("time_limit", model.getRunTime() + seconds)
        status = run(model)
        if status != highspy.HighsModelStatus.kTimeLimit or budget.over():
            return status


def run_whole(model: Any, budget: Budget) -> Any:
    """Branch until every column is whole, and return the status."""
    count = model.getNumCol()
    kinds = np.full(count, highspy.HighsVarType.kInteger.value, dtype=np.uint8)
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
    seconds = max(budget.seconds, 1e-3)
    for option, value in ("presolve", "on"), ("mip_rel_gap", 0.0), ("time_limit", seconds):
        model.setOptionValue(option, value)

    def heed(event: Any) -> None:
        if budget.over():
            event.interrupt()

    model.cbMipInterrupt.subscribe(heed)
    status = run(model)
    model.cbMipInterrupt.unsubscribe(heed)
    return status


def rounded_up(bound: float, cutoff: int) -> int:
    """A bound on whole costs, allowing for the solver's tolerances, and at most `cutoff`."""
    return math.ceil(min(bound * (1 - 1e-7) - 1e-4, cutoff))


def whole_bound(model: Any, status: Any, cutoff: int) -> int:
    """After `run_whole`, where costs are whole and nothing from `cutoff` on was looked for."""
    statuses, found = highspy.HighsModelStatus, model.getInfo()
    if status in (statuses.kInfeasible, statuses.kObjectiveBound):
        return cutoff
    if status == statuses.kOptimal:
        return min(round(float(found.objective_function_value)), cutoff)
    if status in (statuses.kTimeLimit, statuses.kInterrupt) and np.isfinite(found.mip_dual_bound):
        return rounded_up(found.mip_dual_bound, cutoff)
    return 0
