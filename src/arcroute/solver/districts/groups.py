"""Parts a city's routes into groups of neighbours, each of which is annealed by itself."""

import math

import numpy as np

from arcroute.model.arrays import Floats, Ints, ints

_MOST_TASKS = 6000
_LEAST_ROUTES = 4


def neighbouring_routes(centres: Floats, sizes: Ints, angle: float) -> list[Ints]:
    """`sizes` counts each route's tasks. Another `angle` gives groups with other borders."""
    turned = centres @ np.array(
        [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]]
    )

    def parted(routes: Ints) -> list[Ints]:
        tasks = int(sizes[routes].sum())
        parts = min(-(-tasks // _MOST_TASKS), len(routes) // _LEAST_ROUTES)
        if parts < 2:
            return [routes]
        along = turned[routes, np.argmax(turned[routes].std(axis=0))]
        routes = routes[np.argsort(along, kind="stable")]
        middle = np.searchsorted(np.cumsum(sizes[routes]), tasks * (parts // 2) / parts, "right")
        cut = min(max(int(middle), _LEAST_ROUTES), len(routes) - _LEAST_ROUTES)
        return parted(routes[:cut]) + parted(routes[cut:])

    return parted(ints(np.arange(len(sizes))))
