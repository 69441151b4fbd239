"""One module a format, chosen by the file's suffix."""

import os
from collections.abc import Callable
from pathlib import Path

from arcroute.errors import InputError
from arcroute.model.plan import Plan
from arcroute.writers import plan_json, sol
from arcroute.writers.atomic import probe, replacing

_WRITERS: dict[str, Callable[[Plan, Path], None]] = {".json": plan_json.write, ".sol": sol.write}


def write(plan: Plan, path: str | os.PathLike[str]) -> None:
    path = Path(path)
    writer = _writer(path)
    with replacing(path) as temporary:
        writer(plan, temporary)


def validate_output(path: Path, inputs: list[Path]) -> None:
    """Refuse, before any work is done, a path to which a plan cannot or must not go."""
    _writer(path)
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: is also an input. Choose another name for the output.")
    probe(path)


def _writer(path: Path) -> Callable[[Plan, Path], None]:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the name of an output must end in {' or '.join(_WRITERS)}.")
    return _WRITERS[path.suffix.lower()]
