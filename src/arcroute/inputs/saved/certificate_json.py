"""Saved certificates. Only their form is validated here; `check` judges what they prove."""

import re
from fractions import Fraction
from typing import Any, TypeVar

from arcroute.errors import InputError
from arcroute.inputs.saved.records import COUNT, INDEX, LIST, NODE, NUMBER, TEXT, Kind, Record
from arcroute.model.arrays import ints
from arcroute.model.plan.certificate import FORMAT_VERSION, Certificate, Lemma, Proof

_WHOLE = Kind("a whole number", (int,), -(2**62), 2**62)
_Proof = TypeVar("_Proof", bound=Proof)


def parse(record: Record, version: int = FORMAT_VERSION) -> Certificate:
    """A file of its own, or the object within a plan of this `version`."""
    if record.get("format", TEXT, None):
        version = record.require_version("certificate", FORMAT_VERSION)
    lemmas = tuple(
        _proof(Lemma, own, measure=own.get("measure", TEXT), shift=own.get("shift", NUMBER, None))
        for own in record.records("lemmas", "lemma", [])
    )
    return _proof(
        Certificate,
        record,
        lower_bound=record.get("lower_bound", NUMBER),
        makespan_bound=record.get("makespan_bound", NUMBER, None),
        vehicles_bound=record.get("vehicles_bound", COUNT, None),
        lemmas=lemmas,
        name=record.get("name", TEXT, ""),
        options=record.mapping("options"),
        version=version,
    )


def _proof(kind: type[_Proof], record: Record, **fields: Any) -> _Proof:
    if not re.fullmatch(r"[1-9]\d{0,400}(/[1-9]\d{0,400})?", unit := record.get("unit", TEXT)):
        raise InputError(f'{record.place}: "unit" must be a fraction, such as "1/1000".')
    cuts, runs = record.records("cuts", "cut"), []
    for index, cut in enumerate(cuts):
        for run in _items(cut, "runs", LIST):
            if len(run) != 2 or not all(map(INDEX.holds, run)):
                raise InputError(f"{cut.place}: a run must be a position and a count, from 1.")
            runs.append((index, run[0] - 1, run[1]))
    fields |= {
        "nodes": _items(record, "nodes", NODE),
        "heights": _items(record, "heights", _WHOLE),
        "potentials": _items(record, "potentials", _WHOLE),
        "multipliers": [cut.get("multiplier", _WHOLE) for cut in cuts],
    }
    try:
        return kind(unit=Fraction(unit), runs=ints(runs).reshape(-1, 3), **fields)
    except InputError as error:
        raise InputError(f"{record.place}: {error}") from None


def _items(record: Record, key: str, kind: Kind) -> Any:
    if not all(map(kind.holds, items := record.get(key, LIST))):
        raise InputError(f'{record.place}: each item of "{key}" must be {kind.words}.')
    return items
