"""No argument crashes the extension: the calls of real solves, replayed with a part spoilt."""

import copy
import math
import os
import random
from collections import defaultdict
from dataclasses import fields, is_dataclass, replace
from functools import partial

import fleet_oracle
import numpy as np
import oracle
import pytest
import schedule_oracle
from conftest import ROOT, STORED

import arcroute
from arcroute import _core

NAMES = [name for name in dir(_core) if not name.startswith("_") and callable(getattr(_core, name))]
ROUNDS = int(os.environ.get("ARCROUTE_ROUNDS", 400))
ODD = [-1, 0, 1, 2, 3, 50, 2**31, 2**53 - 1, 2**62, 2**63 - 1, -(2**63)]


class Recorder:
    """Stands for an object of the core, and adds the first calls of its methods to its story."""

    def __init__(self, real, story):
        self._real, self._story = real, story

    def __deepcopy__(self, _):
        return self._real

    def __getattr__(self, name):
        if not callable(member := getattr(self._real, name)):
            return member

        def call(*arguments, **keywords):
            if sum(called == name for called, *_ in self._story) < 2:
                self._story.append((name, *copy.deepcopy((list(arguments), keywords))))
            return member(*arguments, **keywords)

        return call


@pytest.fixture(scope="module")
def stories():
    """For each name, lists of a call and the calls of methods on what it gave."""
    found = defaultdict(list)

    def record(name, real, *arguments, **keywords):
        found[name].append(story := [(name, *copy.deepcopy((list(arguments), keywords)))])
        result = real(*copy.deepcopy(arguments), **keywords)  # Without their recorders.
        return Recorder(result, story) if isinstance(real, type) else result

    features = sorted(fleet_oracle.FEATURES)
    problems = [
        arcroute.read(STORED / "job-1.toml"),
        arcroute.read(STORED / "streets.csv", depot=1, capacity=90),
        arcroute.read(ROOT / "examples" / "town.geojson", capacity=5000),
        arcroute.Problem.from_edges(oracle.grid_edges(4), depot=0, capacity=30),
        *(fleet_oracle.random_problem(seed, frozenset(features[seed::4])) for seed in range(4)),
        arcroute.read(ROOT / "examples" / "sweeping.toml"),
        *(schedule_oracle.random_problem(seed, schedule_oracle.FEATURES) for seed in range(4)),
    ]
    with pytest.MonkeyPatch.context() as patch:
        for name in NAMES:
            patch.setattr(_core, name, partial(record, name, getattr(_core, name)))
        for problem in problems:
            try:
                arcroute.solve(problem, iterations=500, threads=1)
                arcroute.bound(problem, time_limit=0.3)
            except (arcroute.PlanError, arcroute.InputError):
                continue
        arcroute.measure_coverage(problems[2], ROOT / "examples" / "gritters.csv")
    return found


def spoilt(value, rng):
    if rng.random() < 0.03:
        return rng.choice([None, "text", 1.5, np.zeros(3), np.zeros((2, 2), dtype=np.int64), []])
    if is_dataclass(value):
        name = rng.choice(fields(value)).name
        return replace(value, **{name: spoilt(getattr(value, name), rng)})
    if isinstance(value, np.ndarray):
        return spoilt_array(value.copy(), rng)
    if isinstance(value, list | tuple) and value:
        items, at = list(value), rng.randrange(len(value))
        items[at : at + 1] = rng.choice([[], [items[at]] * 2, *[[spoilt(items[at], rng)]] * 4])
        return type(value)(items)
    if isinstance(value, bool):
        return not value
    if isinstance(value, float):
        return rng.choice([0.0, -1.0, 1e-320, 1e300, math.inf, math.nan])
    return rng.choice([*ODD, value - 1, value + 1]) if isinstance(value, int) else value


def spoilt_array(array, rng):
    if not array.size or rng.random() < 0.2:
        return rng.choice(
            [array[:0], array[1:], np.concatenate([array, array]), array[::-1].copy()]
        )
    value = rng.choice([*ODD, *(rng.choice(array.ravel()) for _ in ODD)])
    array.flat[rng.choice([slice(None), *[rng.randrange(array.size)] * 3])] = value
    return array


def replay(story):
    (name, arguments, keywords), *calls = story
    result = getattr(_core, name)(*arguments, **keywords)
    for method, arguments, keywords in calls:
        if name == "Annealer" and method == "run" and isinstance(arguments[0], int):
            arguments = [min(arguments[0] * 10, 200), *arguments[1:]]  # Many steps are only slow.
        getattr(result, method)(*arguments, **keywords)


@pytest.mark.parametrize("name", NAMES)
def test_a_spoilt_argument_is_refused_or_harmless(name, stories):
    rng, refused = random.Random(name), 0
    for _ in range(ROUNDS * (5 if name == "Annealer" else 1)):
        story = [(called, list(a), dict(k)) for called, a, k in rng.choice(stories[name])]
        _, arguments, keywords = rng.choice([story[0], rng.choice(story)])
        places = [(arguments, at) for at in range(len(arguments))]
        places += [(keywords, key) for key in keywords]
        weights = [8 if is_dataclass(holder[key]) else 1 for holder, key in places]
        for holder, key in rng.choices(places, weights, k=rng.randint(1, 2)) if places else ():
            holder[key] = spoilt(holder[key], rng)
        if len(story) > 2 and rng.random() < 0.1:
            story[1:] = rng.sample(story[1:], len(story) - 1)
        try:
            replay(story)
        except (ValueError, TypeError, AttributeError, RuntimeError):
            refused += 1
    assert 0 < refused < ROUNDS * (5 if name == "Annealer" else 1)
