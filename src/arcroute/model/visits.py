"""A solution as a `.sol` file gives it: the tasks in order, without the ways between them."""

from dataclasses import dataclass
from typing import NamedTuple


class Visit(NamedTuple):
    """A task or, with None, the depot. The nodes are as the file spells them, if it does."""

    task: int | None
    start: str | None = None
    end: str | None = None


@dataclass(frozen=True)
class VisitRoute:
    visits: tuple[Visit, ...]
    cost: float | None = None
    load: float | None = None


@dataclass(frozen=True)
class VisitPlan:
    routes: tuple[VisitRoute, ...]
    cost: float | None = None
    route_count: float | None = None
