"""A plan: every route's walk, and what is proven about its cost."""

import math
import os
import warnings
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from arcroute.model.amounts import total
from arcroute.model.atlas import Atlas
from arcroute.model.plan.certificate import Certificate
from arcroute.model.plan.route import Route

FORMAT = "arcroute-plan"
FORMAT_VERSION = 2


class Completion(NamedTuple):
    """When the served tasks of a priority are done, in seconds from the start."""

    name: str
    deadline: float | None
    done: float | None
    unserved: int


class Moment(NamedTuple):
    """The best cost, with its penalties, and the best bound at some time during a solve."""

    seconds: float
    cost: float | None
    lower_bound: float | None


DOES_NOT_FIT = "it does not fit the fleet's limits"
"""How the reason begins where a task is within reach, and was dropped."""


class Unserved(NamedTuple):
    task: int
    start: Hashable
    end: Hashable
    reason: str
    link: int | None = None
    name: str = ""

    @property
    def label(self) -> str:
        return self.name or f"{self.start} to {self.end}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """All the routes for a problem. The bound and the guarantee concern the tasks served."""

    routes: tuple[Route, ...]
    cost: float
    service_cost: float
    deadhead_cost: float
    unserved: tuple[Unserved, ...] = ()
    priorities: tuple[Completion, ...] = ()
    first_start: float | None = None
    """The clock time from which the priorities' times count, where routes have a start."""
    days: tuple[str, ...] = ()
    """The names of the working days, where the problem has a calendar."""
    changed_days: int | None = None
    """How many streets lose a day that their residents have now, where those days are known."""
    lower_bound: float | None = None
    """No plan costs less."""
    makespan_bound: float | None = None
    vehicles_bound: int | None = None
    """No plan ends sooner, or has fewer `vehicles`. Each is given where it is the goal, and `gap`
    and `optimal` then refer to it."""
    guarantee: float | None = None
    """The plan is proven to cost at most this many times the optimum."""
    optimal: bool = False
    certificate: Certificate | None = None
    """The proof of the bounds, where they come from cutting planes."""
    history: tuple[Moment, ...] = ()
    method: str = ""
    seconds: float = 0.0
    details: Mapping[str, Any] = field(default_factory=dict)
    """The method's own figures, such as the costs of the paper's tours."""
    load_kind: str = ""
    """As in `Problem`."""
    name: str = ""
    depot: Hashable = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options of `read` that built the problem."""
    fits_sol: bool = True
    """Whether the order of each route's tasks says all there is to say, as in a `.sol` file."""
    atlas: Atlas | None = None
    """The streets, so that a saved plan can be drawn without its input."""
    version: int = FORMAT_VERSION
    """Of the file that it came from. Links are numbered as that version's release read them."""

    def __repr__(self) -> str:
        return f"Plan(cost={self.cost}, routes={len(self.routes)}, lower_bound={self.lower_bound})"

    @property
    def gap(self) -> float | None:
        if self.makespan_bound is not None:
            return relative_gap(self.makespan or 0, self.makespan_bound)
        if self.vehicles_bound is not None:
            return relative_gap(self.vehicles, self.vehicles_bound)
        return relative_gap(self.cost, self.lower_bound)

    @property
    def has_clock(self) -> bool:
        """Whether its times are shown as times of day."""
        return any(route.start is not None for route in self.routes)

    @property
    def vehicles(self) -> int:
        """The routes on the busiest day."""
        return max(Counter(route.day for route in self.routes).values(), default=0)

    @property
    def waiting(self) -> float:
        """In seconds, of all the routes together."""
        return total(np.array([route.waiting for route in self.routes]))

    @property
    def penalty(self) -> float:
        return total(np.array([route.penalty for route in self.routes]))

    @property
    def distance(self) -> float | None:
        return _sum([route.distance for route in self.routes])

    @property
    def duration(self) -> float | None:
        """Of all the routes together."""
        return _sum([route.duration for route in self.routes])

    @property
    def makespan(self) -> float | None:
        """The duration of the longest route."""
        return None if self.duration is None else max(route.duration or 0 for route in self.routes)

    def summary(self) -> dict[str, Any]:
        """What `arcroute solve --json` prints."""
        return {
            "cost": self.cost,
            "service_cost": self.service_cost,
            "deadhead_cost": self.deadhead_cost,
            "penalty": self.penalty,
            "distance": self.distance,
            "duration": self.duration,
            "makespan": self.makespan,
            "priorities": [done._asdict() for done in self.priorities],
            "waiting": self.waiting,
            "routes": len(self.routes),
            "vehicles": self.vehicles,
            "changed_days": self.changed_days,
            "tasks": sum(len(route.tasks) for route in self.routes) + len(self.unserved),
            "unserved": len(self.unserved),
            "lower_bound": self.lower_bound,
            "makespan_bound": self.makespan_bound,
            "vehicles_bound": self.vehicles_bound,
            "gap": self.gap,
            "guarantee": self.guarantee,
            "optimal": self.optimal,
            "seconds": round(self.seconds, 3),
            "method": self.method,
            "details": dict(self.details),
        }

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        gpx_legs: bool = False,
        units: str | None = None,
        paper: str | None = None,
        tiles: str | None = None,
        max_cues: int | None = None,
    ) -> list[Path]:
        """Write the plan atomically, in the format that the suffix names, and return its files.

        With `gpx_legs`, a GPX file has short tracks that never meet themselves. The other four
        override the options of those names with which the problem was read.
        """
        # A convenience: the model itself knows no format.
        from arcroute.outputs.files import stale_warning, write

        written = write(
            self, path, gpx_legs=gpx_legs, units=units, paper=paper, tiles=tiles, max_cues=max_cues
        )
        if stale := stale_warning(Path(path), written):
            warnings.warn(stale, stacklevel=2)
        return written


def _sum(values: list[float | None]) -> float | None:
    return None if None in values or not values else total(np.array(values))


def relative_gap(cost: float, lower_bound: float | None) -> float | None:
    """(cost − lower_bound) / lower_bound, where that has a value."""
    if cost == lower_bound:
        return 0.0
    if not lower_bound or abs(lower_bound) * 1e100 < abs(cost) < math.inf:
        return None
    return (cost - lower_bound) / lower_bound
