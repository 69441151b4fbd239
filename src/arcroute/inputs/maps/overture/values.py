"""Nested values, from lists, arrays or JSON text. One of another shape raises a built-in error."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from arcroute.inputs.text.table import spell

_HEADINGS = {None: None, "forward": True, "backward": False}
_UNITS = {"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "cm": 0.01, "m": 1, "km": 1e3}
_UNITS |= {"oz": 2.8349523125e-5, "lb": 4.5359237e-4, "st": 0.90718474, "lt": 1.0160469088}
_UNITS |= {"g": 1e-6, "kg": 1e-3, "t": 1}
_ACCESS = {"allowed": "yes", "designated": "designated", "denied": "no"}


class Size(NamedTuple):
    dimension: str
    comparison: str
    value: float
    """In metres or tonnes."""


class Rule(NamedTuple):
    """A value, and where, when and for whom it holds."""

    value: Any
    start: float = 0.0
    end: float = 1.0
    forward: bool | None = None
    modes: tuple[str, ...] = ()
    users: tuple[str, ...] = ()
    """Purposes and statuses."""
    sizes: tuple[Size, ...] = ()
    is_timed: bool = False


class Ban(NamedTuple):
    steps: tuple[tuple[str, str], ...]
    """Each is a connector, and the segment that is entered there."""
    ends_forward: bool | None


def is_null(value: Any) -> bool:
    is_nested = hasattr(value, "__len__") and not isinstance(value, str)
    return not is_nested and not spell(value)


def decoded(cell: Any) -> Any:
    value = json.loads(cell) if isinstance(cell, str) else cell
    return () if value is None else value


def _present(record: Any) -> dict[str, Any]:
    if record is None:
        return {}
    return {k: v for k, v in record.items() if v is not None and not is_null(v)}


def words(values: Any) -> tuple[str, ...]:
    return (
        () if values is None else (values,) if isinstance(values, str) else tuple(map(str, values))
    )


def read_rules(items: Any, value_of: Callable[[Any], Any]) -> list[Rule]:
    rules = []
    for item in (_present(item) for item in items if item is not None):
        if not (value := value_of(item)):
            continue
        when, between = _present(item.get("when")), item.get("between", ())
        start, end = sorted(map(_share, between)) if len(between) else (0.0, 1.0)
        users = words(when.get("using")) + words(when.get("recognized"))
        sizes = tuple(_size(_present(size)) for size in when.get("vehicle", ()))
        forward, modes = _HEADINGS[when.get("heading")], words(when.get("mode"))
        is_timed = when.get("during", "24/7") != "24/7"
        rules.append(Rule(value, start, end, forward, modes, users, sizes, is_timed))
    return rules


def _share(value: Any) -> float:
    if not -1e-6 <= (share := float(value)) <= 1 + 1e-6:
        raise ValueError(share)
    return min(max(share, 0), 1)


def _size(item: Mapping[str, Any]) -> Size:
    if not 0 <= (value := float(item["value"]) * _UNITS[item.get("unit", "m")]) < math.inf:
        raise ValueError(value)
    return Size(str(item["dimension"]), str(item["comparison"]), value)


def connector(item: Any) -> tuple[str, float | None]:
    if isinstance(item, str):
        return item, None
    return str(item["connector_id"]), None if is_null(item.get("at")) else _share(item["at"])


def text(item: Mapping[str, Any], key: str = "value") -> str:
    return spell(item.get(key))


def names(record: Any) -> list[Rule]:
    given = _present(record or None)
    primary = [Rule(text(given, "primary"))] if "primary" in given else []
    return primary + read_rules(given.get("rules", ()), local_name)


def local_name(item: Mapping[str, Any]) -> str:
    """That of a part of the segment, for which the primary name may be wrong."""
    is_local = item.get("variant") == "common" and not item.keys() & {"language", "side"}
    return text(item) if is_local and len(item.get("between", ())) else ""


def speed(item: Mapping[str, Any]) -> str:
    if "value" not in (limit := _present(item.get("max_speed"))):
        return ""
    return f"{float(limit['value']):g}" + {"km/h": "", "mph": " mph"}[limit.get("unit", "km/h")]


def ban(item: Mapping[str, Any]) -> Ban | None:
    steps = tuple((str(s["connector_id"]), str(s["segment_id"])) for s in item["sequence"])
    return Ban(steps, _HEADINGS[item.get("final_heading")]) if steps else None


def access(item: Mapping[str, Any]) -> str:
    return _ACCESS[item["access_type"]]
