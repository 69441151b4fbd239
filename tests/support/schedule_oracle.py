"""Tiny problems with a clock and a calendar, among any of a fleet's other rules."""

import itertools
import math
import random
from dataclasses import replace

import fleet_oracle

from arcroute import Break, Cycle, Interval, Windows, over_days

FEATURES = (
    "windows", "several windows", "binds start", "rests", "meals", "dump hours", "starts",
    "days", "kerbs", "builds up", "change price",
)  # fmt: skip
_OF_DAYS = {"days", "kerbs", "builds up", "change price"}


def random_problem(seed, features):
    rng, features = random.Random(f"{seed} {sorted(features)}"), set(features)
    if "dump hours" in features and "refills" not in features:
        features.add("dumps")
    problem = fleet_oracle.random_problem(seed, features, count=3)
    fleet = problem.fleet
    breaks = [Break(rng.randint(2, 6), after=rng.randint(12, 22))] * ("rests" in features)
    if "meals" in features:
        opens, length = rng.randint(3, 15), rng.randint(2, 5)
        breaks.append(Break(length, between=Interval(opens, opens + length + rng.randint(4, 10))))
    fleet = replace(
        fleet,
        breaks=tuple(breaks),
        dump_hours=tuple(hours(rng, 2) for _ in fleet.dumps) if "dump hours" in features else (),
        vehicles=tuple(
            replace(vehicle, start=rng.randint(0, 8) if "starts" in features else None)
            for vehicle in fleet.vehicles
        ),
    )
    problem = replace(problem, fleet=fleet)
    if features & {"windows", "several windows", "binds start"}:
        most = 3 if "several windows" in features else 1
        rows = [(task, *own) for task in range(3) for own in hours(rng, most)] or [(0, 5, 30)]
        tasks, opens, closes = zip(*rows, strict=True)
        binds = "binds start" in features
        windows = Windows(tasks=tasks, opens=opens, closes=closes, binds_start=binds)
        problem = replace(problem, windows=windows)
    return with_days(rng, problem, features) if features & _OF_DAYS else problem


def hours(rng, most):
    """None at all, now and then."""
    times = itertools.accumulate(rng.randint(low, high) for low, high in [(0, 18), (5, 20)] * 3)
    found = tuple(Interval(opens, next(times)) for opens in times)
    return found[: rng.randint(1, most)] if rng.random() < 0.75 else ()


def with_days(rng, problem, features):
    groups = [0, 0, 1] if "kerbs" in features else [0, 1, 2]
    if problem.tasks.beats is not None:
        groups = [sorted(set(problem.tasks.beats)).index(beat) for beat in problem.tasks.beats]
    patterns = [
        rng.sample(rng.choice([[1, 2, 4], [3, 5, 6]]), rng.randint(1, 3)) for _ in set(groups)
    ]
    if "builds up" in features:
        vehicles = tuple(replace(v, capacity=5 * v.capacity) for v in problem.fleet.vehicles)
        problem = replace(problem, fleet=replace(problem.fleet, vehicles=vehicles))
    return over_days(
        problem,
        Cycle(("a", "b", "c"), (0, 1, 3), 5),
        groups,
        patterns,
        usual=[rng.choice([0, *own]) for own in patterns] if "change price" in features else None,
        change_price=rng.randint(1, 8),
        builds_up="builds up" in features,
    )


def soonest_end(steps, start, rests, meals):
    """By trying every whole pause before every step. A step is a duration and its windows."""
    states = {(start, (0,) * len(rests), frozenset(m for m in meals if m[1] + m[0] <= start))}
    for duration, windows in steps:
        following = set()
        for (now, worked, eaten), pause in itertools.product(states, range(26)):
            begins = now + pause
            if windows and not any(opens <= begins <= latest for opens, latest in windows):
                continue
            work = tuple(
                duration + (pause < length) * done
                for (length, _), done in zip(rests, worked, strict=True)
            )
            fed = eaten | {m for m in meals if max(now, m[1]) + m[0] <= min(begins, m[2] + m[0])}
            if all(done <= after for (_, after), done in zip(rests, work, strict=True)) and all(
                meal in fed or begins + duration <= meal[2] for meal in meals
            ):
                following.add((begins + duration, work, fed))
        states = {state for state in following if state[0] < 75}
    return min((now for now, _, _ in states), default=math.inf)
