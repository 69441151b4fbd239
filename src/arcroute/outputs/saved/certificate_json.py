"""A certificate as JSON, with a line for each cut."""

import json
from pathlib import Path
from typing import Any

from arcroute.model.plan.certificate import FORMAT, Certificate, Proof
from arcroute.outputs.atomic import replacing
from arcroute.outputs.saved.json_text import dumps, plain_id


def write(proof: Certificate, path: Path) -> None:
    about = {"name": proof.name, "options": dict(proof.options)}
    head = dumps({"format": FORMAT, "version": proof.version, **about})[:-1]
    with replacing(path) as temporary:
        temporary.write_text(f"{head},\n{fields(proof)}}}\n", "utf-8", "backslashreplace")


def fields(proof: Certificate) -> str:
    """The inside of its object."""
    claims = {
        "lower_bound": proof.lower_bound,
        "makespan_bound": proof.makespan_bound,
        "vehicles_bound": proof.vehicles_bound,
    }
    lemmas = ", ".join(
        "{\n" + _fields(lemma, {"measure": lemma.measure, "shift": lemma.shift}) + "}"
        for lemma in proof.lemmas
    )
    return _fields(proof, claims) + (f',\n    "lemmas": [{lemmas}]' if lemmas else "")


def _fields(proof: Proof, about: dict[str, Any]) -> str:
    runs: list[list[list[int]]] = [[] for _ in proof.multipliers]
    for cut, first, count in proof.runs.tolist():
        runs[cut].append([first + 1, count])
    values = {
        **{key: value for key, value in about.items() if value is not None},
        "unit": str(proof.unit),
        "nodes": list(map(plain_id, proof.nodes.tolist())),
        "heights": proof.heights.tolist(),
        "potentials": proof.potentials.tolist(),
    }
    cuts = (
        json.dumps({"multiplier": multiplier, "runs": own}, separators=(",", ":"))
        for multiplier, own in zip(proof.multipliers.tolist(), runs, strict=True)
    )
    head = "".join(f'    "{key}": {dumps(value)},\n' for key, value in values.items())
    return head + '    "cuts": [\n      ' + ",\n      ".join(cuts) + "\n    ]"
