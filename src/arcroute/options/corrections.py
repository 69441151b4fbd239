"""The words of `--correct`, such as "close 43.7384,7.4246"."""

import re
from typing import NamedTuple

from arcroute.errors import InputError
from arcroute.options.schedule.phrases import placed

ACTIONS = "close", "open", "serve", "skip", "two-way", "one-way"
_NUMBER = r"([+-]?(?:\d{1,15}(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)"
_POINT = re.compile(rf"{_NUMBER} ?, ?{_NUMBER}")


class Correction(NamedTuple):
    text: str
    action: str
    points: tuple[tuple[float, float], ...]
    """As they were written. `one-way` has two, in the order of travel."""

    def error(self, cause: str) -> InputError:
        return InputError(f'--correct "{self.text[:200]}": {cause}')


def read_correction(text: str) -> Correction:
    action, _, rest = " ".join(text.lower().split()).partition(" ")
    found = [_POINT.fullmatch(part) for part in rest.split(" to ")]
    with placed("--correct", text):
        if action not in ACTIONS:
            raise InputError(f"start with one of {', '.join(ACTIONS)}, and then give a point.")
        if not all(found) or len(found) != 1 + (action == "one-way"):
            form = "LAT,LON to LAT,LON" if action == "one-way" else "LAT,LON"
            raise InputError(f'write it as "{action} {form}".')
    return Correction(text, action, tuple((float(m[1]), float(m[2])) for m in found if m))
