"""From Overture's access rules to OpenStreetMap's tags for access, direction and size.

The last rule that matches decides, as the schema says, with two exceptions for what the data means:
a rule without a heading lifts no one-way rule ("designated for lorries" follows many), and leave
for some users ("allowed as private") shuts out the others, though no denial comes before it.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import TypeVar

from arcroute.inputs.maps.overture.values import Rule
from arcroute.inputs.maps.streets import Tags

T = TypeVar("T")
_KEYS = {"car": "motorcar", "truck": "hgv"}
_WIDER = {
    "foot": "access",
    "vehicle": "access",
    "bicycle": "vehicle",
    "motor_vehicle": "vehicle",
    "motorcar": "motor_vehicle",
    "hgv": "motor_vehicle",
}
_USERS = {"at_destination": "destination", "to_deliver": "delivery", "as_customer": "customers"}
_USERS |= {"to_farm": "agricultural", "for_forestry": "forestry", "as_permitted": "permit"}
_WIDEST_FIRST = [*_USERS.values(), "private"]
_ONEWAY = {(True, True): "no", (True, False): "yes", (False, True): "-1"}
_UNITS = {"height": "m", "width": "m", "length": "m", "weight": "t"}
_MARGINS = {
    True: {"greater_than": 0, "greater_than_equal": 0.001},
    False: {"less_than_equal": 0, "less_than": 0.001},
}
"""By whether a rule denies: the comparisons that make it a limit, and how far below their value."""


def keys_of(rule: Rule) -> list[str]:
    """Those of its modes that a profile may be. "access" is for all."""
    keys = (_KEYS.get(mode, mode) for mode in rule.modes)
    return [key for key in keys if key in _WIDER] if rule.modes else ["access"]


def is_unread(rule: Rule) -> bool:
    """Whether it may shut out a vehicle, and no tag says so."""
    if rule.value != "no" or not keys_of(rule):
        return False
    is_for_a_purpose = bool({"at_destination", "to_deliver"}.intersection(rule.users))
    return rule.is_timed or is_for_a_purpose or bool(rule.sizes and not _is_limit(rule))


@functools.lru_cache(4096)
def access_tags(rules: tuple[Rule, ...]) -> Tags:
    rules = tuple(rule for rule in rules if not rule.is_timed)
    (ahead, may_go), (back, may_return) = (_one_heading(rules, side) for side in (True, False))
    tags = _limits(rules)
    for key in ahead | back:
        one, other = _found(ahead, key), _found(back, key)
        sides = {key: one} if one == other else {f"{key}:forward": one, f"{key}:backward": other}
        tags |= {name: value for name, value in sides.items() if value}
    for key in may_go | may_return:
        ways = bool(_found(may_go, key)), bool(_found(may_return, key))
        tags["oneway" if key == "access" else f"oneway:{key}"] = _ONEWAY.get(ways, "reversible")
    return tags


def _one_heading(rules: Sequence[Rule], forward: bool) -> tuple[dict[str, str], dict[str, bool]]:
    """By kind of traffic: its access, and whether the one-way rules let it go this way."""
    access: dict[str, str] = {}
    may_go = {"access": True}
    for rule in (rule for rule in rules if rule.forward in (None, forward)):
        is_denial = rule.value == "no"
        for key in keys_of(rule):
            if rule.users:
                if not is_denial and not rule.sizes:
                    _reserve(access, key, rule.users)
            elif rule.forward is None and not rule.sizes:
                _set(access, key, rule.value)
            else:
                if not rule.sizes:
                    _set(may_go, key, not is_denial)
                is_leave = not is_denial and (not rule.sizes or _is_limit(rule))
                if is_leave and _found(access, key) == "no":
                    access[key] = rule.value
    return access, may_go


def _reserve(access: dict[str, str], key: str, users: Sequence[str]) -> None:
    """What was said of a narrower kind of traffic stands."""
    values = {access.get(key), *(_USERS.get(user, "private") for user in users)}
    access[key] = next(value for value in _WIDEST_FIRST if value in values)


def _set(values: dict[str, T], key: str, value: T) -> None:
    for narrower in [other for other in values if key in _lineage(other)]:
        del values[narrower]
    values[key] = value


def _found(values: dict[str, T], key: str) -> T | None:
    return next((values[wider] for wider in _lineage(key) if wider in values), None)


def _lineage(key: str) -> Iterator[str]:
    yield key
    while key in _WIDER:
        yield (key := _WIDER[key])


def _is_limit(rule: Rule) -> bool:
    margins = _MARGINS[rule.value == "no"]
    return all(size.dimension in _UNITS and size.comparison in margins for size in rule.sizes)


def _limits(rules: Sequence[Rule]) -> dict[str, str]:
    """To be safe, each size of a rule is a limit by itself, in both directions."""
    limits: dict[str, float] = {}
    for rule in rules:
        if not rule.users and set(keys_of(rule)) - {"foot", "bicycle"} and _is_limit(rule):
            for dimension, comparison, value in rule.sizes:
                most = max(value - _MARGINS[rule.value == "no"][comparison], 0)
                limits[dimension] = min(most, limits.get(dimension, most))
    return {f"max{name}": f"{most:.10g} {_UNITS[name]}" for name, most in limits.items()}
