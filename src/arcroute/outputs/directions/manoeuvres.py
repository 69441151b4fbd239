"""What a driver must be told at the junctions of a walk, so that only one road fits the words.

Untold, a driver takes the straightest road that leads on.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from arcroute.model.turns import REVERSAL, REVERSAL_METRES, STRAIGHT
from arcroute.outputs.junctions import Arm, Junctions, turned
from arcroute.outputs.text.phrases import compass

_AHEAD, _FORK, _SHARP = 25, 50, 135
"""Degrees: up to which a road leads straight on, is a branch of a fork, and is a plain turn."""
_CLEAR, _CLEAR_BY_NAME = 20, 8
"""So much straighter than the others is a road that needs no word; or one that keeps its name."""


class Manoeuvre(NamedTuple):
    kind: str
    """A key of the phrases."""
    angle: float = 0
    """In degrees to the right, over all of it. For "head", from north."""
    rank: int = 0
    """From the left, where several roads fit its kind."""
    exit: int = 0
    """Of a roundabout, where exits can be counted."""
    side: int = 0
    """1 for a U-turn to the right through several junctions, or a roundabout that runs clockwise;
    -1 for the other way round."""
    passed: int = 0
    """The steps that it takes, before that onto the next street."""
    has_lap: bool = False


def manoeuvres(
    junctions: Junctions, arcs: Sequence[int], metres: Sequence[float] | None
) -> Iterator[tuple[int, Manoeuvre]]:
    """For an unbroken run of arcs, with the position at which each begins. `metres` are their
    lengths, on the Earth."""
    yield 0, _departure(junctions, arcs[0]) if metres is not None else Manoeuvre("go")
    step = 1
    while step < len(arcs):
        found = (
            _roundabout(junctions, arcs, step)
            or _u_turn(junctions, arcs, metres, step)
            or _turn(junctions, arcs[step - 1], arcs[step])
        )
        if found:
            yield step, found
        step += 1 + (found.passed if found else 0)


def plain_turn(junctions: Junctions, before: int, arc: int) -> Manoeuvre | None:
    """A corner by its angle alone, where it is one."""
    angle = _angle(junctions, before, arc)
    return Manoeuvre(_kind(angle), angle) if abs(angle) >= _FORK else None


def _angle(junctions: Junctions, before: int, arc: int) -> float:
    return turned(junctions.arrival(before), junctions.heading(arc))


def _kind(angle: float) -> str:
    side, size = "right" if angle > 0 else "left", abs(angle)
    if size < _AHEAD:
        return "straight"
    return f"slight_{side}" if size < _FORK else side if size < _SHARP else f"sharp_{side}"


def _rank(arms: list[Arm], arc: int) -> int:
    return 0 if len(arms) < 2 else [arm.arc for arm in arms].index(arc) + 1


def _departure(junctions: Junctions, arc: int) -> Manoeuvre:
    heading = junctions.heading(arc)
    arms = junctions.leaving(arc, heading)
    alike = [arm for arm in arms if compass(heading + arm.angle) == compass(heading)]
    return Manoeuvre("head", heading, _rank(alike, arc))


def _turn(junctions: Junctions, before: int, arc: int) -> Manoeuvre | None:
    arms, angle = junctions.ways_on(before), _angle(junctions, before, arc)
    others = [arm for arm in arms if arm.arc != arc]
    if not others:
        return None
    arms, name = sorted([*others, Arm(angle, arc)]), junctions.name(before)
    turns_off = bool(name) and any(junctions.name(arm.arc) == name for arm in others)
    keeps_name = bool(name) and junctions.name(arc) == name
    lead = min(abs(arm.angle) for arm in others) - abs(angle)
    if keeps_name and not turns_off and abs(angle) < _FORK and lead >= _CLEAR_BY_NAME:
        return None
    ahead = [arm for arm in arms if abs(arm.angle) < _FORK]
    alike = [arm for arm in arms if _kind(arm.angle) == _kind(angle)]
    if abs(angle) < _AHEAD and lead >= _CLEAR and len(alike) == 1:
        return Manoeuvre("straight", angle) if turns_off and not keeps_name else None
    is_side_road = len(alike) == 1 and abs(angle) >= _AHEAD and lead <= -_CLEAR
    if abs(angle) >= _FORK or len(ahead) == 1 or is_side_road:
        return Manoeuvre(_kind(angle), angle, _rank(alike, arc))
    rank = _rank(ahead, arc)
    if rank in (1, len(ahead)):
        return Manoeuvre("keep_left" if rank == 1 else "keep_right", angle)
    return Manoeuvre("keep_middle", angle, rank * (len(ahead) > 3))


def _u_turn(
    junctions: Junctions, arcs: Sequence[int], metres: Sequence[float] | None, first: int
) -> Manoeuvre | None:
    """On the spot, or by the outermost road of one side at each junction of a short way."""
    if arcs[first] == arcs[first - 1] ^ 1:
        return Manoeuvre("u_turn", 180)
    total = _angle(junctions, arcs[first - 1], arcs[first])
    if metres is None or abs(total) <= STRAIGHT:
        return None
    side, driven, has_choice = 1 if total > 0 else -1, 0.0, False
    for step in range(first, len(arcs)):
        arms = junctions.ways_on(arcs[step - 1])
        if not arms or arms[-1 if side > 0 else 0].arc != arcs[step]:
            return None
        has_choice |= len(arms) > 1
        if step > first:
            total += turned(junctions.heading(arcs[step - 1]), junctions.arrival(arcs[step - 1]))
            total += _angle(junctions, arcs[step - 1], arcs[step])
        if side * total > REVERSAL:
            is_bend = step > first and not has_choice
            if is_bend and junctions.name(arcs[step]) == junctions.name(arcs[first - 1]):
                return None
            return Manoeuvre("u_turn", total, side=side, passed=step - first)
        driven += metres[step]
        if driven > REVERSAL_METRES or junctions.is_ring(arcs[step]):
            return None
    return None


def _roundabout(junctions: Junctions, arcs: Sequence[int], first: int) -> Manoeuvre | None:
    """From where a walk joins a ring to where it leaves. One with a choice of lanes that part, or
    of ways in, is told as ordinary junctions."""
    if junctions.is_ring(arcs[first - 1]) or not junctions.is_ring(arcs[first]):
        return None
    exits, swept = 0, 0.0
    for step in range(first, len(arcs)):
        before, arc = arcs[step - 1], arcs[step]
        arms = junctions.ways_on(before)
        ring = [arm for arm in arms if junctions.is_ring(arm.arc)]
        if arc not in (arm.arc for arm in arms) or (junctions.knows_directions and len(ring) != 1):
            return None
        if step == first:
            continue
        swept += turned(junctions.heading(before), junctions.arrival(before))
        exits += junctions.spurs_along(before)
        roads = [arm for arm in arms if arm not in ring]
        if junctions.is_ring(arc):
            exits, swept = exits + len(roads), swept + _angle(junctions, before, arc)
            continue
        # Of the roads at one junction, that farthest from the ring's way on comes first.
        onward = ring[0].angle if ring else 0
        roads.sort(key=lambda arm: -abs(turned(onward, arm.angle)))
        exits += [arm.arc for arm in roads].index(arc) + 1
        swept += onward
        return Manoeuvre(
            "roundabout",
            _angle(junctions, arcs[first - 1], arc),
            exit=exits * junctions.knows_directions,
            side=1 if swept > 0 else -1,
            passed=step - first,
            has_lap=len(set(arcs[first:step])) < step - first,
        )
    return None
