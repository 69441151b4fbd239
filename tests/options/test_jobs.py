"""Fleets as users describe them: flags, job files, units, service rules and earlier plans."""

import csv
import json
from xml.etree import ElementTree

import pytest
from conftest import ROOT
from maps import feature, geojson
from samples import MIXED, SPANISH

import arcroute
from arcroute import InputError
from arcroute.options import Options

TOWN = ROOT / "examples/town.geojson"
YARD = "45.0038,-30.0016"


def solve(problem, iterations=15_000, **settings):
    return arcroute.solve(problem, iterations=iterations, threads=1, **settings)


def test_the_gritting_job(run, tmp_path):
    job, outputs = (
        ROOT / "examples/gritting.toml",
        [tmp_path / f"plan.{s}" for s in ("json", "gpx", "csv", "html")],
    )
    result = run(
        "solve", job, "--iterations", 15_000, *(word for path in outputs for word in ("-o", path))
    )
    assert "priority 1   class = main: done at 0:1" in result.out
    plan = arcroute.read_plan(outputs[0])
    assert plan.priorities[0].done <= 900 < plan.priorities[1].done
    assert plan.makespan < 1.03 * plan.duration / 2
    assert all(route.unloads.any() and route.load > 250 for route in plan.routes)
    assert run("check", job, outputs[0]).status == run("check", TOWN, outputs[0]).status == 0
    assert "is over the limit" in run("check", job, outputs[0], "--capacity", "100kg").out

    marks = [name.text for name in ElementTree.parse(outputs[1]).iterfind("{*}wpt/{*}name")]
    assert [mark.partition(" at 0:")[0] for mark in marks[:2]] == [
        "Route 1: start",
        "Route 1: dump",
    ]
    rows = list(csv.DictReader(outputs[2].read_text("utf-8-sig").splitlines()))
    assert sum(row["action"] == "dump" for row in rows) == sum(r.unloads.sum() for r in plan.routes)
    assert rows[-1]["clock"] == f"0:{round(plan.routes[-1].duration / 60)}"


def test_the_waste_job(tmp_path):
    problem = arcroute.read(ROOT / "examples/waste.toml")
    plan = solve(problem)
    with (ROOT / "examples/bins.csv").open() as file:
        assert sum(route.load for route in plan.routes) == sum(
            int(row["kg"]) for row in csv.DictReader(file)
        )
    assert plan.makespan <= 4 * 3600
    for route in plan.routes:
        assert [step for step in route.walk if step.unloads or step.task is not None][-1].unloads
        assert (
            route.label == "van"
            or "Park Close" not in problem.network.atlas.names[route.links[~route.unloads]]
        )
    with pytest.raises(InputError, match=r"Use \.json"):
        plan.write(tmp_path / "plan.sol")


def test_the_cyclist_job():
    job = ROOT / "examples/cyclist.toml"
    plan, closed = solve(arcroute.read(job)), solve(arcroute.read(TOWN, profile="bike"))
    (route,) = plan.routes
    assert len(route.tasks) == 115
    assert route.starts[0] != route.ends[-1]
    assert plan.lower_bound <= plan.cost < closed.cost


def test_a_job_holds_settings_and_flags_override_it(run, save, tmp_path):
    save(SPANISH, "kite.dat")
    job = save(
        'network = "kite.dat"\ncapacity = "inf"\nmethod = "paper"\ntime-limit = "1min"\n'
        'output = ["plan.json"]',
        "job.toml",
    )
    assert (
        json.loads(run("solve", job, "--json").out).items()
        >= {"routes": 1, "method": "paper"}.items()
    )
    assert arcroute.read_plan(tmp_path / "plan.json").cost == 18
    assert json.loads(run("solve", job, "--json", "--capacity", 5).out)["routes"] == 2


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("max_durration = 1", 'Did you mean "max_duration"'),
        ("[[vehicles]]\ncuont = 1", 'Did you mean "count"'),
        ("max_duration = 8h", "is not TOML.*line 2.*need quotes"),
        ('max_duration = "8km"', "--max-duration must be above zero, such as 8h"),
        ('seed = "x"', "seed cannot be 'x'"),
        ('capacity = "9t"', "capacity is a mass, but the demands are by length"),
        ('minimize = "makespan"', "needs a number of vehicles"),
        ("refill = true", "--dump"),
        ('priority = "class = main within 2 weeks"', '"2 weeks" is not a time'),
    ],
)
def test_bad_jobs(save, lines, message):
    with pytest.raises(InputError, match=message):
        arcroute.read(save(f"network = '{TOWN}'\n{lines}", "job.toml"))


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("max_duration", "1h30min", 5400),
        ("max_duration", "7.5 H", 27_000),
        ("max_distance", "30km", 30_000),
        ("max_distance", "2mi", 3218.688),
        ("capacity", "9t", 9000),
        ("capacity", "1.1m3", 1100),
        ("demand_rate", "20kg/km", 0.02),
        ("demand_rate", "5l/100m", 0.05),
        ("speed", "10mph", 16.09344),
    ],
)
def test_units(name, text, value):
    options = Options.parse({name: text})
    assert (getattr(options, name), options.given()) == (value, {name: text})


def test_vehicle_types_as_flags():
    types = ["name=van, count=2, depot=45.0,-30.0, use=class in (lane, street)", 3]
    van, other = arcroute.read(
        TOWN, vehicles=types, depot=[YARD, (45.005, -29.99)], max_duration="2h"
    ).fleet.vehicles
    assert (van.name, van.count, len(van.depots), van.max_duration) == ("van", 2, 1, 7200)
    assert 0 < van.uses.sum() < 115
    assert (other.name, other.count, len(other.depots), other.uses) == ("type 2", 3, 2, None)


STREETS = geojson(
    feature([(0, 0), (100, 0)], lanes=3, demand=6, sort="a"),
    feature([(100, 0), (100, 100)], lanes=2, demand=6, sort="b", oneway="-1"),
    feature([(100, 100), (0, 0)], lanes=1, demand=6, sort="b"),
)


@pytest.mark.parametrize(
    ("options", "passes"),
    [
        ({"service": "each-side"}, [(0, 1, 3), (0, -1, 3), (1, -1, 6), (2, 1, 3), (2, -1, 3)]),
        (
            {"each_side": "sort = b", "one_way_sides": "twice"},
            [(0, 0, 6), (1, -1, 3), (1, -1, 3), (2, 1, 3), (2, -1, 3)],
        ),
        (
            {"service": "each-lane"},
            [(0, 1, 2), (0, 1, 2), (0, -1, 2), (1, -1, 3), (1, -1, 3), (2, 0, 6)],
        ),
        (
            {"each_lane": "sort = a", "serve": "lanes = 3", "demand_rate": "50kg/km"},
            [(0, 1, 5), (0, 1, 5), (0, -1, 5)],
        ),
    ],
)
def test_passes(save, options, passes):
    problem = arcroute.read(save(STREETS), **options)
    tasks = problem.tasks
    assert list(zip(tasks.links, tasks.directions, tasks.demands, strict=True)) == passes
    assert not solve(problem, 100).unserved


@pytest.mark.parametrize(("side", "demands"), [("right", [3, 4]), ("left", [4, 3])])
def test_bins_go_to_the_pass_that_has_their_kerb(save, side, demands):
    spots = {(20, -5): 1, (60, -9): 2, (50, 6): 4, (900, 900): 8}
    bins = save(
        geojson(*(feature(spot, "Point", kg=kg) for spot, kg in spots.items())), "bins.json"
    )
    problem = arcroute.read(
        save(STREETS), service="each-side", working_side=side, demand_points=bins, point_demand="kg"
    )
    assert (problem.tasks.directions.tolist(), problem.tasks.demands.tolist()) == ([1, -1], demands)
    assert problem.warnings[0] == (
        "Left out 1 point of bins.json with no place, or no street to serve within 200 m: 4."
    )


def test_the_quickest_route_is_not_the_shortest(save):
    table = save("from,to,length,speed,required\na,b,1000,10,0\na,b,2000,60,0\nb,b,100,36,1\n")
    options = {"depot": "a", "speed_column": "speed", "service_speed": "3.6km/h"}
    shortest, quickest = (
        solve(arcroute.read(table, minimize=goal, **options), 10) for goal in ("distance", "time")
    )
    assert (shortest.cost, shortest.distance, shortest.duration) == (2100, 2100, 820)
    assert (quickest.cost, quickest.distance, quickest.duration, quickest.optimal) == (
        340,
        4100,
        340,
        True,
    )


def test_each_beat_is_one_route():
    problem = arcroute.read(TOWN, beat_column="ward", depot=YARD)
    plan = solve(problem, 2000)
    assert sorted(route.label for route in plan.routes) == ["beat Centre", "beat East", "beat West"]
    assert all(len(set(problem.tasks.beats[route.tasks])) == 1 for route in plan.routes)


def test_compact_routes_report_their_price():
    details = solve(arcroute.read(TOWN, capacity=3000, depot=YARD, compact=10), 30_000).details
    assert details["spread"] < 0.9 * details["spread_before"]
    assert details["compactness_cost"] > 0


@pytest.mark.parametrize("fleet", [{}, {"dump": YARD, "vehicles": 2}])
def test_starting_from_an_earlier_plan(save, tmp_path, fleet):
    options = {"depot": YARD, "capacity": 5000, **fleet}
    earlier = solve(arcroute.read(TOWN, **options), 0)
    earlier.write(path := tmp_path / "today.json")
    plan = solve(arcroute.read(TOWN, **options), start_from=path)
    assert (
        plan.details["start_cost"] <= 1.001 * earlier.cost == 1.001 * plan.details["earlier_cost"]
    )
    assert plan.details["saving"] == pytest.approx(plan.details["start_cost"] - plan.cost)
    assert plan.details["saving"] > 0
    assert solve(arcroute.read(TOWN, **options), 0, start_from=plan).cost <= 1.01 * plan.cost

    # Some streets close, and others leave the file, which renumbers every link and node.
    town = json.loads(TOWN.read_text())
    changed = arcroute.read(
        save(geojson(*town["features"][:5:-1])), closed="id in (40, 61)", **options
    )
    kept = solve(changed, 0, start_from=plan)
    assert [entry.reason for entry in kept.unserved] == ["it is closed in both directions"] * 2
    assert kept.cost < min(1.1 * solve(changed).cost, solve(changed, 0).cost)


@pytest.mark.parametrize("capacity", [1500, 2500, 4000])
def test_an_earlier_plan_keeps_its_visits_to_dumps(capacity):
    problem = arcroute.read(TOWN, depot=YARD, dump=YARD, capacity=capacity, vehicles=2)
    for steps in 0, 500, 3000:
        earlier = solve(problem, steps)
        again = solve(problem, 0, start_from=earlier)
        assert again.cost + again.penalty <= earlier.cost + earlier.penalty + 1e-6


def test_a_list_of_depots(save, tmp_path):
    problem = arcroute.read(save(SPANISH.replace("DEPOSITO :   1", "DEPOSITOES : 1, 4")))
    plan = solve(problem, 500)
    assert (plan.cost, sorted(route.starts[0] for route in plan.routes)) == (21, [1, 4])
    plan.write(tmp_path / "plan.sol")
    assert arcroute.check(problem, tmp_path / "plan.sol") == arcroute.Verdict((), 21, 2, 0)


def test_a_file_with_dumping_sites(save):
    text = MIXED.replace("LIST_REQ_EDGES", "MAX_TRIP : 400\nLIST_REQ_EDGES") + "DUMPING_SITES : 2,3"
    plan = solve(arcroute.read(save(text)), 500)
    assert (plan.cost, len(plan.routes), plan.makespan) == (30 + 100 + 40 + 100 + 5, 1, 275)
    assert len(solve(arcroute.read(save(text), max_duration=200), 500).routes) == 2


def test_every_public_file_with_dumps(data):
    paths = list((data / "dumps").iterdir())
    assert paths
    for path in paths:
        plan = arcroute.solve(arcroute.read(path), iterations=2000)
        assert plan.lower_bound <= plan.cost
        assert plan.makespan <= int(path.read_text().partition("MAX_TRIP :")[2].split()[0])
