"""GeoJSON and its kin, made safe for GDAL, which picks a driver by content and follows links."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.size_limits import cut_off, require_all_pages, require_shallow

_MAY_HOLD_A_LINK = re.compile(r"href|url|\\u00[4-7]", re.I)
_BETWEEN = re.compile(r"[\s\x1e]*")
_EXCEEDED = re.compile(r'"exceededTransferLimit"\s*:\s*true')
_EPSG = re.compile(r"epsg/(?:0/)?(\d+)", re.I)


@dataclass(frozen=True)
class Document:
    data: bytes
    name: str | None = None
    features: int = 0
    first_misfit: int | None = None
    """The number of the first item that does not call itself a feature. GDAL passes over those."""
    has_unknown_system: bool = False


def vetted(text: str, source: str, *, may_lack_pages: bool = False) -> Document:
    require_shallow(text.encode(errors="replace"), source)
    links = _SystemLinks()
    hook = links.resolved if _MAY_HOLD_A_LINK.search(text) else None
    try:
        # Coordinates are most of the text, and are not needed unless it must be written anew.
        decoder = json.JSONDecoder(
            object_pairs_hook=hook, parse_float=bool, parse_int=str, strict=False
        )
        top, *_ = _values(text, decoder)
        if links.found:
            decoder = json.JSONDecoder(object_pairs_hook=hook, strict=False)
            text = "\n".join(map(json.dumps, _values(text, decoder)))
    except ValueError as error:
        if hook:
            raise InputError(f"{source}: is not JSON: {error}.") from None
        # GDAL forgives more, such as a comma too many.
        top = {"exceededTransferLimit": bool(_EXCEEDED.search(text))}

    # These stand only within strings, where the escapes mean the same but wake no other driver.
    data = text.replace("<", r"\u003c").replace("gdal_", r"gdal\u005f").encode(errors="replace")
    name, items = top.get("name"), top.get("features")
    items = items if isinstance(items, list) else []
    _require_whole(top, len(items), source)
    if not may_lack_pages:
        require_all_pages(top, len(items), _has_next(top), source)
    misfits = (
        number
        for number, item in enumerate(items, start=1)
        if not (isinstance(item, dict) and item.get("type") == "Feature")
    )
    name = name if isinstance(name, str) else None
    return Document(data, name, len(items), next(misfits, None), links.has_unknown)


def _require_whole(top: dict[str, Any], count: int, source: str) -> None:
    if isinstance(error := top.get("error"), dict) and not count:
        said = quoted(str(error.get("message", "")))
        raise InputError(f"{source}: holds a server's error, {said}. Download it again.")
    for part in top, top.get("properties"):
        for key, value in part.items() if isinstance(part, dict) else ():
            if key.lower() == "exceededtransferlimit" and value not in (False, None, "0"):
                raise cut_off(source, "exceededTransferLimit")


def _has_next(top: dict[str, Any]) -> bool:
    links = top["links"] if isinstance(top.get("links"), list) else []
    return any(isinstance(link, dict) and link.get("rel") == "next" for link in links)


def _values(text: str, decoder: json.JSONDecoder) -> Iterator[Any]:
    """One for GeoJSON, and one a line for a sequence of features."""
    end = 0
    while gap := _BETWEEN.match(text, end):
        if end and gap.end() == len(text):
            return
        value, end = decoder.raw_decode(text, gap.end())
        if not isinstance(value, dict):
            raise ValueError("expected an object")
        yield value


@dataclass
class _SystemLinks:
    """The GeoJSON of 2008 may give its coordinate system as an address."""

    found: bool = False
    has_unknown: bool = False

    def resolved(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        for key, value in pairs:
            if isinstance(value, dict) and key.lower().startswith("crs") and _is_link(value):
                self.found = True
                members.pop(key, None)
                if code := _EPSG.search(str(value)):
                    members[key] = {"type": "name", "properties": {"name": f"EPSG:{code[1]}"}}
                else:
                    self.has_unknown = True
        return members


def _is_link(system: dict[str, Any]) -> bool:
    kinds = (str(value) for key, value in system.items() if key.lower().startswith("type"))
    return any(kind.lower().startswith(("link", "url")) for kind in kinds)
