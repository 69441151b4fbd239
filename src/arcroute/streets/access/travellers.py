"""Each type of vehicle as the rules of the road see it: a profile and a size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from arcroute.errors import InputError
from arcroute.inputs.maps.streets import Tags
from arcroute.inputs.publishers.size_tags import DIMENSIONS
from arcroute.options import Options, VehicleOptions
from arcroute.streets.access import sizes
from arcroute.streets.access.profiles import PROFILES, Profile

_LORRY_KG = 3500
_SIDES = "forward", "backward"


class Passage(NamedTuple):
    """What one traveller may do on one street. Pairs are for forwards and backwards."""

    is_open: tuple[bool, ...]
    barred: str
    not_served: str
    speeds: tuple[float, ...]
    are_limits: tuple[bool, ...]


@dataclass(frozen=True)
class Traveller:
    profile: Profile
    size: Mapping[str, float]
    """In metres and kilograms, of the dimensions that were given."""

    @property
    def is_lorry(self) -> bool:
        return "hgv" in self.profile.modes

    def passage(self, tags: Tags, has_leave: bool) -> Passage:
        """Leave overrides a street's class and access, but not its direction or its limits."""
        profile = self.profile
        if has_leave:
            barred = not_served = ""
            directions = profile.oneway(tags)
            directions = directions if any(directions) else (True, True)
        else:
            barred, not_served = profile.why_barred(tags), profile.why_not_served(tags)
            directions = (False, False) if barred else profile.directions(tags)
        over = [self._exceeded(tags, side) for side in _SIDES]
        is_open = tuple(may and not limit for may, limit in zip(directions, over, strict=True))
        if not barred and not any(is_open):
            barred = f"a {max(over)} limit"
        speeds, are_limits = zip(*(profile.speed_on(tags, side) for side in _SIDES), strict=True)
        return Passage(is_open, barred, not_served, speeds, are_limits)

    def fits(self, tags: Tags) -> list[bool]:
        """Forwards and backwards."""
        return [not self._exceeded(tags, side) for side in _SIDES]

    def is_stopped_at(self, tags: Tags, has_leave: bool) -> bool:
        """At a node. A bar of unknown height is there to stop whatever is tall."""
        has_height = "maxheight" in tags or "maxheight:physical" in tags
        is_bar = tags.get("barrier") == "height_restrictor" and not has_height
        if (is_bar and (self.is_lorry or "height" in self.size)) or self._exceeded(tags, ""):
            return True
        return self.profile.is_blocked_by(tags, has_leave)

    def _exceeded(self, tags: Tags, side: str) -> str:
        return sizes.exceeded(self.size, tags, side, self.profile.bound_as) if self.size else ""


def travellers(options: Options) -> list[Traveller]:
    """One for each type of vehicle, or just one if all are alike."""
    if options.is_version_1:
        return [Traveller(PROFILES[options.profile or "drive"], {})]
    found = [_traveller(own, options) for own in options.vehicles or [VehicleOptions()]]
    if len({each.profile.modes[-2:] for each in found}) > 1:
        raise InputError("Only drive and truck can be mixed. Plan other profiles by themselves.")
    return found if any(each != found[0] for each in found) else found[:1]


def _traveller(own: VehicleOptions, options: Options) -> Traveller:
    given = {name: getattr(own, name) or getattr(options, name) for name in DIMENSIONS}
    size = {name: float(value) for name, value in given.items() if value}
    usual = "truck" if size.get("weight", 0) > _LORRY_KG else "drive"
    return Traveller(PROFILES[own.profile or options.profile or usual], size)
