"""Benchmark files with windows or days, and their solutions."""

import csv
from dataclasses import replace

import pytest
from samples import CVRP, CVRPTW, EDGE_WINDOWS, PERIODIC, SOLOMON, WEEK_SOLUTION
from walks import plan_of, route_along

import arcroute
from arcroute import InputError

EDGE_SOLUTION = "(D 0,1,1) (S 1,1,2) (S 2,2,3) (D 0,1,1)"


@pytest.fixture
def verdict(save):
    def verdict(problem, solution, **options):
        return arcroute.check(arcroute.read(save(problem), **options), save(solution, "x.sol"))

    return verdict


@pytest.mark.parametrize(("text", "ids"), [(SOLOMON, [0, 1, 2]), (CVRPTW, [1, 2, 3])])
def test_customers_with_windows(save, verdict, text, ids):
    problem = arcroute.read(save(text))
    assert (problem.name, problem.network.node_ids.tolist()) == ("TINY", ids)
    assert not problem.notes + problem.warnings
    # It waits until 7, reaches customer 2 at 19.8, and is back at 32.
    found = verdict(text, "Route #1: 1 2\nCost 10", max_duration=32)
    assert (found.faults, found.cost) == ((), 10)
    assert verdict(text, "Route #1: 1 2", max_duration=31.9).faults == (
        "route 1: is back at 32, 0.1 after its shift ends at 31.9.",
    )
    assert verdict(text, "Route #1: 2 1").faults == (
        f"route 1: task 1 ({ids[1]}, {ids[1]}) starts at 15, 6 after its window closes at 9.",
    )
    assert verdict(text.replace("22", "19.8"), "Route #1: 1 2")
    assert not verdict(text.replace("22", "19.7"), "Route #1: 1 2")
    assert not verdict(text.replace("40", "31"), "Route #1: 1 2")
    assert verdict(text, "Route #1: 1\nRoute #2: 2").cost == 14.4
    assert not verdict(text, "Route #1: 1\nRoute #2: 2", vehicles=1)
    assert not verdict(text, "Route #1: 1 2", capacity=8)
    assert problem.fleet.count == 2


def test_a_depot_that_opens_late_and_times_of_each_customer(verdict):
    assert verdict(CVRPTW.replace("1 0 40", "1 4 40"), "Route #1: 1 2")
    assert not verdict(CVRPTW.replace("1 0 40", "1 4.1 40"), "Route #1: 1 2")
    own = CVRPTW.replace("SERVICE_TIME : 10\n", "")
    own = own.replace("DEPOT_", "SERVICE_TIME_SECTION\n1 0\n2 {}\n3 1\nDEPOT_")
    assert verdict(own.format(12.2), "Route #1: 1 2")
    assert not verdict(own.format(12.3), "Route #1: 1 2")


def test_windows_on_edges(save, verdict):
    assert "must start within its window" in arcroute.read(save(EDGE_WINDOWS)).notes[0]
    # It serves from 4 to 13 and from 13 to 25, and drives home in 10.
    assert verdict(EDGE_WINDOWS, EDGE_SOLUTION, max_duration=35).cost == 12
    assert verdict(EDGE_WINDOWS, EDGE_SOLUTION, max_duration=35)
    assert not verdict(EDGE_WINDOWS, EDGE_SOLUTION, max_duration=34)
    assert not verdict(EDGE_WINDOWS.replace("end 13", "end 12"), EDGE_SOLUTION)
    backwards = EDGE_SOLUTION.replace("1,1,2", "1,2,1")
    assert "task 2 (2, 3) starts at 21, 8 after" in verdict(EDGE_WINDOWS, backwards).faults[0]
    slipped = arcroute.read(save(EDGE_WINDOWS.replace("end 13", "end 3")))
    assert slipped.windows.of(1) == [(8, 8)]
    assert "line 8: the window ends at 3, before its start" in slipped.warnings[0]


def test_a_periodic_file(save):
    problem = arcroute.read(save(PERIODIC))
    assert (problem.name, problem.goal.minimize, problem.fleet.count) == ("path", "vehicles", None)
    other = arcroute.read(save(PERIODIC), minimize="distance", vehicles=2, capacity=30)
    assert (other.goal.minimize, other.fleet.count, other.fleet.capacity) == ("distance", 10, 30)
    with pytest.raises(InputError, match="line 12: built-up demand 8 is above the capacity of 7"):
        arcroute.read(save(PERIODIC), capacity=7)


@pytest.mark.parametrize(
    ("frequency", "masks"),
    [(2, {20, 18, 17, 10, 9, 5}), (3, {26, 25, 22, 21, 19, 13, 11}), (4, {30, 29, 27, 23, 15})],
)
def test_the_patterns_are_the_published_ones(save, frequency, masks):
    problem = arcroute.read(save(PERIODIC.replace("freq= 2", f"freq= {frequency}")))
    assert {int(f"{days:05b}"[::-1], 2) for days in problem.calendar.patterns[0]} == masks


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("50\n1", "50\n2", "routes on the busiest day is given as 2, but is 1"),
        ("0 4 1 6", "0 3 1 4", "route 1: the load of 17 is over the limit of 15"),
        ("0 4 1 6", "0 2 1 6", "task 1 (1, 2): is served on Mon+Tue, but its days must be"),
        ("0 4 1 6", "0 1 2 6", "is served more than once on Mon"),
        ("0 4 1 6", "0 6 1 6", "route 2: its second figure must be a day from 1 to 5"),
        (" 0 4 1 6 20 3", "", "route 2: its second figure must be a day"),
        ("(S 2,2,3) ", "", "task 2 (2, 3): is not served"),
        ("(S 2,2,3)", "(S 3,2,3)", "there is no task 3"),
        ("(S 1,1,2) (D", "(S 1,1,2) (S 2,2,3) (D", "on Mon+Thu, but needs 1 visit"),
    ],
)
def test_a_spoilt_week(verdict, old, new, fault):
    assert verdict(PERIODIC, WEEK_SOLUTION) == arcroute.Verdict((), 50, 2, 0)
    assert fault in "\n".join(verdict(PERIODIC, WEEK_SOLUTION.replace(old, new)).faults)


def test_solutions_are_written_as_published(save, tmp_path):
    week, path = arcroute.read(save(PERIODIC)), tmp_path / "x.sol"
    monday = route_along(week, "1 2 1, 2 3 2, 3 2, 2 1", 0, load=15)
    plan_of(week, monday, route_along(week, "1 2 0, 2 1", 3, load=6), depot=1).write(path)
    assert path.read_text().replace(".0 ", " ").replace("50.0", "50") == WEEK_SOLUTION
    day = arcroute.read(save(SOLOMON))
    route = route_along(day, "0 1, 1 1 0, 1 2, 2 2 1, 2 0", times=[5, 10, 2.8, 10, 2.2])
    plan_of(day, route, depot=0, cost=10).write(path)
    assert path.read_text() == "Route #1: 1 2\nCost 10\n"


def test_where_the_order_does_not_say_all(save):
    problem = arcroute.read(save(EDGE_WINDOWS))
    uneven = replace(problem, network=replace(problem.network, times=[1] * 6))
    for other in uneven, arcroute.read(save(EDGE_WINDOWS), dump=2):
        with pytest.raises(InputError, match="cannot say how"):
            arcroute.check(other, save(EDGE_SOLUTION, "x.sol"))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, "   2          10", "2.5 10", "line 5: the number of vehicles must be a whole"),
        (SOLOMON, "READY TIME  DUE DATE", "DUE DATE  READY TIME", 'line 8: expected "CUST NO'),
        (SOLOMON, "    2       1", "    3       1", "line 12: expected customer 2"),
        (SOLOMON, "7       9", "7       6", "line 11: the window closes at 6, before it opens"),
        (SOLOMON, "7       9", "7     9,5", 'line 11: "9,5" is not a finite number'),
        (SOLOMON, "22      10", "22     -10", "line 12: service time -10 is negative"),
        (SOLOMON, "40", " 0", "line 10: the depot must close after it opens"),
        (SOLOMON, "22      10\n", "22      10\n" + "3 0 0 0 0 9 0\n" * 1998, "limit .* is 2000"),
        (CVRPTW, "3 0 22\n", "", "TIME_WINDOW_SECTION has 2 of 3 nodes"),
        (CVRPTW, "2 7 9", "2 7", "line 18: expected node 2, then 2 number"),
        (CVRPTW, "1 0 40", "1 10 40", "line 18: this window closes before the depot opens"),
        (CVRPTW, "TIME : 10", "TIME : long", "SERVICE_TIME must be a number"),
        (CVRPTW, ": CVRPTW", ": CVRP", "SERVICE_TIME needs TYPE : CVRPTW"),
        (CVRP, ": CVRP", ": CVRPTW", "TIME_WINDOW_SECTION has 0 of 4 nodes"),
        (EDGE_WINDOWS, "   start 8   end 13", "", "line 8: this required edge has no time window"),
        (EDGE_WINDOWS, "start 8", "start -8", "line 8: time -8 is negative"),
        (EDGE_WINDOWS, "COST_MUL : 2\n", "", "has time windows, but no COST_MUL line"),
        (EDGE_WINDOWS, "MUL : 3", "MUL : 0", "line 12: DEMAND_MUL must be a finite number above"),
        (PERIODIC, "nbtasks=2", "nbtasks=3", "after 2 tasks, but line 4 promises 3"),
        (PERIODIC, "nbnon_req=0", "nbnon_req=1", "line 5: every edge .* must be a task"),
        (PERIODIC, "nbtrucks=4", "nbdays=6", "line 6: cannot read"),
        (PERIODIC, "nbnodes=3", "nbnodes=2", "line 14: From and to must be nodes from 1 to 2"),
        (PERIODIC, "freq= 1", "freq= 6", "line 14: freq 6 must be from 1 to 5"),
        (PERIODIC, "to=1, Qty=2", "to=1, Qty=3", "line 12: inv must name the arc from 2 to 1"),
        (PERIODIC, "inv=3,succ=3,4", "inv=3,succ=4", "line 12: succ must list"),
        (PERIODIC, "Depot=1", "Depot=7", 'line 9: the depot "7" is not a node'),
    ],
    ids=range(26),
)
def test_malformed_files(save, text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message):
        arcroute.read(save(text.replace(old, new)))


@pytest.mark.parametrize("text", [SOLOMON, CVRPTW, EDGE_WINDOWS, PERIODIC], ids=range(4))
def test_a_cut_is_refused_unless_it_leaves_a_whole_file(save, text):
    whole = {len(text.rstrip()), len(text)}
    if text is SOLOMON:  # Between its last two rows.
        whole |= set(range(text.index("10\n    2") + 2, text.index("2       1") + 1))
    if text is CVRPTW:  # After its depot.
        whole |= set(range(text.index("\n-1"), len(text)))
    for size in set(range(0, len(text), 3)) - whole:
        with pytest.raises(InputError):
            arcroute.read(save(text[:size]))


def test_the_published_files_and_solutions(data, save):
    with (data / "further_references.csv").open() as file:
        costs = {data / row["file"]: row["best_known"] for row in csv.DictReader(file)}
    paths = [*(data / "periodic").iterdir(), *(data / "windows").iterdir()]
    problems = {path: arcroute.read(path) for path in paths if path.suffix != ".sol"}
    assert all(problem.name == path.stem for path, problem in problems.items())
    solved = [path for path in problems if path.with_suffix(".sol").exists()]
    assert len(solved) == 16
    for path in solved:
        found = arcroute.check(problems[path], path.with_suffix(".sol"))
        assert (found.faults, found.cost) == ((), float(costs[path]))
        if path.parent.name == "windows":
            first, rest = path.with_suffix(".sol").read_text().split("\n", 1)
            turned = f"Route #1: {' '.join(first.split()[:1:-1])}\n{rest}"
            faults = arcroute.check(problems[path], save(turned, "x.sol")).faults
            assert "after its window closes" in faults[0]


@pytest.mark.parametrize(
    ("text", "cost"),
    [(SOLOMON, 10), (CVRPTW, 10), (EDGE_WINDOWS, 12), (PERIODIC, 50)],
    ids=range(4),
)
def test_the_command_writes_what_it_accepts(save, run, tmp_path, text, cost):
    path, solution = save(text), tmp_path / "x.sol"
    assert run("solve", path, "--iterations", 500, "-o", solution).status == 0
    assert solution.read_text().startswith("Route #1" if cost == 10 else f"{cost}\n1\n")
    assert f"cost {cost}." in run("check", path, solution).out
