"""Reading our own JSON files, with errors that name the place."""

import json
import math
from dataclasses import dataclass
from typing import Any

from arcroute.errors import InputError
from arcroute.inputs.text.size_limits import require_shallow


@dataclass(frozen=True)
class Kind:
    words: str
    types: tuple[type, ...]
    low: float = -1e300
    high: float = 1e300

    def holds(self, value: object) -> bool:
        if type(value) not in self.types:
            return False
        return not isinstance(value, int | float) or self.low <= value <= self.high


NUMBER = Kind("a finite number", (int, float))
SECONDS = Kind("a time from 0", (int, float), 0)
INDEX = Kind("a whole number from 1", (int,), 1, 2**62)
COUNT = Kind("a whole number from 0", (int,), 0, 2**62)
NODE = Kind("a node's id", (int, float, str), -math.inf, math.inf)
TEXT = Kind("text", (str,))
FLAG = Kind("true or false", (bool,))
LIST = Kind("a list", (list,))
OBJECT = Kind("an object", (dict,))
_NEEDED = object()


@dataclass(frozen=True)
class Record:
    """A JSON object, and where it stands in the file."""

    data: Any
    place: str

    def get(self, key: str, kind: Kind, default: Any = _NEEDED) -> Any:
        if not isinstance(self.data, dict):
            raise InputError(f"{self.place}: expected an object.")
        value = self.data.get(key)
        if value is None and default is not _NEEDED:
            return default
        if kind in (INDEX, COUNT) and isinstance(value, float) and value.is_integer():
            value = int(value)
        if not kind.holds(value):
            raise InputError(f'{self.place}: "{key}" must be {kind.words}.')
        return value

    def mapping(self, key: str) -> Any:
        """An object of any keys, which can be written again."""
        value = self.get(key, OBJECT, {})
        try:
            json.dumps(value, allow_nan=False)
        except ValueError:
            raise InputError(f'{self.place}: "{key}" holds a number that is not finite.') from None
        return value

    def records(self, key: str, word: str, default: Any = _NEEDED) -> list["Record"]:
        items = enumerate(self.get(key, LIST, default), start=1)
        return [Record(item, f"{self.place}, {word} {position}") for position, item in items]

    def require_version(self, what: str, newest: int) -> int:
        if (version := self.get("version", INDEX)) > newest:
            raise InputError(
                f"{self.place}: is a {what} of version {version}, and this arcroute reads up to "
                f"version {newest}. Upgrade arcroute."
            )
        return int(version)


def load(text: str, source: str) -> Record:
    require_shallow(text.encode(errors="replace"), source)
    try:
        return Record(json.loads(text), source)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: is not JSON: {error.msg}.") from None
    except ValueError:
        raise InputError(f"{source}: holds too long a number.") from None
