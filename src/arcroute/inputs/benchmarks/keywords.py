"""The words of CARPLIB files, as they are spelt and misspelt."""

import re
from collections.abc import Iterable

_SPELLINGS = {
    "name": "NOMBRE NAME",
    "nodes": "VERTICES NODES",
    "required": "ARISTAS_REQ EDGES_REQ REQ_EDGES REQUIRED_EDGES",
    "optional": "ARISTAS_NOREQ EDGES_NOREQ NOREQ_EDGES NON_REQUIRED_EDGES",
    "required arcs": "REQ_ARCS",
    "optional arcs": "NOREQ_ARCS",
    "required arc list": "LIST_REQ_ARCS",
    "optional arc list": "LIST_NOREQ_ARCS",
    "dumping cost": "DUMPING_COST",
    "dumps": "DUMPING_SITES",
    "shift": "MAX_TRIP",
    "pace": "COST_MUL",
    "service pace": "DEMAND_MUL",
    "capacity": "CAPACIDAD CAPACITY",
    "depot": "DEPOSITO DEPOT DEPOSITOES DEPOSITOS DEPOTS",
    "required list": "LISTA_ARISTAS_REQ EDGE_REQ_LIST LIST_REQ_EDGES",
    "optional list": "LISTA_ARISTAS_NOREQ EDGE_NOREQ_LIST LIST_NOREQ_EDGES",
    "coordinate list": "COORDENADAS_DE_LOS_VERTICES COORDENADAS COORDINATES",
    # The fleet is unlimited, and the stated totals and bounds often disagree with the rows.
    "ignored": "COMENTARIO COMMENT UPPER_BOUND LOWER_BOUND VEHICULOS VEHICLES TIPO_COSTES "
    "TIPO_COSTES_ARISTAS COSTE_TOTAL_REQ TOTAL_COST_OF_REQUIRED_EDGES",
}
KEYS = {word: key for key, words in _SPELLINGS.items() for word in words.split()}
_OTHER_WORDS = {"MAX_TRIPS", "NOTES", "MODES", "CODES", "NODE", "SAME", "GAME"}
"""One letter from a keyword, but with meanings of their own."""
_LABELS = "serv_cost", "trav_cost", "cost", "demand", "trave_cost", "coste", "demanda"


def keyword(line: str) -> str:
    return re.sub(r"[\s_-]+", "_", line.partition(":")[0].strip().upper())


def meant_keyword(word: str) -> str | None:
    """The keyword that is one slip away, unless another with a different meaning is too."""
    near = [] if word in _OTHER_WORDS else _near(word, KEYS)
    return near[0] if len({KEYS[known] for known in near}) == 1 else None


def begins_like_keyword(line: str) -> bool:
    """As one does that was cut, or that lost its colon."""
    word = keyword(line)
    return any(known.startswith(word) or word.startswith(known + "_") for known in KEYS)


def with_meant_labels(row: str) -> str:
    """A link's row, with each label spelt rightly and set apart from its numbers."""

    def meant(match: re.Match[str]) -> str:
        word = match[0].lower()
        near = [] if word in _LABELS else _near(word, _LABELS)
        return f" {near[0] if near else word} "

    return " ".join(re.sub(r"[A-Za-z_]{3,}", meant, row).split())


def _near(word: str, known: Iterable[str]) -> list[str]:
    return [other for other in known if _one_slip_apart(word, other)]


def _one_slip_apart(a: str, b: str) -> bool:
    """A letter lost, added or changed, or two swapped."""
    at = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if at is None:
        return abs(len(a) - len(b)) == 1
    a, b = a[at:], b[at:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]
