"""The threads of a solve, and the cluster to which they may hand their annealings."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass

from arcroute.solver.search.kernel.cluster import Cluster
from arcroute.solver.settings import cores


@dataclass(frozen=True)
class Workers:
    pool: Executor
    threads: int
    cluster: Cluster | None


@contextmanager
def start_workers(threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    """By default, a thread for each core here, or for each thread of the cluster."""
    with Cluster(scheduler) if scheduler else nullcontext() as cluster:
        threads = threads or (cluster.threads if cluster else cores())
        with ThreadPoolExecutor(threads) as pool:
            yield Workers(pool, threads, cluster)
