"""From each request that changes the job to its function, with every value checked."""

from collections.abc import Callable
from typing import Any

import numpy as np

from arcroute.app import new_files, planning
from arcroute.app.open_job import OpenJob
from arcroute.app.workspace import UPLOAD
from arcroute.errors import InputError
from arcroute.inputs.saved.records import COUNT, FLAG, LIST, NUMBER, TEXT, Kind, Record
from arcroute.model.arrays import Floats


def _open(job: OpenJob, body: Record) -> None:
    if not UPLOAD.fullmatch(name := body.get("upload", TEXT)):
        raise InputError("There is no such upload.")
    folder = job.workspace.upload_folder(name)
    try:
        take = new_files.open_dropped if body.get("dropped", FLAG, False) else new_files.open_upload
        take(job, folder, body.get("role", TEXT))
    finally:
        job.workspace.discard_upload(folder)


def _list(body: Record, key: str, kind: Kind) -> list[Any]:
    if not all(map(kind.holds, items := body.get(key, LIST))):
        raise InputError(f'Each of "{key}" must be {kind.words}.')
    return list(items)


def _points(body: Record, key: str, least: int) -> Floats:
    numbers = np.array(_list(body, key, NUMBER), float)
    if len(numbers) % 2 or len(numbers) < 2 * least:
        raise InputError(f'"{key}" needs an x and a y for {least} points or more.')
    return numbers.reshape(-1, 2)


def _options(body: Record) -> dict[str, Any]:
    """As a form has them: text, lines of text, a switch, or nothing."""
    values: dict[str, Any] = body.mapping("options")
    for name, value in values.items():
        if value is not None and value is not True and not isinstance(value, str):
            _list(Record(values, body.place), name, TEXT)
    return values


ACTIONS: dict[str, Callable[[OpenJob, Record], None]] = {
    "open": _open,
    "example": lambda job, _: new_files.open_example(job),
    "download": lambda job, body: new_files.download(job, _list(body, "box", NUMBER)),
    "options": lambda job, body: job.set_options(_options(body)),
    "preset": lambda job, body: job.apply_preset(body.get("name", TEXT)),
    "place": lambda job, body: job.add_place(
        body.get("kind", TEXT), body.get("arc", COUNT, None), _points(body, "point", 1)[0]
    ),
    "correct": lambda job, body: job.correct(body.get("street", COUNT), body.get("action", TEXT)),
    "area": lambda job, body: job.draw_area(_points(body, "ring", 3)),
    "solve": lambda job, body: planning.solve(job, body.get("afresh", FLAG, False)),
    "move": lambda job, body: planning.move(
        job,
        _list(body, "streets", COUNT),
        _list(body, "among", COUNT),
        body.get("route", COUNT, None),
        body.get("day", COUNT, None),
    ),
    "lock": lambda job, body: planning.lock(
        job, body.get("route", COUNT), body.get("locked", FLAG)
    ),
    "forget-traces": lambda job, _: job.forget_traces(),
    "undo": lambda job, _: job.step(-1),
    "redo": lambda job, _: job.step(1),
}
