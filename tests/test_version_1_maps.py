"""Plans that the release of version 1 made on maps, most of which are read otherwise now."""

import json
import pickle
from dataclasses import replace

import pytest
from conftest import STORED

import arcroute

MAPS = STORED / "maps-1"
LEGAL = {
    "town-waste": "town.osm",
    "town-lanes": "town.osm",
    "two-names": "two-names.geojson",
    "overlap": "overlap.geojson",
}
MISREAD = {
    "washed-out": ("washed-out.osm", "(Ford) may not be used: impassable"),
    "median": ("median.osm", "U-turn onto link 3 (North) is banned"),
    "one-way": ("one-way.geojson", "(Rue A) is one-way"),
    "footpath": ("footpath.geojson", "(Sente) may not be used: footpaths"),
    "bridge": ("bridge.geojson", "another level"),
    "kilometres": ("kilometres.csv", "distance of 1,500 is over the limit of 700"),
}
SOURCES = LEGAL | {name: source for name, (source, _) in MISREAD.items()}


def stored(name):
    plan = arcroute.read_plan(MAPS / f"{name}.json")
    return arcroute.read(MAPS / SOURCES[name], **plan.options), plan


@pytest.mark.parametrize("name", LEGAL)
def test_legal_routes_pass(run, name):
    problem, plan = stored(name)
    verdict = arcroute.check(pickle.loads(pickle.dumps(problem)), plan)
    assert (verdict.faults, verdict.cost, verdict.as_in_version_1) == ((), plan.cost, True)
    assert verdict.lower_bound == (plan.certificate and plan.lower_bound)
    assert run("check", MAPS / LEGAL[name], MAPS / f"{name}.json").status == 0


@pytest.mark.parametrize("name", MISREAD)
def test_a_rule_that_was_misread_is_named(run, name):
    source, fault = MISREAD[name]
    result = run("check", MAPS / source, MAPS / f"{name}.json")
    assert result.status == 1
    assert fault in result.out


def test_a_new_option_binds_an_old_plan(run):
    result = run("check", MAPS / "town.osm", MAPS / "town-lanes.json", "--height", "4m")
    assert "(Top) may not be used: a height limit" in result.out


def test_the_old_reading_forgives_no_false_plan():
    problem, plan = stored("town-lanes")
    assert not arcroute.check(problem, replace(plan, cost=plan.cost - 1))
    assert not arcroute.check(problem, replace(plan, routes=plan.routes[1:]))
    small = arcroute.Fleet.of(problem.fleet.depot, capacity=700)
    assert not arcroute.check(replace(problem, fleet=small), plan)
    at_once = arcroute.Windows(tasks=plan.routes[0].tasks[-1:], opens=[0], closes=[1])
    assert not arcroute.check(replace(problem, windows=at_once), plan)


def test_a_certificate_still_proves_its_bound(run):
    result = run("check", MAPS / "town.osm", path := MAPS / "town-bound.json", "--json")
    assert json.loads(result.out)["lower_bound"] == json.loads(path.read_text())["lower_bound"]


@pytest.mark.parametrize("name", SOURCES)
def test_each_exports_and_starts_a_new_solve(tmp_path, name):
    problem, plan = stored(name)
    for suffix in "json", "html", "csv":
        plan.write(tmp_path / f"again.{suffix}")
    texts = (path.read_text() for path in (tmp_path / "again.json", MAPS / f"{name}.json"))
    assert json.loads(next(texts)) == json.loads(next(texts))
    new = arcroute.solve(problem, start_from=plan, iterations=500, threads=1)
    assert (new.version, new.details["earlier_cost"]) == (2, plan.cost)
