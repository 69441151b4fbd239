"""The rural postman with one-way streets, as an integer program for branch and cut."""

import numpy as np
from scipy.sparse import csr_array, hstack

from arcroute.model.arrays import Floats, Ints
from arcroute.solver.bounds.models import add_rows, new_model
from arcroute.solver.bounds.relaxation import Relaxation
from arcroute.solver.bounds.separation import Separator


class OneWayPostman:
    """For each edge, columns for its deadheads forwards and backwards, and for the tasks on it
    that turn round. Each node is left as often as it is entered."""

    def __init__(self, relaxation: Relaxation, separator: Separator) -> None:
        self._separator = separator
        self._count = len(relaxation.graph)
        leaving = relaxation.incidence
        free, extra, forwards = relaxation.turning()
        upper = np.r_[np.where(relaxation.is_open.T.ravel(), np.inf, 0), free]
        self.branched = len(upper)
        self.model = new_model(
            np.r_[relaxation.costs.T.ravel(), extra], np.zeros_like(upper), upper
        )
        balance = -(leaving @ forwards)
        add_rows(self.model, hstack([leaving, -leaving, -2 * leaving], "csr"), balance, balance)
        self.model.changeObjectiveOffset(-float(np.minimum(extra, 0) @ free))

    def deadheads(self, values: Floats | Ints) -> Floats:
        return np.asarray(values[: self._count] + values[self._count : 2 * self._count]).clip(0)

    def cuts(self, values: Floats) -> tuple[csr_array, Floats]:
        deadheads = self.deadheads(values)
        cuts = self._separator.uneven(deadheads) + self._separator.disconnected(deadheads)
        rows = hstack([cuts.edges, cuts.edges, csr_array(cuts.edges.shape)], format="csr")
        return rows, cuts.deadheads.astype(float)

    def rounded(self, values: Floats) -> None:
        """The search gives the tours that this would."""
