"""Work on a Dask cluster. All that is sent is plain data, so a lost worker's share is run again."""

import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, Self, TypeVar, cast

import numpy as np

from arcroute import __version__
from arcroute.errors import ClusterWarning, InputError, PlanError
from arcroute.solver.search.kernel.annealing import Annealing, Outcome, anneal
from arcroute.solver.search.kernel.arguments import KernelInput

Result = TypeVar("Result")

_PATIENCE, _CONNECTING, _DESERTED = 0.2, 10, 5
"""Seconds between two looks at a result, to wait for the scheduler, and to wait for a worker."""
_JOURNEY = 0.3
"""An annealing ends this many seconds early, to be back in time."""


class CrashError(Exception):
    """One piece of work failed on the cluster, which is still of use for the others."""


class Cluster:
    """A connection to a scheduler, as a context manager. `threads` counts those of its workers."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Run pip install "dask[distributed]", or, in a clone of '
                'arcroute, pip install ".[cluster]".'
            ) from None
        self._dask, self.is_lost = distributed, False
        try:
            self._client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{address}: no Dask scheduler answers: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_CONNECTING)
            versions = set(self._client.run(_version).values())
            if versions != {__version__}:
                raise ImportError(f"they have {', '.join(sorted(versions))}")
        except (OSError, ImportError) as error:
            self._client.close()
            raise InputError(
                f"{address}: the scheduler needs workers with arcroute {__version__}: {error}"
            ) from None
        self.threads: int = sum(self._client.nthreads().values())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def call(
        self, stopped: Callable[[], bool], function: Callable[..., Result], *arguments: Any
    ) -> Result | None:
        """None if `stopped` first, or if the cluster is lost. May raise `CrashError`."""
        dask = self._dask
        try:
            if not self.is_lost:
                future = self._client.submit(function, *arguments, pure=False)
                return cast(Result | None, self._awaited(future, stopped))
        except (OSError, CancelledError, dask.client.ClosedClientError):
            self.is_lost = True
        return None

    def anneal(
        self, given: KernelInput, annealing: Annealing, stopped: Callable[[], bool]
    ) -> Outcome | None:
        """None if the caller is to run it."""
        if annealing.pace.seconds <= _JOURNEY:
            return None
        annealing = replace(
            annealing, pace=replace(annealing.pace, seconds=annealing.pace.seconds - _JOURNEY)
        )
        try:
            outcome = self.call(stopped, _anneal, _with_table(given, narrow=True), annealing)
        except CrashError as crash:
            _warn(f"A part of the search {crash}, so it was run here. The cluster is still in use.")
            return None
        if self.is_lost:
            _warn("The cluster was lost, so the search goes on here.")
        return outcome

    def _awaited(self, future: Any, stopped: Callable[[], bool]) -> Any:
        # Dask's own `result(timeout)` can raise UnboundLocalError on a busy machine.
        looked, done = time.monotonic(), threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not stopped() and not self.is_lost:
            if done.wait(_PATIENCE) or future.done():
                return self._result(future)
            if time.monotonic() - looked > _DESERTED:
                looked = time.monotonic()
                self._client.wait_for_workers(1, timeout=_DESERTED)
        return None

    def _result(self, future: Any) -> Any:
        error = future.exception() if future.status == "error" else None
        if isinstance(error, self._dask.KilledWorker):  # Dask has tried it on several by now.
            raise CrashError("crashed its workers on the cluster")
        if error and not isinstance(error, InputError | PlanError):
            raise CrashError(f"failed on the cluster with {repr(error)[:200]}")
        return future.result()


def _warn(text: str) -> None:
    warnings.warn(text, ClusterWarning, stacklevel=1)


def _version() -> str:
    return __version__


def _anneal(given: KernelInput, annealing: Annealing) -> Outcome:
    return anneal(_with_table(given, narrow=False), annealing)


def _with_table(given: KernelInput, narrow: bool) -> KernelInput:
    """The table is most of a message, and seldom needs its 64 bits."""
    table = given.tasks.table
    kind = np.min_scalar_type(table.max()) if narrow else np.int64
    return replace(given, tasks=replace(given.tasks, table=table.astype(kind)))
