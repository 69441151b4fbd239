"""FIT, the format of Garmin's devices and of most others for sport.

This decodes only times and positions. fitdecode decodes every field, and took 2.7 s for a ride of
10,677 fixes that takes 0.03 s here: four minutes for a million. The tests compare the two.
"""

import struct
from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.traces.fixes import Fixes, Reading, timed

_FILE_ID, _RECORD, _ACTIVITY = 0, 20, 34
_TIMESTAMP, _COURSE = 253, 6
_FIELDS = {_FILE_ID: {0: "B"}, _RECORD: {0: "i", 1: "i"}, _ACTIVITY: {5: "I"}}
"""The type of a file; latitude and longitude; the local time."""
_NO_TIME, _NO_POSITION = 0xFFFFFFFF, 0x7FFFFFFF
_EPOCH = 631_065_600
_FIRST_DATE = 0x10000000
"""A smaller time counts from when the device was switched on."""


class _Layout(NamedTuple):
    message: int
    shape: struct.Struct
    time: int | None
    """Where each stands among the values that `shape` unpacks."""
    first: int | None
    second: int | None


@dataclass
class _Content:
    values: "array[int]" = field(default_factory=lambda: array("q"))
    """The longitude, the latitude and the time of each record."""
    is_course: bool = False
    offset: float = np.nan


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT" and 12 <= head[0] < 32


def read_fit(reading: Reading) -> list[Fixes]:
    """Files may be chained, each after the checksum of the last."""
    data, start, found = reading.path.read_bytes(), 0, list[Fixes]()
    while is_fit(data[start : start + 12]):
        size = int.from_bytes(data[start + 4 : start + 8], "little")
        # A device writes the size last, so one that died leaves 0.
        end = start + data[start] + size
        is_cut = end > len(data) or (not size and len(data) > end + 2)
        content, stop = _Content(), len(data) if is_cut else end
        reached = _decode(data, start + data[start], stop, content)
        if reached < stop and not is_cut:
            raise InputError(
                f"{reading.place}, byte {reached:,}: is damaged, as no message of FIT begins here. "
                "Copy it from the device again."
            )
        if is_cut:
            if not content.values and not found:
                raise InputError(f"{reading.place}, byte {reached:,}: is cut off before any fix.")
            reading.warnings.append(f"is cut off at byte {reached:,}. What came before was read.")
        elif not _is_intact(data[start : end + 2]):
            reading.warnings.append("has a wrong checksum, so some fixes may be damaged.")
        found += [_fixes(content, reading)] if content.values else []
        start = stop + 2
    if data[start:].strip(b"\0\xff\r\n"):
        reading.warnings.append(f"what follows byte {start:,} is not FIT, and was left out.")
    return found


def _decode(data: bytes, at: int, end: int, content: _Content) -> int:
    """Gives the byte at which the whole messages end."""
    layouts: dict[int, _Layout] = {}
    clock, add = _NO_TIME, content.values.extend
    while at < end:
        header = data[at]
        if header & 0xC0 == 0x40:
            if not (defined := _define(data, at, end)):
                break
            layouts[header & 15], at = defined
            continue
        is_compressed = header & 0x80
        if (layout := layouts.get(header >> 5 & 3 if is_compressed else header & 15)) is None:
            break
        message, shape, time, first, second = layout
        if at + shape.size > end:
            break
        values, now = shape.unpack_from(data, at), _NO_TIME
        at += shape.size
        if time is not None and values[time] != _NO_TIME:
            now = clock = values[time]
        elif is_compressed and clock != _NO_TIME:  # The header has the time's last five bits.
            now = clock = clock + ((header - clock) & 31)
        if first is None:
            continue
        if message == _RECORD and second is not None:
            add((values[second], values[first], now))
        elif message == _FILE_ID:
            content.is_course = values[first] == _COURSE
        elif message == _ACTIVITY and abs(values[first] - now) <= 14 * 3600:
            content.offset = round((values[first] - now) / 900) * 900
    return at


def _define(data: bytes, at: int, end: int) -> tuple[_Layout, int] | None:
    """A definition, and where it ends."""
    if at + 6 > end or data[at + 2] > 1:
        return None
    order, stop = "<>"[data[at + 2]], at + 6 + 3 * data[at + 5]
    (message,) = struct.unpack_from(order + "H", data, at + 3)
    own, codes, places = _FIELDS.get(message, {}), "x", dict[int, int]()
    wanted = {_TIMESTAMP: "I", **own}
    for number, size in zip(data[at + 6 : stop : 3], data[at + 7 : stop : 3], strict=False):
        if number in wanted and number not in places and size == struct.calcsize(wanted[number]):
            places[number] = len(places)
            codes += wanted[number]
        else:
            codes += f"{size}x"
    if data[at] & 0x20:  # Fields of developers follow.
        start, stop = stop + 1, stop + 1 + 3 * sum(data[stop : stop + 1])
        codes += f"{sum(data[start + 1 : stop : 3])}x"
    first, second = [*map(places.get, own), None, None][:2]
    layout = _Layout(message, struct.Struct(order + codes), places.get(_TIMESTAMP), first, second)
    return (layout, stop) if stop <= end else None


def _is_intact(data: bytes) -> bool:
    """Whether the polynomial of CRC-16/ARC, (x + 1)(x^15 + x + 1), divides the bits.

    The second factor's powers of two have three terms too, so each step folds away half the bits.
    """
    bits = int.from_bytes(data, "little")
    is_even = bits.bit_count() % 2 == 0
    while bits.bit_length() > 15:
        power = 1 << ((bits.bit_length() - 1) // 15).bit_length() - 1
        low = bits & (1 << 14 * power) - 1
        bits = bits >> 14 * power ^ low ^ low << power
    return is_even and not bits


def _fixes(content: _Content, reading: Reading) -> Fixes:
    values = np.array(content.values).reshape(-1, 3)
    points, clocks = values[:, :2] * (180 / 2**31), values[:, 2]
    points[(values[:, :2] == _NO_POSITION).any(axis=1)] = np.nan
    if content.is_course:
        reading.lookalike = "is a course"
    if content.is_course or reading.options.time_column == "none":
        return Fixes(points)
    times = np.where((clocks >= _FIRST_DATE) & (clocks < _NO_TIME), clocks + _EPOCH, np.nan)
    fixes, lost = timed(Fixes(points, times, offsets=np.full(len(times), content.offset)), reading)
    if len(lost):
        reading.warnings.append(f"{len(lost):,} of its fixes have no time, and were left out.")
    return fixes
