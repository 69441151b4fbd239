"""Plans, certificates and solutions, recognised by their content."""

import os
from pathlib import Path

from arcroute.errors import InputError
from arcroute.inputs.saved import certificate_json, plan_json, sol
from arcroute.inputs.saved.records import load
from arcroute.inputs.text.decoding import read_text
from arcroute.model.plan import Plan
from arcroute.model.plan.certificate import FORMAT as CERTIFICATE
from arcroute.model.plan.certificate import Certificate
from arcroute.model.plan.visits import VisitPlan


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan that was saved as `.json`."""
    return plan_json.parse(load(read_text(Path(path), normalise=False), str(path)))


def is_layer(path: str | os.PathLike[str]) -> bool:
    """Whether it is a plan's GIS layer, which only its problem can make sense of."""
    return Path(path).suffix.lower() in (".geojson", ".gpkg")


def read_solution(path: str | os.PathLike[str]) -> Plan | VisitPlan:
    """Read a `.json` plan or any solver's `.sol` file."""
    if isinstance(found := read_result(path), Certificate):
        raise InputError(f"{path}: is a certificate, and holds no routes.")
    return found


def read_result(path: str | os.PathLike[str]) -> Plan | VisitPlan | Certificate:
    """Read anything that `check` verifies."""
    text = read_text(Path(path), normalise=False)
    if not text.lstrip().startswith(("{", "[")):
        return sol.parse(text, str(path))
    record = load(text, str(path))
    is_proof = isinstance(record.data, dict) and record.data.get("format") == CERTIFICATE
    return certificate_json.parse(record) if is_proof else plan_json.parse(record)
