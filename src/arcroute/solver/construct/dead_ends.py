"""Leaves out the one-way dead ends for which there are too few open routes."""

import numpy as np

from arcroute.model.arrays import ints
from arcroute.model.problem import Problem
from arcroute.solver.construct.chains import Stages
from arcroute.solver.instance.instance import Instance


def servable(problem: Problem) -> Instance:
    """A route ends on one dead end at most, and a clipped map has many along its edge."""
    instance, without = Instance(problem), ints([])
    if (count := problem.route_limit) is None or not problem.fleet.has_open_routes:
        return instance
    while len(instance) and not problem.goal.allow_unserved:
        services = instance.services
        every = np.ones(len(services.tasks), dtype=bool)
        owners = Stages(services, services.states.graph).chains(every).owners
        if not (stranded := (owners >= count) & ~services.on_round_trip).any():
            break
        without = np.r_[without, instance.task_ids[stranded]]
        instance = Instance(problem, without)
    return instance
