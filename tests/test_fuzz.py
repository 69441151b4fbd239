"""A short, seeded run of each fuzzer, and the inputs on which long runs failed."""

import random

import fuzzing
import pytest

FOUND = []


@pytest.fixture
def folder(tmp_path):
    fuzzing.prepare(tmp_path)
    return tmp_path


@pytest.mark.parametrize("target", fuzzing.TARGETS)
def test_mutations_are_read_or_refused(target, folder):
    rng, seeds = random.Random(target), [seed.encode() for seed in fuzzing.TARGETS[target][1]]
    assert all(fuzzing.attempt(target, seed, folder) for seed in seeds)
    inputs = (fuzzing.mutated(rng.choice(seeds), rng) for _ in range(120))
    assert {fuzzing.attempt(target, data, folder) for data in inputs} == {True, False}


@pytest.mark.parametrize(("target", "seed", "old", "new", "is_read"), FOUND)
def test_what_fuzzing_found(target, seed, old, new, is_read, folder):
    text = fuzzing.TARGETS[target][1][seed]
    assert old in text
    assert fuzzing.attempt(target, text.replace(old, new, 1).encode(), folder) == is_read
