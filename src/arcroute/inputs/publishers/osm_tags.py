"""OpenStreetMap's own tags in a table: a column for each key, or all of them in one."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from arcroute.inputs.publishers.classes import OSM_CLASSES, ROADS
from arcroute.inputs.publishers.known import CUT
from arcroute.inputs.publishers.size_tags import DIMENSIONS, SIZE_KEYS
from arcroute.inputs.text.columns import plain
from arcroute.inputs.text.table import CUT_SHORT, Columns, Table, as_code, spell
from arcroute.model.units import measure

_MODES = "access", "vehicle", "motor_vehicle", "motorcar", "hgv", "goods", "bicycle", "foot"
_MEASURED = {key: DIMENSIONS[name] for key, name in SIZE_KEYS.items()} | {"maxspeed": "speed"}
_SIDED = *_MODES, *_MEASURED, "lanes", "maxaxleload"
_CYCLEWAYS = "cycleway", "cycleway:left", "cycleway:right", "cycleway:both"
# These are known even when cut short. Where two are then alike, the first is the likelier.
_KEYS = (
    "highway", "oneway", "junction", "name", "ref", "layer", "bridge", "tunnel", "service", "area",
    "motorroad", "expressway", "footway", "smoothness", "surface", "tracktype", "impassable",
    "status", "covered", "construction", "width", *_SIDED, *_CYCLEWAYS,
    *(f"{key}:{end}" for end in ("forward", "backward", "conditional") for key in _SIDED),
    *(f"oneway:{mode}" for mode in (*_MODES[1:], "conditional")),
    *(f"{key}:oneway" for key in _CYCLEWAYS),
    *(f"{key}:{end}" for end in ("physical", "hgv") for key in SIZE_KEYS),
    "maxspeed:practical", "maxspeed:hgv", "maxspeed:advisory", "maxspeed:type", "lanes:both_ways",
    "hov:lanes",
)  # fmt: skip
_BY_SPELLING = {key.replace(":", "_")[:CUT]: key for key in reversed(_KEYS)}
_BY_SPELLING |= {key.replace(":", "_"): key for key in _KEYS}
_QUALIFIER = "|".join([*_MODES[1:], "forward", "backward", "conditional", "physical", "legal"])
_QUALIFIED = re.compile(rf"({'|'.join(_SIDED)}|oneway)((?:_(?:{_QUALIFIER})){{1,3}})")
_BUNDLES = "othertags", "alltags", "tags", "hstore"
_IDS = "osmid", "fullid", "wayid", "osmwayid"
_OTHER_LINES = {"railway", "waterway", "barrier", "aerialway", "building", "boundary", "power"}
_QUOTED = r'"((?:[^"\\]|\\.)*+)"'
_PAIR = re.compile(rf"{_QUOTED}\s*=>\s*(?:{_QUOTED}|NULL)\s*,?\s*", re.S)
_LIST_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,\s\[\]]+)""")
_FLAGS = {"True": "yes", "true": "yes", "False": "no", "false": "no"}


class Tagged(NamedTuple):
    table: Table
    """With a column for each key that shared one."""
    tags: list[dict[str, str]]
    keys: dict[int, str]
    """Of the columns that hold one each."""
    bundle: int | None
    ids: int | None
    is_osmnx: bool


def read_tags(table: Table, *, is_sure: bool) -> Tagged | None:
    """None unless the table holds OpenStreetMap's classes, or `is_sure`."""
    keys, names = _keys(table.header), [plain(title) for title in table.header]
    bundle = next((names.index(name) for name in _BUNDLES if name in names), None)
    if bundle is None and "highway" not in keys.values() and not is_sure:
        return None
    bundled = [dict(_pairs(value)) for value in table.columns[bundle]] if bundle is not None else []
    tags = [dict(own) for own in bundled] or [{} for _ in range(len(table))]
    for column, key in keys.items():
        for own, value in zip(tags, table.columns[column], strict=True):
            if value is not None and value is not CUT_SHORT and (cell := spell(single(key, value))):
                own[key] = cell if key in ("name", "ref") else _FLAGS.get(cell) or as_code(cell)
    found = [own["highway"] for own in tags if own.get("highway", "no") != "no"]
    if not is_sure and 2 * sum(name in OSM_CLASSES for name in found) < max(len(found), 1):
        return None

    ids = next((names.index(name) for name in _IDS if name in names), None)
    ids = table.header.index("@id") if "@id" in table.header else ids
    is_osmnx = "osmid" in table.header and (
        is_sure or {"u", "v"} <= set(names) or "reversed" in names
    )
    if found and not is_osmnx and (ids is not None or any(bundled) or _OTHER_LINES & set(names)):
        for own in tags:
            own.setdefault("highway", "no")
    if is_osmnx and "reversed" in names:
        for row, cell in enumerate(table.cells(names.index("reversed"), needed=False)):
            if cell.lower() in ("true", "1"):
                tags[row] = {_opposite(key): value for key, value in tags[row].items()}
    bundle = bundle if any(bundled) else None
    return Tagged(_expanded(table, bundled), tags, keys, bundle, ids, is_osmnx)


def listed(value: Any) -> list[str] | None:
    """Where OSMnx has joined ways, a value is a list or its spelling."""
    if isinstance(value, str):
        if not (value.startswith("[") and value.endswith("]")):
            return None
        value = ["".join(item).replace("\\'", "'") for item in _LIST_ITEM.findall(value)]
    elif getattr(value, "ndim", 0):
        value = value.tolist()
    return sorted(map(str, value)) if isinstance(value, list) else None


def single(key: str, value: Any) -> Any:
    """Of several values, the strictest, as a vehicle must pass every part of the street."""
    if (items := listed(value)) is None:
        return value
    family = key.partition(":")[0]
    if key == "highway":
        items.sort(key=lambda item: item in ROADS)
    elif family in _MODES:
        items.sort(key=lambda item: item not in ("no", "private"))
    elif family == "oneway":
        items.sort(key=lambda item: item.lower() in ("no", "false"))
    elif kind := _MEASURED.get(family):
        items.sort(key=lambda item: measure(item, kind) or float("inf"))
    return next(iter(items), None)


def _keys(header: list[str]) -> dict[int, str]:
    found: dict[str, int] = {}
    for column, title in enumerate(header):
        spelling = re.sub(r"[:.]", "_", re.sub(r"^tags?[._/:]", "", title.lower()))
        key = _BY_SPELLING.get(spelling) or _qualified(spelling)
        if key and (key not in found or title == key):
            found[key] = column
    return {column: key for key, column in found.items()}


def _qualified(spelling: str) -> str:
    """A rule for some traffic, direction or hours, as maxweight:goods:conditional is."""
    found = _QUALIFIED.fullmatch(spelling)
    return ":".join([found[1], *re.findall(_QUALIFIER, found[2])]) if found else ""


def _pairs(value: Any) -> Iterator[tuple[str, str]]:
    """From PostgreSQL's hstore, from JSON, or from a map as Parquet holds it."""
    if isinstance(value, str) and value.startswith("{"):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            return
    if isinstance(value, str):
        end, text = 0, value.strip()
        while pair := _PAIR.match(text, end):
            key, cell = (re.sub(r"\\(.)", r"\1", p) if "\\" in p else p for p in pair.groups(""))
            end = pair.end()
            if cell:
                yield key, cell
    elif isinstance(value, Mapping | list):
        for item in value.items() if isinstance(value, Mapping) else value:
            if isinstance(item, tuple | list) and len(item) == 2 and (cell := spell(item[1])):
                yield str(item[0]), cell


def _opposite(key: str) -> str:
    """OSMnx keeps a way's tags as they are on the arc that runs against it."""
    swaps = {"forward": "backward", "backward": "forward", "left": "right", "right": "left"}
    return ":".join(swaps.get(part, part) for part in key.split(":"))


def _expanded(table: Table, bundled: list[dict[str, str]]) -> Table:
    if not (more := sorted({key for own in bundled for key in own} - set(table.header))):
        return table
    size, header = len(table.header), [*table.header, *more]

    def column(c: int) -> list[Any]:
        return list(table.columns[c]) if c < size else [own.get(header[c]) for own in bundled]

    return replace(table, header=header, columns=Columns(len(header), column))
