"""The kinds of option: how each reads its value, and the field that declares it."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import field
from datetime import date, time
from functools import partial
from typing import Any

from arcroute.model.units import Quantity, measure, quantity
from arcroute.options.periods import read_moment
from arcroute.options.schedule.phrases import placed
from arcroute.options.schedule.weekdays import read_week


def text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError
    return str(value)


def file_name(value: Any) -> str:
    if "\0" in (name := text(value)):
        raise ValueError
    return name


def count(value: Any) -> int:
    if isinstance(value, bool) or int(value) != float(value) or not 0 < int(value) <= 10**6:
        raise ValueError
    return int(value)


def _flag(value: Any) -> bool:
    if isinstance(value, str):
        return bool(("no", "yes", "false", "true").index(value.strip().lower()) % 2)
    if value not in (True, False):
        raise ValueError
    return bool(value)


def place(value: Any) -> str:
    """A node's id, or a pair of coordinates. An id of any type is found by its spelling."""
    if isinstance(value, list | tuple):
        return str(tuple(item.item() if hasattr(item, "item") else item for item in value))
    return str(value)


def places(value: Any) -> tuple[str, ...]:
    """A list is several places, unless it is two decimal numbers. A tuple is one."""
    is_point = (
        isinstance(value, list) and len(value) == 2 and any(isinstance(v, float) for v in value)
    )
    return tuple(map(place, value if isinstance(value, list) and not is_point else [value]))


def checked(read: Callable[[str], object]) -> Callable[[Any], str]:
    """Text that is kept as it was written, once `read` has found no fault in it."""

    def convert(value: Any) -> str:
        read(written := text(value))
        return written

    return convert


def days(value: Any) -> str:
    with placed("--days", written := joined(value)):
        read_week(written)
    return written


def joined(value: Any) -> str:
    """A list is its items with commas between."""
    return ",".join(map(text, value)) if isinstance(value, list | tuple) else text(value)


def listed(convert: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda value: tuple(map(convert, value if isinstance(value, list | tuple) else [value]))


def option(
    metavar: str | None,
    summary: str,
    convert: Callable[[Any], Any] = text,
    expected: str = "text",
    default: Any = None,
) -> Any:
    about = {"metavar": metavar, "summary": summary, "convert": convert, "expected": expected}
    return field(default=default, metadata=about)


def choice(choices: tuple[str, ...], summary: str) -> Any:
    expected = "one of " + ", ".join(choices)

    def convert(value: Any) -> str:
        return choices[choices.index(text(value).strip().lower())]

    return option("|".join(choices), summary, convert, expected)


def file(summary: str) -> Any:
    return option("FILE", summary, file_name, "the name of a file")


def amount(metavar: str, summary: str, *units: str) -> Any:
    return option(metavar, summary, quantity(*units, zero=True), "a number from zero")


def auto_or_amount(value: Any) -> Quantity | str:
    return "auto" if str(value).strip().lower() == "auto" else quantity(zero=True)(value)


def limit(metavar: str, summary: str, example: str, *units: str) -> Any:
    return option(
        metavar, summary, quantity(*units, infinite=True), f"above zero, such as {example}, or inf"
    )


def size(metavar: str, example: str, kind: str) -> Any:
    summary = "of the vehicle, to keep it from streets with a lower limit"
    return option(metavar, summary, partial(_size, kind=kind), f"above zero, such as {example}")


def _size(value: Any, kind: str) -> Quantity:
    """As on a road sign, a bare number is in metres or tonnes."""
    if (found := measure(getattr(value, "text", "") or str(value), kind)) is None or found <= 0:
        raise ValueError
    return found


def share(value: Any) -> Quantity:
    if not 0.01 <= (found := quantity()(value)) <= 1:
        raise ValueError
    return found


def name_or_table(value: Any) -> str | dict[str, Any]:
    return dict(value) if isinstance(value, Mapping) else text(value)


def speed(summary: str) -> Any:
    return option("SPEED", summary, quantity("speed"), "above zero, such as 12km/h")


def column(what: str) -> Any:
    return option("NAME", f"the column of {what}")


def switch(summary: str) -> Any:
    return option(None, summary, _flag, "true or false", default=False)


def several(metavar: str, summary: str, convert: Callable[[Any], Any], expected: str) -> Any:
    return option(metavar, f"{summary}; may be repeated", convert, expected, default=())


def numbers(value: Any) -> str:
    """Such as "1-5,9", and perhaps of how many: "1-5,9/12"."""
    written = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    written = written.replace(" ", "").lower() or "none"
    listed = re.sub(r"/\d{1,10}$", "", written).split(",")
    runs = (re.fullmatch(r"([1-9]\d{0,9})(?:-(\d{1,10}))?", run) for run in listed)
    if written != "none" and not all(run and int(run[2] or run[1]) >= int(run[1]) for run in runs):
        raise ValueError
    return written


def moment(summary: str) -> Any:
    def convert(value: Any) -> str:
        return checked(read_moment)(value.isoformat() if isinstance(value, date | time) else value)

    return option("TIME", summary, convert, 'such as 2026-01-05, "2026-01-05 06:00" or 06:00')


def tile_address(value: Any) -> str:
    address = text(value)
    if address.lower() == "none":
        return "none"
    is_address = re.fullmatch(r"https?://[\w.{}:\[\]-]+/[^\s\"'<>]*", address, re.A)
    if not (is_address and all(re.search(rf"{{-?{axis}}}", address) for axis in "zxy")):
        raise ValueError
    if re.search("[{}]", re.sub("{([zxysr]|-y)}", "", address)):  # The page can fill in no other.
        raise ValueError
    return address
