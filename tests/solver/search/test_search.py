"""How the search treats fleets: its threads, its tables, its checkpoints and its accounts."""

import threading
from dataclasses import replace

import oracle
import pytest

import arcroute
from arcroute import Fleet, Goal, Priority, Problem, Vehicle
from arcroute.solver import timing
from arcroute.solver.graph.paths import ShortestPaths
from arcroute.solver.search import driver
from arcroute.solver.search.dispatcher import Dispatcher
from arcroute.solver.search.subproblems.subproblem import scored


def town(size, goal=None, dumps=(), **vehicle):
    problem = Problem.from_edges(oracle.grid_edges(size, required=0.7), depot=0)
    fleet = Fleet(vehicles=(Vehicle(depots=(0,), **vehicle),), dumps=dumps)
    return replace(problem, fleet=fleet, goal=goal or Goal())


@pytest.fixture
def by_regions(monkeypatch):
    monkeypatch.setattr(driver, "_MAX_WHOLE", 0)


@pytest.mark.parametrize(("vehicles", "threads"), [(1, 3), (2, 2), (3, 4), (6, 3)])
def test_few_routes_keep_every_thread_busy(monkeypatch, by_regions, vehicles, threads):
    send, busy = Dispatcher.send, []

    def counted(self, *arguments):
        send(self, *arguments)
        busy.append(len(self.runs))

    monkeypatch.setattr(Dispatcher, "send", counted)
    problem = town(20, Goal(minimize="makespan"), count=vehicles)
    plan, again = (arcroute.solve(problem, iterations=3000, threads=threads) for _ in range(2))
    assert busy.count(threads) > len(busy) / 2
    assert [route.walk for route in plan.routes] == [route.walk for route in again.routes]
    assert plan.makespan < 1.05 * plan.duration / vehicles


@pytest.mark.parametrize(
    "problem",
    [
        town(24, capacity=200),
        town(24, capacity=400, dumps=(100, 400), max_duration=15_000),
        town(24, Goal(minimize="makespan"), count=5),
        town(24, Goal(allow_unserved=True), count=2, max_distance=9000),
        town(24, Goal(priorities=(Priority("all", 9000),)), max_duration=12_000),
    ],
    ids=["plain", "dumps", "makespan", "unserved", "deadline"],
)
def test_regions_add_up_to_the_score_of_the_whole(monkeypatch, by_regions, problem):
    if problem.goal.priorities:
        problem = replace(
            problem, tasks=replace(problem.tasks, priorities=[0] * len(problem.tasks))
        )
    search, scores = driver.search_regions, []

    def audited(context, start):
        for best, steps in search(context, start):
            scores.append((best.score, scored(context, best).score))
            yield best, steps

    monkeypatch.setattr(driver, "search_regions", audited)
    arcroute.solve(problem, iterations=4000, threads=2)
    assert len(set(scores)) > 1
    assert all(kept == fresh for kept, fresh in scores)


def test_a_limit_that_never_binds_costs_little(by_regions):
    plain, limited = (
        arcroute.solve(town(24, capacity=200, **limit), iterations=30_000, threads=1).cost
        for limit in ({}, {"max_distance": 1e7})
    )
    assert limited < 1.01 * plain


def test_a_stop_ends_the_building_of_a_fleets_tables(monkeypatch):
    tables, stop, asked = ShortestPaths.tables, threading.Event(), []

    def stopped_meanwhile(self, stopped, extras):
        asked.append(stopped())
        stop.set()
        asked.append(stopped())
        return tables(self, stopped, extras)

    monkeypatch.setattr(ShortestPaths, "tables", stopped_meanwhile)
    problem = town(40, capacity=400, dumps=(100, 900), max_duration=30_000)
    plan = arcroute.solve(problem, time_limit=600, stop=stop)
    assert (asked, plan.details["steps"]) == ([False, True], 0)
    assert arcroute.check(problem, plan).valid


def test_plans_are_saved_while_vehicles_are_removed(monkeypatch):
    """Where each task has a depot beside it, each route less makes the plan dearer."""
    monkeypatch.setattr(timing, "_SAVING_PERIOD", 0)
    edges = [(0, 1, 1, 1), (1, 2, 50, 0), (2, 3, 1, 1), (3, 4, 50, 0), (4, 5, 1, 1)]
    fleet = Fleet(vehicles=(Vehicle(depots=(0, 2, 4), max_distance=1000),))
    cheap = replace(Problem.from_edges(edges), fleet=fleet)
    problem = replace(cheap, goal=Goal(minimize="vehicles"))
    start = arcroute.solve(cheap, iterations=500, threads=1)
    saved = []
    arcroute.solve(problem, iterations=4000, threads=1, start_from=start, checkpoint=saved.append)
    assert sorted({len(plan.routes) for plan in saved}) == [1, 2, 3]
