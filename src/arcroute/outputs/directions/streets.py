"""What directions call a street and a place."""

from collections.abc import Sequence

from arcroute.outputs.junctions import Junctions
from arcroute.outputs.text.phrases import say


def street_of(junctions: Junctions, arc: int) -> str:
    """Its name, or else its kind."""
    kind = junctions.kind(arc)
    return junctions.name(arc) or say(f"unnamed_{kind}" if kind else "unnamed")


def described(junctions: Junctions, arcs: Sequence[int]) -> str:
    """The street of the first arc in a sentence. One without a name gets where the others lead."""
    if name := junctions.name(arcs[0]):
        return name
    street = say("the", street=street_of(junctions, arcs[0]))
    if junctions.kind(arcs[0]) == "roundabout":
        return street
    has_forked = False
    for step in range(len(arcs)):
        if other := crossing(junctions, arcs[step] ^ 1):
            return say("towards", street=street, other=other)
        if not (onward := junctions.beside(arcs[step] ^ 1)):
            return street if has_forked else say("dead_end", street=street)
        has_forked |= len(onward) > 1
        if step + 1 < len(arcs) and arcs[step + 1] == arcs[step] ^ 1:
            break
    return street


def crossing(junctions: Junctions, arc: int, besides: str = "") -> str:
    """The name of another street where an arc starts, or nothing."""
    names = map(junctions.name, junctions.beside(arc))
    return next((name for name in names if name not in ("", besides, junctions.name(arc))), "")


def goes_on(junctions: Junctions, arc: int) -> bool:
    """Whether its street goes on beyond its end."""
    name = junctions.name(arc)
    return bool(name) and name in map(junctions.name, junctions.beside(arc ^ 1))
