"""Where a page may get its base map."""

import re
from collections.abc import Mapping
from typing import Any

from arcroute.errors import InputError
from arcroute.options.kinds import tile_address

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def base_map(options: Mapping[str, Any]) -> dict[str, Any] | None:
    """`source` is how a Content-Security-Policy names its server."""
    given = options.get("tiles")
    try:
        address = tile_address(_OPENSTREETMAP if given is None else given)
    except ValueError:
        raise InputError(
            "The plan's option tiles must be none, or an http or https address with {z}, {x} and "
            "{y}. Give another with --tiles."
        ) from None
    if address == "none":
        return None
    scheme, _, server = address.split("/")[:3]
    server = re.sub(r"^[^.]*\{s\}[^.]*", "*", server.lower())
    can_be_named = re.fullmatch(r"(\*\.)?[a-z0-9.-]+(:\d+)?", server)
    return {
        "address": address,
        "server": server.removeprefix("*."),
        "source": f"{scheme}//{server}" if can_be_named else scheme,
        "isOsm": bool(re.search(r"(^|\.)tile\.(openstreetmap|osm)\.org\.?(:\d+)?$", server)),
    }
