"""Saved plans. Only their form is validated here; `check` judges what they say."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import NONE, ints, objects
from arcroute.model.atlas import Atlas
from arcroute.model.plan import FORMAT, FORMAT_VERSION, Completion, Plan, Route, Unserved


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
        priorities=tuple(map(_completion, plan.records("priorities", "priority", []))),
        fits_sol=plan.get("fits_sol", _FLAG, True),
        lower_bound=plan.get("lower_bound", _NUMBER, None),
        guarantee=plan.get("guarantee", _NUMBER, None),
        optimal=plan.get("optimal", _FLAG, False),
        method=plan.get("method", _TEXT, ""),
        seconds=plan.get("seconds", _NUMBER, 0.0),
        details=plan.get("details", _OBJECT, {}),
        name=plan.get("name", _TEXT, ""),
        depot=plan.get("depot", _NODE),
        options=plan.get("options", _OBJECT, {}),
        atlas=_atlas(_Record(plan.data["map"], f"{source}, map")) if "map" in plan.data else None,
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
        backwards=np.array([step.get("reversed", _FLAG, False) for step in steps], dtype=bool),
        unloads=np.array([step.get("unloads", _FLAG, False) for step in steps], dtype=bool),
        vehicle=route.get("vehicle", _INDEX, 1) - 1,
        label=route.get("label", _TEXT, ""),
        starts=objects(step.get("from", _NODE) for step in steps),
        ends=objects(step.get("to", _NODE) for step in steps),
        costs=np.array([step.get("cost", _NUMBER) for step in steps], dtype=float),
        served=ints([step.get("task", _INDEX, NONE + 1) - 1 for step in steps]),
        load=route.get("load", _NUMBER),
        **route.costs(),
        penalty=route.get("penalty", _NUMBER, 0),
        lengths=_column(steps, "length", _NUMBER),
        times=_column(steps, "time", _NUMBER),
    )


def _unserved(task: _Record) -> Unserved:
    link = task.get("link", _INDEX, None)
    return Unserved(
        task.get("task", _INDEX) - 1,
        task.get("from", _NODE),
        task.get("to", _NODE),
        task.get("reason", _TEXT),
        None if link is None else link - 1,
        task.get("name", _TEXT, ""),
    )


def _completion(priority: _Record) -> Completion:
    times = (priority.get(key, _NUMBER, None) for key in ("deadline", "done"))
    return Completion(
        priority.get("name", _TEXT), next(times), next(times), priority.get("unserved", _NUMBER)
    )


def _column(records: list[_Record], key: str, kind: _Kind) -> Any:
    """The value in each record, or None if the first has none."""
    if not records or records[0].get(key, kind, None) is None:
        return None
    return [record.get(key, kind) for record in records]


def _atlas(about: _Record) -> Atlas:
    streets = about.records("streets", "street")
    links = ints([street.get("link", _INDEX) - 1 for street in streets])
    if np.any(np.diff(links) <= 0):
        raise InputError(f"{about.place}: the streets must be in the order of their links.")
    points = offsets = None
    if lines := _column(streets, "line", _LIST):
        for street, line in zip(streets, lines, strict=True):
            pairs = (
                isinstance(p, list) and len(p) == 2 and all(map(_NUMBER.holds, p)) for p in line
            )
            if len(line) < 2 or not all(pairs):
                raise InputError(f'{street.place}: "line" must be two or more pairs of numbers.')
        points = np.array([point for line in lines for point in line], dtype=float)
        offsets = np.cumsum([0, *map(len, lines)])
    return Atlas(
        links=links,
        names=_column(streets, "name", _TEXT),
        ids=_column(streets, "id", _NODE),
        lengths=_column(streets, "length", _NUMBER),
        points=points,
        offsets=offsets,
        geographic=about.get("geographic", _FLAG, False),
        credit=about.get("credit", _TEXT, ""),
    )
