"""A schema: which columns of a layer say what. docs/publishers.md has its form."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from arcroute.errors import InputError
from arcroute.inputs.publishers.classes import OSM_CLASSES
from arcroute.inputs.text.decoding import quoted
from arcroute.model.units import unit

Codes: TypeAlias = Mapping[str, Mapping[str, str]]
"""The tags that each code stands for."""

# A role's tag, and the kind of its unit. A later role overrules an earlier one.
ROLES: dict[str, tuple[str, str]] = {
    "class": ("highway", ""),
    "direction": ("oneway", ""),
    "access": ("access", ""),
    "level": ("layer", ""),
    "from_level": ("layer:from", ""),
    "to_level": ("layer:to", ""),
    "bridge": ("bridge", ""),
    "tunnel": ("tunnel", ""),
    "name": ("name", ""),
    "ref": ("ref", ""),
    "speed": ("maxspeed:practical", "speed"),
    "speed_limit": ("maxspeed", "speed"),
    "forward_speed_limit": ("maxspeed:forward", "speed"),
    "backward_speed_limit": ("maxspeed:backward", "speed"),
    "lanes": ("lanes", ""),
    "forward_lanes": ("lanes:forward", ""),
    "backward_lanes": ("lanes:backward", ""),
    "max_height": ("maxheight", "length"),
    "max_width": ("maxwidth", "length"),
    "max_length": ("maxlength", "length"),
    "max_weight": ("maxweight", "mass"),
    "other": ("", ""),
    "from": ("", ""),
    "to": ("", ""),
    "id": ("", ""),
    "length": ("", "length"),
}
DIRECTIONS = {
    "both": {"oneway": "no"},
    "forward": {"oneway": "yes"},
    "backward": {"oneway": "-1"},
    "closed": {"oneway": "no", "motor_vehicle": "no", "bicycle": "no"},
}
ACCESS = "yes", "no", "private", "destination", "permissive", "customers", "delivery", "permit"
_WORDS = {"direction": DIRECTIONS, "class": sorted(OSM_CLASSES), "access": ACCESS}


@dataclass(frozen=True)
class Rule:
    role: str
    names: tuple[str, ...] = ()
    """What the column is called in each edition."""
    codes: Codes = field(default_factory=dict)
    unit: str = ""


@dataclass(frozen=True)
class Schema:
    title: str
    rules: tuple[Rule, ...]
    missing: frozenset[str] = frozenset()
    """The cells that stand for no data."""
    credit: str = ""


def fold(text: str) -> str:
    """A code without its case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def parse_schema(declared: Mapping[str, Any]) -> Schema:
    _require_among(declared, ("title", "credit", "like", "signs", "missing", *ROLES), "[schema]")
    rules = [rule for role in ROLES if role in declared for rule in _rules(role, declared[role])]
    if not rules:
        raise InputError('[schema]: names no column. Give one, as in direction = "FLOW".')
    if len({"from", "to"} & declared.keys()) == 1:
        raise InputError("[schema]: from and to need each other. Give both.")
    title = _text(declared.get("title", "the job's schema"), "title")
    missing = declared.get("missing", [])
    cells = [_text(c, "missing") for c in (missing if isinstance(missing, list) else [missing])]
    credit = _text(declared.get("credit", ""), "credit")
    return Schema(title, tuple(rules), frozenset(map(fold, cells)), credit)


def _rules(role: str, value: Any) -> list[Rule]:
    if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        return [_rule(role, item) for item in value]
    return [_rule(role, value if isinstance(value, Mapping) else {"column": value})]


def _rule(role: str, declared: Mapping[str, Any]) -> Rule:
    place, (tag, kind) = f"[schema.{role}]", ROLES[role]
    takes = ["column"] + ["codes"] * bool(tag or role == "other") + ["unit"] * bool(kind)
    _require_among(declared, takes, place)
    names = declared.get("column")
    names = names if isinstance(names, list) else [names]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f'{place}: needs the name of a column, as in column = "TYPE".')
    word = _text(declared.get("unit", ""), f"{role}.unit")
    if word and getattr(unit(word), "kind", None) != kind:
        raise InputError(f"{place}: {quoted(word)} is not a unit of {kind}.")
    listed = declared.get("codes", {})
    if not isinstance(listed, Mapping) or (role == "other" and not listed):
        raise InputError(f'{place}: codes must be a table, as in codes = {{ X = "access=no" }}.')
    codes: dict[str, dict[str, str]] = {}
    for spellings, meaning in listed.items():
        tags = _tags(role, _text(meaning, f"{role}.codes.{spellings}"), place)
        codes |= dict.fromkeys(map(fold, str(spellings).split("|")), tags)
    return Rule(role, tuple(names), codes, word)


def _tags(role: str, meaning: str, place: str) -> dict[str, str]:
    """A meaning is the role's own value, then any other tags: "trunk foot=no"."""
    words = meaning.split()
    tags = {key: value for key, _, value in (w.partition("=") for w in words if "=" in w)}
    if not (own := " ".join(word for word in words if "=" not in word)):
        return tags
    if not ROLES[role][0]:
        raise InputError(f"{place}: {quoted(own)} is not a tag, such as access=private.")
    _require_among([own], _WORDS.get(role, [own]), place)
    return (DIRECTIONS[own] if role == "direction" else {ROLES[role][0]: own}) | tags


def _text(value: Any, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"[schema]: {key} must be text in quotes.")
    return str(value)


def _require_among(given: Iterable[Any], known: Iterable[str], place: str) -> None:
    known = list(known)
    for word in map(str, given):
        if word not in known:
            near = difflib.get_close_matches(word, known, n=1)
            advice = f"Did you mean {quoted(near[0])}?" if near else f"Use {', '.join(known)}."
            raise InputError(f"{place}: {quoted(word)} is not known here. {advice}")
