"""OsmAnd's extensions of GPX, from which it speaks a track's turns with no routing of its own.

https://osmand.net/docs/technical/osmand-file-formats/osmand-gpx
"""

import itertools
from collections.abc import Sequence

from arcroute.model.plan import Plan
from arcroute.outputs.devices.track import Cue, Track
from arcroute.outputs.directions.manoeuvres import Manoeuvre
from arcroute.outputs.text.markup import escape

CREATOR = "OsmAndRouterV2"
"""It marks this format. With any other `creator`, OsmAnd's `GPXRouteParams` ignores the turns."""
_OWN = 'xmlns="https://osmand.net"'
"""GPX wants extensions in another namespace, and OsmAnd wants these names without a prefix."""
_TURNS = {
    "head": "C", "go": "C", "straight": "C", "keep_middle": "C", "keep_left": "KL",
    "keep_right": "KR", "left": "TL", "slight_left": "TSLL", "sharp_left": "TSHL", "right": "TR",
    "slight_right": "TSLR", "sharp_right": "TSHR",
}  # fmt: skip
_PROFILES = {"truck": "truck", "bike": "bicycle", "walk": "pedestrian"}


def key_point(plan: Plan, index: int) -> str:
    """The extensions of a route point at a track's first or last point."""
    profile = _PROFILES.get(str(plan.options.get("profile")), "car")
    own = f"<profile {_OWN}>{profile}</profile><trkpt_idx {_OWN}>{index}</trkpt_idx>"
    return f"<extensions>{own}</extensions>"


def segments(track: Track, cues: Sequence[Cue], first: int, last: int) -> str:
    """The extensions of the track between two vertices. Neighbouring segments share a point."""
    starts: dict[int, Cue | None] = {first: None}
    for cue in cues:
        if first <= cue.vertex < last and (_code(cue.turn) or not starts.get(cue.vertex)):
            starts[cue.vertex] = cue
    tags, lines = {("highway", "road"): 0}, []
    for low, high in itertools.pairwise([*starts, last]):
        metres, seconds = (own[high] - own[low] for own in (track.metres, track.seconds))
        seconds = max(seconds, 0.01)
        line = f'length="{high - low + 1}" segmentTime="{seconds:.2f}"'
        line += f' speed="{max(metres / seconds, 0.01):.2f}" types="0"'
        if start := starts[low]:
            line += f' names="{tags.setdefault(("name", start.row.street), len(tags))}"'
            if code := _code(start.turn):
                angle = 0 if start.turn.kind == "head" else start.turn.angle
                line += f' turnType="{code}" turnAngle="{angle:.1f}"'
        lines.append(f"<segment {line}/>\n")
    types = "".join(f'<type t="{tag}" v="{escape(value)}"/>\n' for tag, value in tags)
    route = f"<route {_OWN}>\n{''.join(lines)}</route>"
    return f"<extensions>{route}<types {_OWN}>\n{types}</types></extensions>"


def _code(turn: Manoeuvre) -> str:
    if turn.kind == "u_turn":
        return "TRU" if turn.side > 0 else "TU"
    if turn.kind == "roundabout" and turn.exit:
        return f"{'RNLB' if turn.side > 0 else 'RNDB'}{turn.exit}"
    return _TURNS.get(turn.kind, "")
