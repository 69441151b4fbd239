"""Road classes: OpenStreetMap's own, and the words that other layers use."""

import re
from collections.abc import Collection

_LINKED = "trunk", "primary", "secondary", "tertiary"
STREETS = frozenset(
    {*_LINKED, *(f"{name}_link" for name in _LINKED)}
    | {"unclassified", "residential", "living_street", "road"}
)
ROADS = STREETS | {"motorway", "motorway_link", "service"}
OSM_CLASSES = ROADS | {
    "track", "path", "footway", "pedestrian", "cycleway", "bridleway", "steps", "busway",
    "bus_guideway", "corridor", "elevator", "platform", "raceway", "escape", "via_ferrata",
    "services", "rest_area", "construction", "proposed", "planned", "abandoned", "disused", "no",
}  # fmt: skip

# The first line that matches holds, so "private alley" is private and "freeway ramp" a motorway's.
_WORDS = (
    (
        "rail|railway|railroad|tram|tramway|river|creek|stream|canal|shoreline|ferry|hydro|"
        "boundary|geostatistical|runway",
        {"highway": "no"},
    ),
    ("proposed|planned|paper|unbuilt|unopened|vacated|abandoned", {"highway": "proposed"}),
    ("steps|stairs|stairway|step street", {"highway": "steps"}),
    ("cycleway|bikeway|(cycle|bike|bicycle) ?(path|track|trail|way)", {"highway": "cycleway"}),
    ("bridleway|bridle", {"highway": "bridleway"}),
    (
        "footway|foot ?path|footbridge|sidewalk|crosswalk|walkway|boardwalk|pedestrian",
        {"highway": "footway"},
    ),
    ("track|4wd|vehicular trail", {"highway": "track"}),
    ("path|pathway|trail|greenway", {"highway": "path"}),
    ("busway|transitway", {"highway": "busway"}),
    ("private", {"highway": "residential", "access": "private"}),
    ("alley|alleyway|laneway|driveway|parking (lot|aisle)|car park", {"highway": "service"}),
    ("motorway|freeway|interstate|expressway", {"highway": "motorway"}),
    ("ramp|slip road", {"highway": "primary_link"}),
    ("minor arterial|secondary|b road", {"highway": "secondary"}),
    ("collector|distributor|tertiary", {"highway": "tertiary"}),
    ("arterial|primary|principal|trunk|highway|a road|major", {"highway": "primary"}),
    ("local|residential|neighbou?rhood|cul de sac", {"highway": "residential"}),
    ("unclassified|minor|frontage|service (road|drive)|street|road", {"highway": "road"}),
)
_QUALIFIERS = (
    "urban|rural|other|and|or|public|city|county|state|us|main|access|service|line|link|lane|"
    "on|off|shared|multi|use|living|paved|unpaved|gravel|dirt"
)
_SUFFIXES = (
    "st rd ave av avenue dr drive ln lane ct court blvd boulevard pl place cir circle way ter "
    "terrace close crescent cres pkwy parkway trl hwy sq square loop aly"
)
_SUFFIX_OR_CLASS = "street road trail path alley highway freeway expressway ramp walk walkway track"


def class_tags(cell: str) -> dict[str, str] | None:
    text = " ".join(re.findall(r"[^\W_]+", cell[:100].lower()))
    if (own := text.replace(" ", "_")) in OSM_CLASSES - {"no"}:
        return {"highway": own}
    return next((tags for words, tags in _WORDS if re.search(rf"\b({words})s?\b", text)), None)


def is_only_a_class(cell: str) -> bool:
    """True of "Urban Minor Arterial", and not of "Mill Road"."""
    text = " ".join(re.findall(r"[^\W_]+", cell[:100].lower()))
    known = "|".join([*(words for words, _ in _WORDS), _QUALIFIERS])
    return cell.lower() in OSM_CLASSES or not re.sub(rf"\b({known})s?\b", "", text).strip()


def is_street(tags: dict[str, str]) -> bool:
    return tags["highway"] in STREETS and "access" not in tags


def has_suffixes(cells: Collection[str]) -> bool:
    """Whether these end the names of streets, as Trail does beside Avenue and Drive."""
    found = {cell.lower().rstrip(".") for cell in cells}.intersection(_SUFFIXES.split())
    return len(found) >= min(2, len(cells) / 3)


def may_be_suffixes(cells: Collection[str]) -> bool:
    return {cell.lower() for cell in cells} <= set(_SUFFIX_OR_CLASS.split())
