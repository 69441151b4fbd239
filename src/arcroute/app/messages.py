"""From a fault to words for the page, and to the field beside which they stand."""

import re
import traceback
from collections.abc import Iterable
from dataclasses import fields

from arcroute.errors import InputError, PlanError, file_error
from arcroute.options import Options
from arcroute.options.keys import flag


def explain(error: Exception) -> str:
    if isinstance(error, InputError | PlanError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Cut the input to the area that you need."
    if isinstance(error, OSError):
        return str(file_error(error.filename or "A file", "used", error))
    traceback.print_exception(error)
    return f"This failed, which is a bug in arcroute: {error!r}. Your work is kept."


def options_in(message: str) -> list[str]:
    flags = re.findall(r"--[a-z-]+", message)
    return [option.name for option in fields(Options) if flag(option.name) in flags]


def field_of(error: str, given: Iterable[str], changed: Iterable[str]) -> str:
    """The option that a message names or, failing that, the one that was just changed."""
    given, changed, named = list(given), list(changed), options_in(error)
    spoken = [name for name in given if re.search(rf"\b{re.escape(name)}\b", error)]
    likely = [name for name in named if name in given] + [n for n in spoken if n in changed]
    return next(iter([*likely, *changed[: len(changed) == 1], *spoken, *named]), "")
