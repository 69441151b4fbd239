"""Solves and batches on a real cluster of worker processes on loopback."""

import csv
import json
import os
import shutil
import signal
import sys
import threading
from unittest import mock

import distributed
import oracle
import pytest
from conftest import ROOT
from samples import SPANISH

import arcroute
from arcroute import InputError, Problem
from arcroute.batch import runners
from arcroute.errors import ClusterWarning
from arcroute.solver.search import dispatcher
from arcroute.solver.search.kernel import cluster

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")
EXAMPLES = ROOT / "examples"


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


def rows_of(table):
    with table.open(encoding="utf-8-sig") as file:
        return sorted(csv.DictReader(file), key=lambda row: (row["input"], row["scenario"]))


def driven(plan):
    return [(r.vehicle, r.day, r.start, r.duration, r.waiting, r.walk) for r in plan.routes]


def test_each_rule_gives_the_same_plan_on_a_cluster(local, run, save, tmp_path, monkeypatch):
    town = json.loads((EXAMPLES / "town.geojson").read_text("utf-8"))
    for street in town["features"][::9]:
        street["properties"]["maxheight"] = "3"
    for name in "bins.csv", "gritters.csv":
        shutil.copy(EXAMPLES / name, tmp_path)
    save(json.dumps(town), "town.geojson")
    yard = 'network = "town.geojson"\ndepot = "45.0038,-30.0016"\n'
    texts = {
        "week": (EXAMPLES / "week.toml").read_text("utf-8"),  # Windows, a break and dump hours too.
        "sizes": yard + 'capacity = 4000\nvehicles = ["height=4m", "height=2m,fixed_cost=1km"]',
        "districts": yard + "capacity = 4000\ncompact = 1",
        "locks": yard + 'capacity = 4000\nstart_from = "districts.json"\nlock = 1',
        "done": 'done = "gritters.csv"\n' + (EXAMPLES / "gritting.toml").read_text("utf-8"),
    }
    jobs, plans = [save(text, f"{name}.toml") for name, text in texts.items()], []
    flags = "--iterations", 1000, "--threads", 2
    for job in jobs:
        assert run("solve", job, *flags, "-o", job.with_suffix(".json")).status == 0
        plans.append(driven(arcroute.read_plan(job.with_suffix(".json"))))

    flags += "--scheduler", local.scheduler_address
    monkeypatch.setattr(dispatcher, "anneal", lambda *_: pytest.fail("an annealing ran here"))
    for job, plan in zip(jobs, plans, strict=True):
        assert run("solve", job, *flags, "-o", tmp_path / "there.json").status == 0
        assert driven(arcroute.read_plan(tmp_path / "there.json")) == plan, job.stem
    monkeypatch.setattr(runners, "ProcessPoolExecutor", lambda *_: pytest.fail("a case ran here"))
    table = tmp_path / "table.csv"
    assert run("batch", *jobs, *flags, "-o", table, "--plans", tmp_path / "plans").status == 0
    found = {row["input"]: driven(arcroute.read_plan(row["plan"])) for row in rows_of(table)}
    assert found == dict(zip(map(str, jobs), plans, strict=True))


def crashing_once(mark, crash):
    """In place of `Client.submit`. A closure, so that the workers get it by value."""
    submit, sent = distributed.Client.submit, []

    def work(function, *arguments):
        try:
            mark.touch(exist_ok=False)
        except FileExistsError:
            return function(*arguments)
        return crash()

    def instead(client, *arguments, **more):
        sent.append(1)
        return submit(client, work, *arguments, **more)

    return mock.patch.object(distributed.Client, "submit", instead), sent


def test_what_crashes_is_run_here_and_the_cluster_is_kept(local, run, save, tmp_path):
    local.scheduler.allowed_failures = 0  # By default, it would have to kill four workers.
    address = local.scheduler_address
    scenarios = save("".join(f"[q{q}]\ncapacity = {q}\n" for q in (20, 21, 22)), "cases.toml")
    flags = "--scenarios", scenarios, "--iterations", 200, "--scheduler", address
    crashing, _ = crashing_once(tmp_path / "case", lambda: os.stat("/no/such/file"))  # noqa: PTH116
    with crashing:
        result = run("batch", save(SPANISH), "-o", table := tmp_path / "table.csv", *flags)
    assert [row["status"] for row in rows_of(table)] == ["solved"] * 3
    assert sum("so it was run here" in row["message"] for row in rows_of(table)) == 1
    assert result.err.count("It failed on the cluster with FileNotFoundError") == 1

    crashing, sent = crashing_once(tmp_path / "annealing", lambda: os._exit(1))
    with (
        crashing,
        mock.patch.object(dispatcher, "anneal", wraps=dispatcher.anneal) as here,
        pytest.warns(ClusterWarning, match="crashed its workers on the cluster, so it was run"),
    ):
        arcroute.solve(grid(40), iterations=60_000, threads=1, scheduler=address)
    assert here.call_count == 1
    assert len(sent) > 1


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
    job = EXAMPLES / "waste.toml"
    flags = "--iterations", 3000, "--time-limit", 600, "--scheduler", local.scheduler_address
    assert run("solve", job, *flags).status == 0


@pytest.mark.parametrize("what", ["workers", "scheduler"])
def test_the_search_goes_on_here_once_the_cluster_is_lost(local, monkeypatch, what):
    monkeypatch.setattr(cluster, "_DESERTED", 0.5)
    monkeypatch.setattr(cluster, "_CONNECTING", 2)
    lose = iter([lambda: local.scale(0) if what == "workers" else local.close()])
    problem = grid(40)
    with pytest.warns(ClusterWarning, match="The cluster was lost"):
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
    assert [row["status"] for row in rows_of(table)] == ["solved"] * 6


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
