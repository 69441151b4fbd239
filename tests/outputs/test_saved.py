"""Plans on disk."""

import itertools
import json
import os

import oracle
import pytest

import arcroute
from arcroute import Problem

ODD_NAMES = ['Rue "A", (east)', "</script><b>=1+1", "Żółć\n%41", 7, (1, 2)]


@pytest.fixture
def problem():
    ring = [(a, b, 1.1) for a, b in itertools.pairwise(ODD_NAMES)]
    return Problem.from_edges([*ring, ("far", "away", 1)], depot=ODD_NAMES[0], capacity=2.5)


@pytest.fixture
def plan(problem):
    return arcroute.solve(problem, iterations=10)


@pytest.mark.parametrize("suffix", [".json", ".SOL"])
def test_odd_node_names_survive(problem, plan, tmp_path, suffix):
    plan.write(path := tmp_path / f"plan{suffix}")
    assert arcroute.check(problem, path) == arcroute.Verdict((), 13.2, routes=2, unserved=1)


def test_json_reads_back_whole(tmp_path):
    problem = Problem.from_edges([*oracle.grid_edges(5), (-1, -2, 1, 1)], depot=3, capacity=40)
    plan = arcroute.solve(problem, iterations=10)
    plan.write(path := tmp_path / "plan.json")
    again = arcroute.read_plan(path)
    assert again.summary() == plan.summary()
    assert (again.unserved, again.depot) == (plan.unserved, 3)
    assert [route.walk for route in again.routes] == [route.walk for route in plan.routes]


def test_json_gives_each_link_served_or_deadheaded(tmp_path):
    problem = Problem.from_edges([("a", "b", 2, 0), ("b", "b", 5, 1)], depot="a")
    arcroute.solve(problem).write(path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["routes"][0]["walk"] == [
        {"link": 1, "from": "a", "to": "b", "cost": 2, "task": None},
        {"link": 2, "from": "b", "to": "b", "cost": 5, "task": 1},
        {"link": 1, "from": "b", "to": "a", "cost": 2, "task": None, "reversed": True},
    ]


def test_a_failed_write_leaves_the_old_file(plan, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        plan.write(path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "earlier")]


def test_a_write_keeps_links_and_permissions(plan, tmp_path):
    (target := tmp_path / "target.sol").touch(0o600)
    (link := tmp_path / "link.sol").symlink_to(target)
    plan.write(link)
    assert link.is_symlink()
    assert (target.stat().st_mode & 0o777, target.read_text()[:5]) == (0o600, "13.2\n")
