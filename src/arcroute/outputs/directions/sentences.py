"""A manoeuvre in words."""

from arcroute.outputs.directions.manoeuvres import Manoeuvre
from arcroute.outputs.text.phrases import compass, ordinal, say


def manoeuvre_words(turn: Manoeuvre) -> str:
    if turn.kind == "roundabout":
        key = "roundabout_lap" if turn.has_lap else "roundabout"
        return say(key, exit=ordinal(turn.exit)) if turn.exit else say("roundabout_uncounted")
    words = say(turn.kind, compass=compass(turn.angle))
    return say("ranked", manoeuvre=words, rank=ordinal(turn.rank)) if turn.rank else words


def with_street(turn: Manoeuvre, street: str, stays: bool) -> str:
    """`stays` says whether it is the street that the vehicle is on."""
    if turn.kind == "u_turn":
        key = {0: "back_along", 1: "u_turn_right", -1: "u_turn_left"}[turn.side]
    elif turn.kind in ("go", "head", "onward"):
        key = "along"
    else:
        key = "to_stay" if stays else "onto"
    return say(key, manoeuvre=manoeuvre_words(turn), street=street)
