"""CVRPLIB files, through vrplib: tasks on the nodes of a complete, direct network."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.amounts import MAX_AMOUNT
from arcroute.model.arrays import Floats
from arcroute.model.atlas import Atlas
from arcroute.model.builder import ProblemBuilder

_MAX_NODES = 2000
"""A complete network on this many nodes has two million links."""
_UNDERSTOOD = {
    "name", "comment", "type", "dimension", "capacity", "depot", "demand", "node_coord",
    "node_coord_type", "edge_weight", "edge_weight_type", "edge_weight_format", "display_data",
    "display_data_type",
}  # fmt: skip
_ROUNDING: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda distance: np.floor(distance + 0.5),
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
    "EXACT_2D": lambda distance: np.round(distance * 1000),
}


def recognises(text: str) -> bool:
    return bool(re.search(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", text[:5000], re.MULTILINE))


def parse(text: str, source: str) -> ProblemBuilder:
    from vrplib.parse import parse_vrplib

    builder = ProblemBuilder(source, row_word="line", direct=True)
    text = re.sub(r"[^\S\n]", " ", text)  # vrplib ends a line at a form feed, too.
    rows = _section_rows(text, builder)
    try:
        # vrplib stops at any line that holds the letters EOF, as a name or a comment may.
        data = parse_vrplib(re.sub(r"(?m)^\s*COMMENT\b.*", "", text), compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, IndexError) as error:
        raise builder.error(None, f"is not a readable CVRPLIB file: {error}") from None
    size = _validate(data, rows, builder, last_row=text.rstrip().count("\n") + 1)

    builder.name, builder.capacity = str(data.get("name", "")), float(data["capacity"])
    builder.depots, builder.depot_row = [int(data["depot"][0]) + 1], rows["DEPOT"][0]
    for node in range(size):
        builder.add_node(node + 1)
        if node + 1 not in builder.depots:
            builder.add_task(rows["DEMAND"][node], float(data["demand"][node]), node=node)
    tails, heads = np.triu_indices(size, 1)
    builder.tails, builder.heads = tails.tolist(), heads.tolist()
    builder.costs = _distances(data, size, builder)[tails, heads].tolist()
    if "node_coord" in data and len(data["node_coord"]) == size:
        builder.atlas = Atlas.straight(np.asarray(data["node_coord"], dtype=float), tails, heads)
    return builder


def _section_rows(text: str, builder: ProblemBuilder) -> dict[str, list[int]]:
    """The line numbers in each section. vrplib keeps none, and drops the nodes' numbers unread."""
    sections: dict[str, list[int]] = {}
    name = None
    for row, line in enumerate(text.split("\n"), start=1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if words[0] == "EOF":
            break
        if "_SECTION" in words[0]:
            name = words[0].partition("_SECTION")[0]
            sections[name] = []
        elif name:
            sections[name].append(row)
            _validate_row(name, words, len(sections[name]), row, builder)
    return sections


def _validate_row(
    section: str, words: list[str], position: int, row: int, builder: ProblemBuilder
) -> None:
    for word in words:
        value = number(word)
        if value is None or not abs(value) <= MAX_AMOUNT:
            raise builder.error(row, f"{quoted(word)} is not a finite number.")
        if section == "EDGE_WEIGHT" and value < 0:
            raise builder.error(row, f"cost {word} is negative. It must be zero or more.")
    width = {"NODE_COORD": 3, "DEMAND": 2}.get(section)
    if width and (len(words) != width or number(words[0]) != position):
        raise builder.error(row, f"expected node {position}, then {width - 1} number(s).")


def _validate(
    data: dict[str, Any], rows: dict[str, list[int]], builder: ProblemBuilder, last_row: int
) -> int:
    """Return the number of nodes."""
    for key in sorted(data.keys() - _UNDERSTOOD):
        raise builder.error(None, f"{key.upper()} is not supported; only the plain CVRP is.")
    if str(data.get("type", "CVRP")).upper() != "CVRP":
        raise builder.error(None, f"TYPE {quoted(str(data['type']))} is not supported; CVRP is.")
    for key in "dimension", "capacity":
        if not isinstance(data.get(key), int | float) or not 0 < data[key] <= MAX_AMOUNT:
            raise builder.error(None, f"{key.upper()} must be given, as a number above zero.")
    size = int(data["dimension"])
    if size > _MAX_NODES:
        raise builder.error(None, f"has {size} nodes; the limit for CVRPLIB files is {_MAX_NODES}.")
    for name in "NODE_COORD", "DEMAND":
        found = len(rows.get(name, []))
        if found != size and (name == "DEMAND" or "edge_weight" not in data):
            raise builder.error(
                last_row, f"{name}_SECTION has {found} of {size} nodes. Is the file cut short?"
            )
    if not rows.get("DEPOT") or len(data["depot"]) != 1:
        raise builder.error(last_row, "DEPOT_SECTION must name one depot. Is the file cut short?")
    return size


def _distances(data: dict[str, Any], size: int, builder: ProblemBuilder) -> Floats:
    if "edge_weight" in data:
        matrix = np.asarray(data["edge_weight"], dtype=float)
        if matrix.shape != (size, size) or not np.array_equal(matrix, matrix.T):
            raise builder.error(
                None, f"EDGE_WEIGHT_SECTION is not a symmetric table of {size} nodes."
            )
        return matrix
    kind = str(data.get("edge_weight_type"))
    if kind not in _ROUNDING:
        supported = ", ".join([*_ROUNDING, "EXPLICIT"])
        raise builder.error(None, f"EDGE_WEIGHT_TYPE must be one of {supported}.")
    x, y = np.asarray(data["node_coord"], dtype=float).T
    return np.asarray(_ROUNDING[kind](np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2)))
