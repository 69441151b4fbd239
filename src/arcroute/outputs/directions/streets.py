"""What directions call a street and a place."""

from collections.abc import Sequence

from arcroute.outputs.junctions import Junctions
from arcroute.outputs.phrases import say

_LOOK_AHEAD = 12
"""Links, for a name by which to describe a street that has none."""


def street_of(junctions: Junctions, arc: int) -> str:
    """Its name, or else its kind."""
    kind = junctions.kind(arc)
    return junctions.name(arc) or say(f"unnamed_{kind}" if kind else "unnamed")


def described(junctions: Junctions, arcs: Sequence[int], first: int) -> str:
    """The street of a step in a sentence. One without a name gets where the walk leads."""
    if name := junctions.name(arcs[first]):
        return name
    street = say("the", street=street_of(junctions, arcs[first]))
    if junctions.kind(arcs[first]) == "roundabout":
        return street
    for step in range(first, min(first + _LOOK_AHEAD, len(arcs))):
        if other := crossing(junctions, arcs[step] ^ 1):
            return say("towards", street=street, other=other)
        if not junctions.beside(arcs[step] ^ 1):
            return say("dead_end", street=street)
        if step + 1 < len(arcs) and arcs[step + 1] == arcs[step] ^ 1:
            break
    return street


def crossing(junctions: Junctions, arc: int) -> str:
    """The name of another street where an arc starts, or nothing."""
    names = map(junctions.name, junctions.beside(arc))
    return next((name for name in names if name not in ("", junctions.name(arc))), "")


def goes_on(junctions: Junctions, arc: int) -> bool:
    """Whether its street goes on beyond its end."""
    name = junctions.name(arc)
    return bool(name) and name in map(junctions.name, junctions.beside(arc ^ 1))
