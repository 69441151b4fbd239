"""Plans on disk."""

import itertools
import json
import os
from dataclasses import fields

import jsonschema
import numpy as np
import oracle
import pytest
import timetables
from conftest import ROOT

import arcroute
from arcroute import InputError, Problem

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


def test_json_keeps_the_clock_and_the_calendar(tmp_path):
    (plan := timetables.week()).write(path := tmp_path / "plan.json")
    schema = ROOT / "src/arcroute/schemas/plan-2.schema.json"
    jsonschema.validate(saved := json.loads(path.read_text()), json.loads(schema.read_text()))
    assert [saved[key] for key in ("vehicles", "waiting", "changed_days")] == [2, 4800, 1]
    assert [path.read_text().count(key) for key in ('"wait":', '"break":')] == [3, 2]
    again = arcroute.read_plan(path)
    assert (again.summary(), again.days, again.first_start) == (plan.summary(), plan.days, 21600)
    for route, other in zip(plan.routes, again.routes, strict=True):
        for name in (field.name for field in fields(route)):
            assert np.array_equal(getattr(route, name), getattr(other, name)), name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"day": "Mon"', '"day": "Sun"', 'route 1: "day" must be one of'),
        ('"day": "Mon",', "", 'route 1: "day" must be one of'),
        ('"Fri"]', '"Mon"]', '"days" must be a list of names'),
        ('"Fri"]', "[]]", '"days" must be a list of names'),
        ('"wait": 3000', '"wait": -1', 'route 1, step 2: "wait" must be a time'),
        ('"start": 25200', '"start": "7:00"', 'route 2: "start" must be a time'),
        ('"kerb": "left"', '"kerb": "port"', 'route 2, step 2: "kerb" must be "left"'),
    ],
)
def test_a_faulty_timetable_is_refused(tmp_path, old, new, message):
    timetables.week().write(path := tmp_path / "plan.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        arcroute.read_plan(path)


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
