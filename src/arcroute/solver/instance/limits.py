"""The limits of a fleet in integers: who may serve what, how much, how long and by when."""

import numpy as np

from arcroute.model.arrays import NONE, ints
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.measures import NEVER


class Limits:
    """Arrays have an item for each vehicle class, or for each task and then each dump."""

    def __init__(self, instance: Instance) -> None:
        problem, services, ids = instance.problem, instance.services, instance.task_ids
        vehicles, measures = (
            [vehicle_class.vehicle for vehicle_class in services.vehicle_classes],
            services.measures,
        )
        dumps = len(problem.fleet.dumps)
        self.capacities = ints([instance.demands.room(v.capacity) for v in vehicles])
        self.times = ints([measures.time_limit(v.max_duration) for v in vehicles])
        self.distances = ints([measures.distance_limit(v.max_distance) for v in vehicles])

        priorities, classes = problem.goal.priorities, problem.tasks.priorities
        self.classes = np.full(len(ids), NONE) if classes is None else classes[ids]
        deadlines = ints([*(measures.time_limit(p.deadline) for p in priorities), NEVER])
        self.deadlines = np.r_[deadlines[self.classes], np.full(dumps, NEVER)]
        self.has_deadlines = bool(np.any(self.deadlines < NEVER))

        beats = problem.tasks.beats
        names = np.zeros(len(ids)) if beats is None else beats[ids].astype(str)
        self.beats = ints(np.unique(names, return_inverse=True)[1])

        self.permitted = np.ones((len(vehicles), len(ids)), dtype=bool)
        """By the rules on streets."""
        for row, vehicle in zip(self.permitted, vehicles, strict=True):
            for mask in vehicle.uses, vehicle.serves:
                row &= True if mask is None else np.append(mask, True)[instance.links]
        fits = problem.tasks.demands[ids] <= np.array([[v.capacity] for v in vehicles])
        self.allowed = self.permitted & fits
        """By those rules and the capacity."""
