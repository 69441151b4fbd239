"""The options that turn a file into a problem: one list for the API, the flags and saved plans."""

import difflib
import math
import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from arcroute.errors import InputError


def _positive(value: Any) -> float:
    if isinstance(value, bool) or not float(value) > 0:
        raise ValueError
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError
    return str(value)


def _node(value: Any) -> str:
    return str(value) if isinstance(value, numbers.Real) else _text(value)


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError
    return bool(value)


def _option(
    metavar: str | None,
    summary: str,
    convert: Callable[[Any], Any] = _text,
    expected: str = "text",
    default: Any = None,
) -> Any:
    about = {"metavar": metavar, "summary": summary, "convert": convert, "expected": expected}
    return field(default=default, metadata=about)


def _choice(choices: tuple[str, ...], summary: str) -> Any:
    return _option(
        "|".join(choices),
        summary,
        lambda value: choices[choices.index(value)],
        "one of " + ", ".join(choices),
    )


def _switch(summary: str) -> Any:
    return _option(None, summary, _flag, "true or false", default=False)


@dataclass(frozen=True, kw_only=True)
class Options:
    """`unit_demand` here is `--unit-demand` on the command line. None means not given."""

    capacity: float | None = _option(
        "Q|inf", "what a vehicle holds, in place of the file's", _positive, "above zero, or inf"
    )
    depot: str | None = _option("NODE", "where routes start and end", _node, "a node's id")
    unit_demand: bool = _switch("make every demand 1, so that the capacity counts tasks")
    from_column: str | None = _option("NAME", "a table's column of first nodes")
    to_column: str | None = _option("NAME", "a table's column of second nodes")
    cost_column: str | None = _option("NAME", "a table's column of costs or lengths")
    demand_column: str | None = _option("NAME", "a table's column of demands")
    required_column: str | None = _option("NAME", "a table's column that says which rows to serve")
    decimal: str | None = _choice(("point", "comma"), "the decimal mark, where a table is unclear")
    encoding: str | None = _option("NAME", "the encoding of a text file that is not Unicode")

    @staticmethod
    def parse(values: Mapping[str, Any]) -> "Options":
        """Options from typed values or their spellings, refusing unknown names and bad values."""
        known = {option.name: option.metadata for option in fields(Options)}
        parsed = {}
        for name, value in values.items():
            if name not in known:
                near = difflib.get_close_matches(name, known, n=1)
                advice = f' Did you mean "{near[0]}"?' if near else ""
                raise InputError(f'"{name}" is not an option.{advice}')
            if value is not None:
                try:
                    parsed[name] = known[name]["convert"](value)
                except (TypeError, ValueError, OverflowError):
                    expected = known[name]["expected"]
                    raise InputError(f'{flag(name)} must be {expected}, not "{value}".') from None
        return Options(**parsed)

    def given(self) -> dict[str, Any]:
        """The options that were set, as JSON can hold them."""
        values = ((o.name, getattr(self, o.name), o.default) for o in fields(self))
        return {
            name: "inf" if value == math.inf else value
            for name, value, default in values
            if value != default
        }


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
