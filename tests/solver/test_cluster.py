"""Solves and batches on a real cluster of worker processes on loopback."""

import csv
import os
import signal
import sys
import threading

import distributed
import oracle
import pytest
from conftest import ROOT
from samples import SPANISH

import arcroute
from arcroute import InputError, Problem
from arcroute.solver.search import dispatcher
from arcroute.solver.search.kernel import cluster

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


@pytest.fixture
def local():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as local:
        yield local


@pytest.fixture
def nothing_runs_here(monkeypatch):
    monkeypatch.setattr(
        dispatcher, "anneal", lambda *_: pytest.fail("an annealing ran outside the cluster")
    )


def grid(side):
    return Problem.from_edges(oracle.grid_edges(side), depot=0, capacity=150)


def kill_a_busy_worker(local, killed, done):
    while not done.wait(0.01):
        for worker in list(local.workers.values()):
            state = local.scheduler.workers.get(worker.worker_address)
            if state and state.processing:
                os.kill(worker.pid, signal.SIGKILL)
                killed.append(worker.pid)
                return


@pytest.fixture
def killed(local):
    killed, done = [], threading.Event()
    killer = threading.Thread(target=kill_a_busy_worker, args=(local, killed, done))
    killer.start()
    yield killed
    done.set()
    killer.join()


def test_the_clock_and_the_calendar_give_the_same_plan_on_a_cluster(local, request):
    problem, settings = arcroute.read(ROOT / "examples" / "week.toml"), {"iterations": 3000}
    here = arcroute.solve(problem, **settings, threads=2)
    request.getfixturevalue("nothing_runs_here")
    there = arcroute.solve(problem, **settings, threads=2, scheduler=local.scheduler_address)
    assert [(r.day, r.walk) for r in there.routes] == [(r.day, r.walk) for r in here.routes]


def test_a_killed_worker_loses_nothing(local, killed, request):
    problem, settings = grid(6), {"iterations": 80_000, "seed": 3, "threads": 2}
    here = arcroute.solve(problem, **settings)
    request.getfixturevalue("nothing_runs_here")
    there = arcroute.solve(problem, **settings, scheduler=local.scheduler_address)
    assert killed
    assert there.details["steps"] >= 80_000
    assert [route.walk for route in there.routes] == [route.walk for route in here.routes]


def test_regions_and_fleets(local, nothing_runs_here, run):
    problem = grid(40)
    plan = arcroute.solve(problem, iterations=60_000, scheduler=local.scheduler_address)
    assert plan.cost < 0.99 * arcroute.solve(problem, method="paper").cost
    job = ROOT / "examples" / "waste.toml"
    flags = "--iterations", 3000, "--time-limit", 600, "--scheduler", local.scheduler_address
    assert run("solve", job, *flags).status == 0


@pytest.mark.parametrize("what", ["workers", "scheduler"])
def test_the_search_goes_on_here_once_the_cluster_is_lost(local, monkeypatch, what):
    monkeypatch.setattr(cluster, "_DESERTED", 0.5)
    monkeypatch.setattr(cluster, "_CONNECTING", 2)
    lose = iter([lambda: local.scale(0) if what == "workers" else local.close()])
    problem = grid(40)
    plan = arcroute.solve(
        problem,
        iterations=60_000,
        scheduler=local.scheduler_address,
        progress=lambda _: next(lose, lambda: None)(),
    )
    assert plan.cost < 0.99 * arcroute.solve(problem, method="paper").cost


def test_a_batch_survives_a_killed_worker(local, killed, run, save, tmp_path):
    scenarios = save("".join(f"[q{q}]\ncapacity = {q}\n" for q in range(20, 26)), "cases.toml")
    table = tmp_path / "table.csv"
    flags = "--scenarios", scenarios, "--iterations", 2000, "--scheduler", local.scheduler_address
    assert run("batch", save(SPANISH), "-o", table, *flags).status == 0
    assert killed
    with table.open(encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["solved"] * 6


def test_what_is_missing_is_named(local, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING", 0.3)
    address = local.scheduler_address
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with pytest.raises(InputError, match=r"needs workers with arcroute 0\.0\.1: they have"):
        arcroute.solve(grid(3), scheduler=address)
    local.close()
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        arcroute.solve(grid(3), scheduler=address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .*\[cluster\]"):
        arcroute.solve(grid(3), scheduler=address)
