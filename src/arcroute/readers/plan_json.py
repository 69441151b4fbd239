"""Saved plans. Only their form is validated here; `check` judges what they say."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import NONE, ints, objects
from arcroute.model.plan import FORMAT, FORMAT_VERSION, Plan, Route, Unserved


@dataclass(frozen=True)
class _Kind:
    words: str
    types: tuple[type, ...]
    low: float = -1e300
    high: float = 1e300

    def holds(self, value: object) -> bool:
        if type(value) not in self.types:
            return False
        return not isinstance(value, int | float) or self.low <= value <= self.high


_NUMBER = _Kind("a finite number", (int, float))
_INDEX = _Kind("a whole number from 1", (int,), 1, 2**62)
_NODE = _Kind("a node's id", (int, float, str), -math.inf, math.inf)
_TEXT = _Kind("text", (str,))
_FLAG = _Kind("true or false", (bool,))
_LIST = _Kind("a list", (list,))
_OBJECT = _Kind("an object", (dict,))
_NEEDED = object()


@dataclass(frozen=True)
class _Record:
    """A JSON object, and where it stands in the file."""

    data: Any
    place: str

    def get(self, key: str, kind: _Kind, default: Any = _NEEDED) -> Any:
        if not isinstance(self.data, dict):
            raise InputError(f"{self.place}: expected an object.")
        value = self.data.get(key)
        if value is None and default is not _NEEDED:
            return default
        if kind is _INDEX and isinstance(value, float) and value.is_integer():
            value = int(value)
        if not kind.holds(value):
            raise InputError(f'{self.place}: "{key}" must be {kind.words}.')
        return value

    def records(self, key: str, word: str, default: Any = _NEEDED) -> list["_Record"]:
        items = enumerate(self.get(key, _LIST, default), start=1)
        return [_Record(item, f"{self.place}, {word} {position}") for position, item in items]

    def costs(self) -> dict[str, Any]:
        return {key: self.get(key, _NUMBER) for key in ("cost", "service_cost", "deadhead_cost")}


def parse(text: str, source: str) -> Plan:
    plan = _Record(_load(text, source), source)
    if not isinstance(plan.data, dict) or plan.data.get("format") != FORMAT:
        raise InputError(f"{source}: is not an arcroute plan. Save one with -o plan.json.")
    if (version := plan.get("version", _INDEX)) > FORMAT_VERSION:
        raise InputError(
            f"{source}: is a plan of version {version}, and this arcroute reads up to version "
            f"{FORMAT_VERSION}. Upgrade arcroute."
        )
    return Plan(
        routes=tuple(map(_route, plan.records("routes", "route"))),
        **plan.costs(),
        unserved=tuple(map(_unserved, plan.records("unserved", "unserved task", []))),
        lower_bound=plan.get("lower_bound", _NUMBER, None),
        guarantee=plan.get("guarantee", _NUMBER, None),
        optimal=plan.get("optimal", _FLAG, False),
        method=plan.get("method", _TEXT, ""),
        seconds=plan.get("seconds", _NUMBER, 0.0),
        details=plan.get("details", _OBJECT, {}),
        name=plan.get("name", _TEXT, ""),
        depot=plan.get("depot", _NODE),
        options=plan.get("options", _OBJECT, {}),
    )


def _load(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: is not JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: is nested too deeply, or holds too long a number.") from None


def _route(route: _Record) -> Route:
    steps = route.records("walk", "step")
    return Route(
        links=ints([step.get("link", _INDEX, NONE + 1) - 1 for step in steps]),
        starts=objects(step.get("from", _NODE) for step in steps),
        ends=objects(step.get("to", _NODE) for step in steps),
        costs=np.array([step.get("cost", _NUMBER) for step in steps], dtype=float),
        served=ints([step.get("task", _INDEX, NONE + 1) - 1 for step in steps]),
        load=route.get("load", _NUMBER),
        **route.costs(),
    )


def _unserved(task: _Record) -> Unserved:
    return Unserved(
        task.get("task", _INDEX) - 1,
        task.get("from", _NODE),
        task.get("to", _NODE),
        task.get("reason", _TEXT),
    )
