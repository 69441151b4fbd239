"""Where a batch's problems are solved: in processes here, or on a cluster."""

import multiprocessing.connection
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.solver.search.kernel.cluster import Cluster, CrashError
from arcroute.solver.settings import cores
from arcroute.solver.solve import solve

_PATIENCE = 0.2

Say: TypeAlias = Callable[[str], object]


class Runner(NamedTuple):
    solve: Callable[[Problem, dict[str, Any], Say], Plan | None]
    """None if the batch was stopped first."""
    width: int


@contextmanager
def on_cluster(address: str, stop: threading.Event) -> Iterator[Runner]:
    def run(problem: Problem, settings: dict[str, Any], say: Say) -> Plan | None:
        # An edited layer is read during the solve, and workers have no files.
        if not isinstance(settings.get("start_from"), str | os.PathLike):
            try:
                plan = cluster.call(stop.is_set, _solve, problem, settings)
            except CrashError as crash:
                say(f"It {crash}, so it was run here.")
            else:
                if plan is None and cluster.is_lost:
                    raise ConnectionError("The cluster was lost.")
                return plan
        return queue.submit(here.solve, problem, settings, say).result()

    with (
        Cluster(address) as cluster,
        in_processes(cores(), stop) as here,
        ThreadPoolExecutor(here.width) as queue,  # The cluster may be far wider than this machine.
    ):
        yield Runner(run, cluster.threads)


@contextmanager
def in_processes(count: int, stop: threading.Event) -> Iterator[Runner]:
    """Each thread that calls it gets a process of its own, so that a crash costs one case."""
    spawn, own = multiprocessing.get_context("spawn"), threading.local()
    pools: list[ProcessPoolExecutor] = []
    ending, ended = spawn.Pipe(duplex=False)

    def run(problem: Problem, settings: dict[str, Any], _: Say) -> Plan | None:
        if stop.is_set():
            return None
        if (pool := vars(own).pop("pool", None)) is None:
            pools.append(pool := ProcessPoolExecutor(1, spawn, _prepare, (ending,)))
        future: Future[Plan] = pool.submit(_solve, problem, settings)
        while not wait([future], _PATIENCE).done and not stop.is_set():
            pass
        if stop.is_set() and (not future.done() or future.exception()):
            return None
        if not isinstance(future.exception(), BrokenExecutor):
            own.pool = pool
        return future.result()

    try:
        yield Runner(run, count)
    finally:
        ended.close()
        for pool in pools:
            pool.shutdown()


def _solve(problem: Problem, settings: dict[str, Any]) -> Plan:
    return solve(problem, **settings)


def _prepare(ending: Any) -> None:
    """A worker ends once the batch has closed the pipe or died, and not at Ctrl-C."""

    def end() -> None:
        multiprocessing.connection.wait([ending])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end, daemon=True).start()
