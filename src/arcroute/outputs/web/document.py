"""One HTML file with a map and a panel, which needs no network."""

import base64
import hashlib
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.outputs.text.markup import escape
from arcroute.outputs.text.units import Units
from arcroute.outputs.web.modules import asset, joined
from arcroute.outputs.web.tiles import base_map


def write_document(path: Path, title: str, page: str, data: dict[str, Any], **markup: str) -> None:
    """`page` names a panel and its module in assets/pages. `markup` fills the panel's own slots."""
    style, script = asset("map/view.css") + asset("pages/page.css"), joined(f"pages/{page}.js")
    parts = markup | {
        "tile_source": data["tiles"]["source"] if data["tiles"] else "",
        "title": escape(title),
        "style": style,
        "style_hash": _hash(style),
        # With no "<" left in it, nothing in the data can end its element.
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "script": script,
        "script_hash": _hash(script),
    }
    template = asset("pages/page.html").replace("{{panel}}", asset(f"pages/{page}.html"))
    path.write_text(re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template), "utf-8")


def _hash(text: str) -> str:
    """As a Content-Security-Policy names the one script or style that it allows."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def base_data(shown: Plan | Problem, geographic: bool, credit: str | None) -> dict[str, Any]:
    """What `MapView.setBase` takes."""
    return {
        "geographic": geographic,
        "credit": credit,
        "tiles": base_map(shown.options) if geographic else None,
        "inMiles": Units(shown).in_miles,
    }


def placed(points: Any, atlas: Atlas) -> list[float]:
    """As the page takes them. A drawing is scaled to the size of a town."""
    points = np.reshape(points, (-1, 2))
    if not atlas.geographic and len(points) and atlas.points is not None:
        size = max(np.ptp(atlas.points, axis=0).max(), 1e-12)
        points = (points - atlas.points.min(axis=0)) * 0.05 / size
    return list(points.round(6).ravel().tolist())
