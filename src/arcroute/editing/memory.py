"""What is kept between the edits of one problem, for as long as that lives."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeVar
from weakref import WeakKeyDictionary

from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.solver.graph.paths import Table

_Value = TypeVar("_Value")


@dataclass
class Memory:
    tables: dict[Hashable, Table] = field(default_factory=dict)
    routes: dict[Hashable, Route] = field(default_factory=dict)
    """By vehicle and tasks. A short search may not find a tight route's order again."""
    bounded: Plan | None = None
    """The last plan that had a bound, which a plan with faults cannot carry."""
    proven: tuple[object, ...] = ()
    """The last claims whose certificate was checked."""


_MEMORIES: "WeakKeyDictionary[Problem, Memory]" = WeakKeyDictionary()


def memory_of(problem: Problem) -> Memory:
    return _MEMORIES.setdefault(problem, Memory())


def keep(store: dict[Hashable, _Value], key: Hashable, value: _Value, most: int) -> None:
    """The oldest make way."""
    store.pop(key, None)
    store[key] = value
    for old in list(store)[:-most]:
        store.pop(old, None)
