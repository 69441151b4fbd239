"""One module a format, each recognised by its content."""

import os
from pathlib import Path
from typing import Any

from arcroute.errors import InputError
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.visits import VisitPlan
from arcroute.options import Options
from arcroute.readers import carplib, cvrplib, edge_list, plan_json, sol
from arcroute.readers.text import node_id, read_text


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a CARPLIB file, a CVRPLIB file or a CSV edge list.

    The options are those of the command line, such as `capacity=900`, `depot="Yard"`,
    `unit_demand=True` and `cost_column="metres"`. Raises `InputError` for bad input.
    """
    given = Options.parse(options)
    notes: list[str] = []
    text = read_text(Path(path), given.encoding, notes)
    source = str(path)
    if not text.strip():
        raise InputError(f"{source}: the file is empty.")
    if cvrplib.recognises(text):
        draft = cvrplib.parse(text, source)
    elif carplib.recognises(text):
        draft = carplib.parse(text, source)
    else:
        draft = edge_list.parse(text, source, given)
    draft.name = draft.name or Path(path).stem
    draft.notes[:0] = notes
    return draft.finish(
        depot=None if given.depot is None else node_id(given.depot.strip()),
        capacity=given.capacity,
        unit_demand=given.unit_demand,
        options=given.given(),
    )


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan that was saved as `.json`."""
    return plan_json.parse(read_text(Path(path)), str(path))


def read_solution(path: str | os.PathLike[str]) -> Plan | VisitPlan:
    """Read a `.json` plan or any solver's `.sol` file."""
    text = read_text(Path(path))
    is_json = text.lstrip().startswith(("{", "["))
    return plan_json.parse(text, str(path)) if is_json else sol.parse(text, str(path))
