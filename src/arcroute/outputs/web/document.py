"""One HTML file with a map and a panel, which needs no network. Leaflet comes from pip."""

import json
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
from xstatic.pkg import leaflet

from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.outputs.markup import escape
from arcroute.outputs.units import Units
from arcroute.outputs.web.tiles import base_map


def write_document(
    path: Path,
    title: str,
    panel: str,
    scripts: Sequence[str],
    data: Any,
    shown: Plan | Problem,
    **markup: str,
) -> None:
    """`panel` and `scripts` are names of assets, and `markup` fills the panel's own slots."""
    assets, library = resources.files("arcroute.outputs.web") / "assets", Path(leaflet.BASE_DIR)

    def asset(name: str) -> str:
        return (assets / name).read_text("utf-8")

    tiles = base_map(shown.options) if data["geographic"] else None
    data = data | {"tiles": tiles, "inMiles": Units(shown).in_miles}
    parts = markup | {
        "tile_source": tiles["source"] if tiles else "",
        "title": escape(title),
        "style": (library / "leaflet.css").read_text("utf-8") + asset("page.css"),
        "library": re.sub(
            r"//# sourceMappingURL=.*", "", (library / "leaflet.js").read_text("utf-8")
        ),
        # With no "<" left in it, nothing in the data can end its element.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(map(asset, ("canvas.js", "map.js", "tiles.js", *scripts))),
    }
    template = asset("page.html").replace("{{panel}}", asset(panel))
    path.write_text(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template), "utf-8")


def placed(points: Any, atlas: Atlas) -> list[float]:
    """As the page takes them. A drawing is scaled to the size of a town."""
    points = np.reshape(points, (-1, 2))
    if not atlas.geographic and len(points) and atlas.points is not None:
        size = max(np.ptp(atlas.points, axis=0).max(), 1e-12)
        points = (points - atlas.points.min(axis=0)) * 0.05 / size
    return list(points.round(6).ravel().tolist())
