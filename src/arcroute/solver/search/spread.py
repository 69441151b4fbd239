"""How compact routes are."""

import math

import numpy as np

from arcroute.model.arrays import Floats
from arcroute.model.atlas import METRES_A_DEGREE
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem


def task_spots(problem: Problem) -> Floats:
    """The point midway between each task's ends; in metres, if the network is on the Earth."""
    network, atlas = problem.network, problem.network.atlas
    assert atlas is not None
    assert atlas.points is not None
    assert atlas.offsets is not None
    nodes = np.zeros((network.node_count, 2))
    nodes[network.tails] = atlas.points[atlas.offsets[:-1]]
    nodes[network.heads] = atlas.points[atlas.offsets[1:] - 1]
    tails, heads = problem.task_ends()
    spots = (nodes[tails] + nodes[heads]) / 2
    if atlas.geographic:
        spots *= METRES_A_DEGREE * np.array([math.cos(math.radians(atlas.points[0, 1])), 1])
    return np.asarray(spots)


def spread(problem: Problem, plan: Plan) -> float:
    """The root mean square distance of a route's tasks from their centre, averaged over tasks."""
    spots = task_spots(problem)
    tasks = [route.tasks for route in plan.routes]
    radii = [np.sqrt(spots[some].var(axis=0).sum()) for some in tasks]
    return float(np.average(radii, weights=list(map(len, tasks)))) if tasks else 0
