"""The limits on a vehicle's size and weight that a street's tags set."""

import math
from collections.abc import Iterator, Mapping, Set

from arcroute.inputs.maps.streets import Tags
from arcroute.inputs.publishers.size_tags import DIMENSIONS, SIZE_KEYS
from arcroute.model.units import measure

_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown", "0", ""}


def limits(tags: Tags, side: str, modes: Set[str]) -> Iterator[tuple[str, str, float]]:
    """The dimension, the key and the limit of each tag that binds. NaN if it cannot be read."""
    qualifiers = {"physical", "legal", side, *modes}
    for key, text in tags.items():
        family, *rest = key.split(":")
        if family in SIZE_KEYS and qualifiers.issuperset(rest) and text.lower() not in _NO_LIMIT:
            values = [measure(part, DIMENSIONS[SIZE_KEYS[family]]) for part in text.split(";")]
            least = math.nan if None in values else min(value or math.inf for value in values)
            yield SIZE_KEYS[family], key, least


def exceeded(size: Mapping[str, float], tags: Tags, side: str, modes: Set[str]) -> str:
    """The dimension whose limit the vehicle is over, if any. One that cannot be read counts."""
    for dimension, _, limit in limits(tags, side, modes):
        if dimension in size and not size[dimension] <= limit:
            return dimension
    return ""
