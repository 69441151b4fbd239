"""Bounds over a cycle of days, against the best walks under every choice of patterns."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import walk_oracle
from sampling import seeds
from walk_oracle import NOISE

import arcroute
from arcroute import Cycle, InputError, over_days
from arcroute.checker import scope_of

JOBS = len(seeds(12))


def random_cycle(seed):
    """One day's problem, the cycle, each task's patterns as days, and whether demand builds up."""
    rng, day = random.Random(seed), walk_oracle.random_job(seed)
    builds_up, length = rng.random() < 0.6, rng.randint(3, 6)
    scale = rng.randint(2, 5) if builds_up else 1
    vehicles = tuple(replace(own, capacity=own.capacity * scale) for own in day.fleet.vehicles)
    day = replace(
        day,
        tasks=replace(day.tasks, beats=None),
        fleet=replace(day.fleet, vehicles=vehicles),
        goal=replace(day.goal, minimize="vehicles") if seed % 2 else day.goal,
    )
    cycle = Cycle(("a", "b", "c"), tuple(sorted(rng.sample(range(length), 3))), length)
    choices = (list(itertools.combinations(range(3), rng.choice([1, 2, 2, 3]))) for _ in range(4))
    return day, cycle, [rng.sample(own, min(len(own), 2)) for own in choices], builds_up


def optima(day, cycle, patterns, builds_up, served):
    """The least cost, vehicles and makespan, each by itself."""

    @cache
    def least(demands):
        goal = replace(day.goal, allow_unserved=True)
        return walk_oracle.optima(
            replace(day, tasks=replace(day.tasks, demands=demands), goal=goal)
        )

    def best_day(gaps):
        demands = day.tasks.demands
        if builds_up and min(own.capacity for own in day.fleet.vehicles) < math.inf:
            demands = np.where(gaps, demands * gaps, 1e9)  # Which keeps the search off the others.
        return least(tuple(demands))(frozenset(task for task in served if gaps[task]), 4)

    def gap(days, today):
        dates = {cycle.offsets[own] for own in days}
        since = (
            n for n in itertools.count(1) if (cycle.offsets[today] - n) % cycle.length in dates
        )
        return next(since) if today in days else 0

    found = []
    for chosen in itertools.product(*patterns):
        days = np.array([best_day(tuple(gap(own, d) for own in chosen)) for d in range(3)])
        found.append((days[:, 0].sum(), *days[:, 1:].max(axis=0)))
    return np.min(found, axis=0)


def test_no_week_beats_its_bounds():
    shares = []
    for seed in range(JOBS):
        day, cycle, patterns, builds_up = random_cycle(seed)
        masks = [[sum(1 << d for d in days) for days in own] for own in patterns]
        try:
            problem = over_days(day, cycle, range(4), masks, builds_up=builds_up)
        except InputError:  # A visit is too heavy.
            continue
        proof, scope = arcroute.bound(problem), scope_of(problem)
        assert arcroute.check(problem, proof), seed
        served = set(problem.calendar.series[scope.served].tolist())
        best = optima(day, cycle, patterns, builds_up, served)
        bounds = proof.lower_bound, proof.vehicles_bound or 0, proof.makespan_bound or 0
        assert np.all(bounds <= best + NOISE), seed
        if 0 < best[0] < math.inf:
            shares.append(bounds[0] / best[0])
    assert len(shares) > JOBS / 3
    assert np.mean(shares) > 0.5
