"""A box on the Earth, and the Overpass query for its streets."""

import math
from collections.abc import Sequence

from arcroute.errors import InputError

MOST_KM2, LONGEST_KM = 500, 100
SERVER_SECONDS, _SERVER_BYTES = 90, 2**28
"""Half of Overpass's defaults, as a server admits a modest query sooner."""
_KM_A_DEGREE = 111.2
EXTRACT = "Choose a smaller box, or use an extract, such as an .osm.pbf file from Geofabrik."


def query_for(box: str | Sequence[float]) -> str:
    """One `out` gives nodes, then ways, then relations, each by id, as libosmium wants them."""
    edges = ",".join(f"{edge:.7f}" for edge in _edges(box))
    return (
        f"[out:xml][timeout:{SERVER_SECONDS}][maxsize:{_SERVER_BYTES}];"
        f'way["highway"]({edges})->.streets;'
        'rel(bw.streets)["type"~"^restriction"]->.rules;'
        "(.streets;way(r.rules);)->.lines;"
        "(node(w.lines);node(r.rules);.lines;.rules;);"
        "out body;"
    )


def _edges(box: str | Sequence[float]) -> tuple[float, float, float, float]:
    def error(cause: str) -> InputError:
        return InputError(f'The box "{str(box)[:200]}" {cause}')

    try:
        south, west, north, east = map(float, box.split(",") if isinstance(box, str) else box)
    except (TypeError, ValueError, OverflowError):
        raise error("must be four numbers: SOUTH,WEST,NORTH,EAST.") from None
    if not (-90 <= south < north <= 90 and -180 <= west < east <= 180):
        raise error(
            "must be SOUTH,WEST,NORTH,EAST in degrees, with south below north and west below east."
        )
    height = (north - south) * _KM_A_DEGREE
    width = (east - west) * _KM_A_DEGREE * math.cos(math.radians((south + north) / 2))
    if height * width > MOST_KM2 or max(height, width) > LONGEST_KM:
        raise error(
            f"is {width:,.1f} by {height:,.1f} km, and the limit is {MOST_KM2} km², with sides of "
            f"up to {LONGEST_KM} km. {EXTRACT}"
        )
    return south, west, north, east
