"""Geometries in WKT and WKB. GDAL draws their true curves, in steps of 4°, which lose 0.02%."""

import io
import re
import warnings
import zipfile
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pyogrio
import shapely

from arcroute.model.arrays import Objects, objects

_CURVED = re.compile("CIRCULAR|CURVE|SURFACE")
_PLAIN = re.compile(r"[A-Za-z0-9 (),.+-]*")
_HAS_SRID = 0x20000000


def from_wkt(texts: Sequence[str]) -> Objects:
    """None for what is empty or cannot be read."""
    curved = {i: " ".join(t.split()) for i, t in enumerate(texts) if _CURVED.search(t.upper())}
    straight = objects(None if i in curved else text or None for i, text in enumerate(texts))
    with np.errstate(invalid="ignore", over="ignore"):
        geometries: Objects = shapely.from_wkt(straight, on_invalid="ignore")
    geometries[list(curved)] = _through_gdal(list(curved.values()))
    return geometries


def from_wkb(blobs: Sequence[bytes | None]) -> Objects:
    """GDAL takes what has parts: they may be curves, and GEOS does not limit their nesting."""
    nested = {
        i: blob.hex()
        for i, blob in enumerate(blobs)
        if blob and (_word(blob, 1) & 0xFFFF) % 1000 > 3
    }
    geometries = _geometries(
        [None if i in nested else blob or None for i, blob in enumerate(blobs)]
    )
    geometries[list(nested)] = _through_gdal(list(nested.values()))
    return geometries


def srid_of(blob: bytes) -> int:
    """The code of the system that PostGIS's extended WKB states, or 0."""
    return _word(blob, 5) if _word(blob, 1) & _HAS_SRID else 0


def _word(blob: bytes, start: int) -> int:
    order: Literal["little", "big"] = "little" if blob[0] else "big"
    return int.from_bytes(blob[start : start + 4], order)


def _geometries(blobs: Sequence[bytes | None]) -> Objects:
    with np.errstate(invalid="ignore"):
        return objects(shapely.from_wkb(objects(blobs), on_invalid="ignore"))


def _through_gdal(cells: list[str]) -> Objects:
    """pyogrio has no parser of geometries but that of a file, so they go as a table in memory."""
    if not cells:
        return objects([])
    rows = (f'"{cell if _PLAIN.fullmatch(cell) else ""}",0\n' for cell in cells)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("shapes.csv", "shape,n\n" + "".join(rows))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of what it cannot read, which comes back as None.
        options = {"GEOM_POSSIBLE_NAMES": "shape", "MAX_LINE_SIZE": -1}
        return _geometries(pyogrio.raw.read(data.getvalue(), columns=[], **options)[2])
