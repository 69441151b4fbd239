"""A short, seeded run of each fuzzer, and the inputs on which long runs failed."""

import random

import fuzzing
import pytest

FOUND = [
    ("cvrplib", 0, "4 0 -10", "4 0 \f-10", True),
    ("table", 3, "1 2 3\n2 3 4", "1 2 1e15\n2 3 4.5", True),
    ("table", 1, "-30 45.005,", "1e999 45.005,", True),
    ("table", 1, "-30 45.005,", "1e308 45.005,", False),
    ("table", 3, "1 2 3\n2 3 4", "u,v,length,reverse_cost", False),
    ("table", 2, '"1.200,5";3', '"1.200,5";1e308', False),
    ("table", 3, "1 2 3\n2 3 4", "u,v,cost,length_km\n1,2,1e-320,7\n2,3,7,1e308", True),
    ("plan", 0, '"depot": "1"', '"depot": NaN', False),
    ("plan", 0, '"lower_bound": 778.68', '"lower_bound": 1e-320', True),
    ("table", 0, "3,4,5,4", "3,4,5,1e308", False),
    ("plan", 0, '"mst": 620.99', '"mst": 1e999', False),
    ("plan", 0, "[-30.0, 45.0]", "[-30.0, 1e15]", False),
    ("plan", 0, '"line":', '"unserved":', False),
    ("job", 1, "service_speed = 5", "service_speed = 1e-320", False),
    ("job", 1, 'speed = "20mph"', "speed = 1e-320", False),
    ("rules", 1, "limit_share = 0.5", "limit_share = 1e-320", False),
]
"""A target, one of its seeds, a change to that, and whether the result is read."""


@pytest.fixture(scope="module", autouse=True)
def _forget_problems():
    """An edited one holds objects of the extension, which nanobind would list as leaks at exit."""
    yield
    fuzzing._problem.cache_clear()


@pytest.fixture
def folder(tmp_path):
    fuzzing.prepare(tmp_path)
    return tmp_path


@pytest.mark.parametrize("target", fuzzing.TARGETS)
def test_mutations_are_read_or_refused(target, folder):
    rng, seeds = random.Random(target), [seed.encode() for seed in fuzzing.TARGETS[target][1]]
    assert all(fuzzing.attempt(target, seed, folder) for seed in seeds)
    count = 30 if target in ("layer", "rules", "edits") else 120  # Those build whole maps.
    inputs = (fuzzing.mutated(rng.choice(seeds), rng) for _ in range(count))
    assert {fuzzing.attempt(target, data, folder) for data in inputs} == {True, False}


@pytest.mark.parametrize(("target", "seed", "old", "new", "is_read"), FOUND)
def test_what_fuzzing_found(target, seed, old, new, is_read, folder):
    text = fuzzing.TARGETS[target][1][seed]
    assert old in text
    assert fuzzing.attempt(target, text.replace(old, new, 1).encode(), folder) == is_read
