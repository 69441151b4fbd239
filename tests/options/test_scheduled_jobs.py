"""Small jobs with a clock or a calendar, whose best plans can be found by hand."""

import json
import shlex

import pytest
from conftest import ROOT

import arcroute

RING = "from,to,cost,oneway,name\na,b,600,yes,Ash\nb,c,600,yes,Birch\nc,a,600,yes,Cedar\n"
PATH = "from,to,cost,visits,day\no,a,10,2,Mon\na,b,5,1,Thu\n"


@pytest.fixture
def solve(run, save, tmp_path):
    """A plan is also checked, by the options that it records."""

    def solve(text, flags):
        table, plan = save(text), tmp_path / "plan.json"
        words = "--iterations", 3000, "--threads", 1, "--json", "-o", plan
        result = run("solve", table, *shlex.split(flags), *words)
        if result.status == 0:
            assert run("check", table, plan).status == 0
        return result

    return solve


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (
            "--window 'name = Cedar between 06:00 and 06:30' "
            "--window 'name = Ash between 06:30 and 07:00'",
            {"cost": 3600},
        ),
        ("--window 'name = Birch between 07:00 and 08:00'", {"cost": 1800, "duration": 4800}),
        ("--window 'name = Ash not between 06:00 and 06:30'", {"cost": 1800, "duration": 3600}),
        ("--break '600s after 1500s'", {"duration": 2400}),
        ("--dump a --dump-hours 07:00-11:00", {"duration": 3600}),
        ("--window 'name = Ash between 04:00 and 05:00' --allow-unserved", {"unserved": 1}),
    ],
)
def test_the_clock_on_a_ring(solve, flags, expected):
    summary = json.loads(solve(RING, f"--depot a --vehicles 1 --start 06:00 {flags}").out)
    assert {key: summary[key] for key in expected} == expected


@pytest.mark.parametrize("hours", ["06:00 and 06:20", "04:00 and 05:00"])
def test_a_window_out_of_reach(solve, hours):
    flags = f"--depot a --vehicles 1 --start 06:00 --window 'name = Cedar between {hours}'"
    result = solve(RING, flags)
    assert result.status == 1
    assert "Cedar" in result.err.rpartition("arcroute: error")[2]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--frequency-column visits", {"cost": 50}),
        ("--day-column none", {"cost": 50, "routes": 2}),
        ("--day-column day --frequency-column none", {"cost": 50, "routes": 2, "changed_days": 0}),
        ("--frequency-column none --day-change-cost 21", {"cost": 50, "changed_days": 0}),
        ("--frequency-column none --day-change-cost 19", {"cost": 30, "changed_days": 1}),
    ],
)
def test_a_week_on_a_path(solve, flags, expected):
    summary = json.loads(solve(PATH, f"--depot o --days Mon,Tue,Wed,Thu,Fri {flags}").out)
    assert {key: summary[key] for key in expected} == expected


def test_the_week_of_bins():
    problem = arcroute.read(ROOT / "examples/week.toml")
    plan = arcroute.solve(problem, iterations=5000, threads=1)
    names, links = problem.network.atlas.names, problem.tasks.links
    days = {plan.days[r.day] for r in plan.routes if "High Street" in names[links[r.tasks]]}
    assert days >= {"Mon", "Thu"} or days >= {"Tue", "Fri"}
    assert (plan.vehicles, plan.unserved) == (1, ())
