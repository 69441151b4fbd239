"""Long work, which runs beside the page and can be stopped."""

import math
import threading
from collections.abc import Callable
from typing import Any

from arcroute.app.messages import explain
from arcroute.app.views import Layer
from arcroute.solver.settings import Progress

_MOST_MOMENTS = 120


class Activity:
    def __init__(self, kind: str, words: str, work: Callable[["Activity"], None]) -> None:
        self.kind, self.words, self.stop = kind, words, threading.Event()
        self.routes: Layer | None = None
        """Of the best plan so far."""
        self.failure = ""
        self._moments: list[Progress] = []
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)

    def start(self) -> "Activity":
        self._thread.start()
        return self

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def finish(self, seconds: float) -> None:
        self.stop.set()
        if self.is_running:
            self._thread.join(seconds)

    def say(self, words: str) -> None:
        self.words = words

    def report(self, now: Progress) -> None:
        moments = self._moments
        is_close = len(moments) > 1 and now.seconds - moments[-2].seconds < now.seconds / 40
        moments = [*moments[: len(moments) - is_close], now]
        self._moments = moments[::-2][::-1] if len(moments) > _MOST_MOMENTS else moments

    def describe(self) -> dict[str, Any]:
        moments = [
            [
                own.seconds,
                *(
                    v if v is not None and math.isfinite(v) else None
                    for v in (own.cost, own.lower_bound, own.gap)
                ),
            ]
            for own in self._moments
        ]
        return {
            "kind": self.kind,
            "words": self.words,
            "moments": moments,
            "stopping": self.stop.is_set(),
        }

    def _run(self, work: Callable[["Activity"], None]) -> None:
        try:
            work(self)
        except Exception as error:  # Whatever went wrong, the page must go on.
            self.failure = explain(error)
