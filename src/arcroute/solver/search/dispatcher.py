"""Keeps the threads, or a cluster's workers, busy with annealings."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import dataclass, field, replace
from typing import Generic, Self, TypeVar

from arcroute.solver.instance.solution import Score
from arcroute.solver.search.context import Context
from arcroute.solver.search.kernel.annealing import Annealing, Outcome, Pace, anneal
from arcroute.solver.search.subproblems.subproblem import Subproblem

Tag = TypeVar("Tag")

_PATIENCE = 0.05
"""Seconds between two signs of life."""


@dataclass
class Assignment(Generic[Tag]):
    tag: Tag
    subproblem: Subproblem
    future: "futures.Future[Outcome]" = field(init=False)
    outcome: Outcome | None = None
    """The best so far, if the dispatcher follows it."""


class Dispatcher(Generic[Tag]):
    """Under a limit on steps, annealings come back in the order sent, so that a run repeats."""

    def __init__(self, context: Context, follows: bool = False) -> None:
        self._context, self._follows = context, follows
        self.repeatable, self._ended = math.isfinite(context.budget.steps), threading.Event()
        self._began, self._allotted, self._taken = time.monotonic(), 0.0, 0
        self._pace = self.pace(math.inf)
        self.runs: list[Assignment[Tag]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        futures.wait([run.future for run in self.runs])

    @property
    def steps(self) -> int:
        """Of the annealings that came back, for each thread."""
        return self._taken // self._context.workers.threads

    @property
    def share(self) -> float:
        """Of the budget that is spent or promised."""
        steps = self._allotted / self._context.workers.threads if self.repeatable else 0
        return self._pace.share(steps, time.monotonic() - self._began)

    @property
    def has_room(self) -> bool:
        is_open = self.share < 1 and not self._context.budget.over()
        return is_open and len(self.runs) < self._context.workers.threads

    def pace(self, steps: float) -> Pace:
        """For so many steps, within what is left of the budget."""
        budget = self._context.budget
        left = (
            budget.steps * self._context.workers.threads - self._allotted
            if self.repeatable
            else steps
        )
        return Pace(min(steps, budget.steps, left), budget.seconds, self.repeatable)

    def send(self, tag: Tag, subproblem: Subproblem, annealing: Annealing) -> None:
        run = Assignment(tag, subproblem)
        self._allotted += annealing.pace.steps
        run.future = self._context.workers.pool.submit(self._work, run, annealing)
        self.runs.append(run)

    def finished(self) -> Iterator[tuple[Assignment[Tag], Outcome]]:
        """Waits a moment for an annealing to come back."""
        awaited = self.runs[:1] if self.repeatable else list(self.runs)
        futures.wait([run.future for run in awaited], _PATIENCE, futures.FIRST_COMPLETED)
        for run in awaited:
            if run.future.done():
                self.runs.remove(run)
                self._taken += (outcome := run.future.result()).steps
                yield run, outcome

    def _work(self, run: Assignment[Tag], annealing: Annealing) -> Outcome:
        context, given = self._context, run.subproblem.given()

        def in_time() -> Annealing:
            seconds = min(annealing.pace.seconds, context.budget.seconds)
            return replace(annealing, pace=replace(annealing.pace, seconds=seconds))

        def stopped() -> bool:
            return self._ended.is_set() or context.budget.over()

        def observe(score: Score, outcome: Callable[[], Outcome]) -> bool:
            if self._follows and (run.outcome is None or score < run.outcome.best_score):
                run.outcome = outcome()
            return stopped()

        cluster = context.workers.cluster
        found = cluster.anneal(given, in_time(), stopped) if cluster else None
        return found or anneal(given, in_time(), observe)
