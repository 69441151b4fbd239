"""Names that fit a device's screen."""

import re
import unicodedata

from arcroute.model.plan import Plan
from arcroute.outputs.devices.track import Cue
from arcroute.outputs.text import wording
from arcroute.outputs.text.markup import legal
from arcroute.outputs.text.phrases import say

_CHARACTERS = 15
CUE_BYTES = 15
_KIND_FIRST = re.compile(
    r"^(Allée|Avenida|Avenue|Boulevard|Calle|Carrer|Chemin|Impasse|Place|Route|Rua|Rue|Via|Viale)"
    r" ([a-z]{1,5} )*([dl]['\u2019])?(?=[^\W\d]{3})"
)
"""Cut short, such names would all read alike."""


def track_name(plan: Plan, index: int, leg: int | None) -> str:
    """No cut reaches its number, which makes it unique."""
    route, number = plan.routes[index], f"{index + 1}" + (f".{leg}" if leg else "")
    beat, day = _line(_beat(plan, route.label)), _line(wording.day_of(plan, route))
    plain = ", ".join(filter(None, (say("route", number=number), day)))
    names = (f"{number} {beat} {day}".rstrip(), f"{number} {beat}") if beat else (plain,)
    cut = f"{number} {beat or day}"[:_CHARACTERS].rstrip()
    return next((name for name in names if len(name) <= _CHARACTERS), cut)


def full_name(plan: Plan, index: int, leg: int | None) -> str:
    name = wording.route_name(plan, index, labelled=True)
    return say("track_leg", route=name, leg=leg) if leg else name


def cue_name(cue: Cue) -> str:
    """What an arrow leaves unsaid."""
    row, turn = cue.row, cue.turn
    if turn.kind == "dump":
        return _cut(say("cue_dump"))
    if turn.kind in ("onward", "wait", "break"):
        words = _line(row.manoeuvre)
        short = _cut(words)
        is_whole = words[len(short) : len(short) + 1] in ("", " ")
        return (short if is_whole else short.rsplit(" ", 1)[0]).rstrip(",")

    def name(words: str) -> str:
        if turn.kind == "roundabout":
            words = say("cue_exit" if turn.exit else "cue_roundabout", exit=turn.exit, street=words)
        return _line(say("cue_served", words=words) if row.action == "serve" else words)

    whole = name(row.street)
    return whole if _cut(whole) == whole else _cut(name(_KIND_FIRST.sub("", row.street)))


def _beat(plan: Plan, label: str) -> str:
    """A label has the type of vehicle first, if that has a name. Either name may hold a comma."""
    types = plan.options.get("vehicles")
    for table in types if isinstance(types, list) else [types]:
        if isinstance(table, dict) and label.startswith(start := f"{table.get('name')}, "):
            return label.removeprefix(start)
    return label if plan.options else label.partition(", ")[2] or label


def _line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", legal(text)).split())


def _cut(text: str) -> str:
    return text.encode()[:CUE_BYTES].decode(errors="ignore").rstrip()
