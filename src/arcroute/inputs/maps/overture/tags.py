"""What holds at one point of a segment, in OpenStreetMap's words."""

from arcroute.inputs.maps.overture.access import access_tags, keys_of
from arcroute.inputs.maps.overture.segments import Segment
from arcroute.inputs.maps.overture.values import Rule
from arcroute.inputs.maps.streets import Tags

_WITH_LINKS = "motorway", "trunk", "primary", "secondary", "tertiary"
_AS_THEY_ARE = (
    *_WITH_LINKS, "residential", "living_street", "unclassified", "service", "pedestrian",
    "footway", "steps", "path", "track", "cycleway", "bridleway",
)  # fmt: skip
_SERVICES = "parking_aisle", "driveway", "alley"
_SUBCLASSES = {
    "sidewalk": {"footway": "sidewalk"},
    "crosswalk": {"footway": "crossing"},
    "cycle_crossing": {"cycleway": "crossing"},
    **{name: {"service": name} for name in _SERVICES},
}
CLASSES = {name: name for name in _AS_THEY_ARE} | {"unknown": "path"}
# These were classes before there were subclasses.
CLASSES |= dict.fromkeys(_SERVICES, "service") | {"sidewalk": "footway", "crosswalk": "footway"}
_FLAGS = {
    "is_bridge": {"bridge": "yes"},
    "is_tunnel": {"tunnel": "yes"},
    "is_under_construction": {"highway": "construction"},
    "is_abandoned": {"highway": "no"},
}


def tags_at(segment: Segment, share: float) -> Tags:
    subclass, tags = subclass_at(segment, share), {"highway": CLASSES.get(segment.kind, "path")}
    flags = {flag for rule in _at(segment.flags, share) for flag in rule.value}
    if segment.kind in _WITH_LINKS and (subclass == "link" or "is_link" in flags):
        tags["highway"] += "_link"
    tags |= _SUBCLASSES.get(subclass or segment.kind, {})
    for flag in filter(flags.__contains__, _FLAGS):
        tags |= _FLAGS[flag]
    tags |= access_tags(tuple(_at(segment.access, share)))
    tags |= _speeds(_at(segment.speeds, share))
    tags["name"], tags["layer"] = _last(segment.names, share), _last(segment.levels, share)
    tags["ref"] = ";".join(dict.fromkeys(rule.value for rule in _at(segment.refs, share)))
    tags["surface"] = _last(segment.surfaces, share)
    return {key: value for key, value in tags.items() if value}


def subclass_at(segment: Segment, share: float) -> str:
    return _last(segment.subclasses, share)


def _at(rules: list[Rule], share: float) -> list[Rule]:
    return [rule for rule in rules if rule.start <= share <= rule.end]


def _last(rules: list[Rule], share: float) -> str:
    return next((rule.value for rule in reversed(_at(rules, share))), "")


def _speeds(rules: list[Rule]) -> Tags:
    """The limits that hold for every car at all times, and those for lorries."""
    ahead, back, lorries = "", "", ""
    for rule in rules:
        if rule.is_timed or rule.users or rule.sizes:
            continue
        if {"access", "vehicle", "motor_vehicle", "motorcar"}.intersection(keys := keys_of(rule)):
            ahead = ahead if rule.forward is False else rule.value
            back = back if rule.forward else rule.value
        elif "hgv" in keys:
            lorries = rule.value
    sides = {"maxspeed:forward": ahead, "maxspeed:backward": back}
    return ({"maxspeed": ahead} if ahead == back else sides) | {"maxspeed:hgv": lorries}
