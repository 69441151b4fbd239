"""How the name of an option is spelt: in Python, as a flag, and as the key of a job."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any

from arcroute.errors import InputError

_KEYWORDS = {"breaks": "break", "since": "from", "until": "to"}
"""The flags that have another name in Python, which keeps "break" and "from" for itself."""


def plain_key(key: object) -> str:
    """Time-Limit, say, becomes time_limit."""
    name = re.sub(r"[ -]", "_", str(key).strip().lower())
    return next((own for own, word in _KEYWORDS.items() if name in (word, word + "_")), name)


def with_plain_keys(values: Mapping[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for key, value in values.items():
        if (name := plain_key(key)) in plain:
            raise InputError(f'"{name}" is given twice. Remove one.')
        plain[name] = value
    return plain


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    near = difflib.get_close_matches(key, list(known), n=1, cutoff=0.4)
    return InputError(
        f'"{key}" is not an option.' + (f' Did you mean "{near[0]}"?' if near else "")
    )


def flag(name: str) -> str:
    return "--" + _KEYWORDS.get(name, name).replace("_", "-")
