"""What may be driven, how fast, and what of it is served, by the streets' tags."""

from dataclasses import replace

import numpy as np

from arcroute.inputs.maps.streets import Streets, Tags, Ways
from arcroute.options import Options
from arcroute.streets.profiles import PROFILES


def apply_access(streets: Streets, options: Options) -> Streets:
    if (tags := streets.tags) is None:
        return streets
    profile, own = PROFILES[options.profile or "drive"], replace(streets.attributes)
    is_osm = isinstance(streets.shape, Ways)
    if is_osm:  # Elsewhere OSMnx has settled who may use each street.
        own.is_open = np.array([profile.open_directions(t) for t in tags], bool).reshape(-1, 2)
    chooses = {"demand", "required"} & set(streets.table.header)
    if is_osm or not (chooses or options.demand_column or options.required_column):
        own.required = np.array([profile.serves(t) or "highway" not in t for t in tags], bool)
    speeds = np.array([profile.speeds(t) for t in tags], float).reshape(-1, 2)
    own.speeds = np.where(np.isnan(own.speeds), speeds, own.speeds)
    if is_osm or not options.name_column:
        own.names = [_name(t) for t in tags]
    return replace(streets, attributes=own)


def _name(tags: Tags) -> str:
    circle = "roundabout" if tags.get("junction") == "roundabout" else ""
    return tags.get("name") or tags.get("ref") or circle
