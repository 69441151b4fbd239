"""What OpenStreetMap's tags allow a car, a bicycle or a walker. docs/maps.md has the tables."""

import math
from dataclasses import dataclass

from arcroute.inputs.maps.attributes import parse_speed
from arcroute.inputs.maps.streets import Tags

_ORDINARY = {
    "primary": 50,
    "primary_link": 40,
    "secondary": 45,
    "secondary_link": 35,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 25,
    "living_street": 10,
    "road": 25,
}
_TRUNKS = {"trunk": 70, "trunk_link": 50}
_CAR_SPEEDS = {**_ORDINARY, **_TRUNKS, "motorway": 90, "motorway_link": 55, "service": 15}
_PATHS = {"footway", "pedestrian", "path", "track", "cycleway", "bridleway", "steps", "busway"}
_YES = {"yes", "designated", "permissive", "official", "destination", "public"}
_PASS_ONLY = {"customers", "delivery", "dismount", "discouraged", "unknown", "residents"}
_OPENINGS = {
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth",
    "border_control", "cattle_grid", "height_restrictor", "sally_port", "arch", "kerb",
}  # fmt: skip
_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}
_STILES = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),
}


@dataclass(frozen=True)
class Profile:
    modes: tuple[str, ...]
    """The kinds of traffic that include this one, narrowest first."""
    served: frozenset[str]
    passed: frozenset[str]
    """The classes of road that it uses without serving."""
    speed: float
    """In km/h, where nothing better is known."""

    @property
    def drives(self) -> bool:
        return "motorcar" in self.modes

    @property
    def walks(self) -> bool:
        return "foot" in self.modes

    def access(self, tags: Tags, side: str = "") -> str | None:
        """The value of the narrowest access tag, for "forward" or "backward" if given."""
        keys = (k for mode in (*self.modes, "access") for k in (f"{mode}:{side}", mode))
        return next((tags[key] for key in keys if key in tags), None)

    def open_directions(self, tags: Tags) -> tuple[bool, bool]:
        highway = tags.get("highway")
        invited = any(tags.get(mode) in _YES for mode in self.modes)
        usual = highway in self.served or highway in self.passed
        usual &= self.drives or tags.get("motorroad") != "yes"
        if not (usual or (invited and (highway in _PATHS or highway in _CAR_SPEEDS))):
            return False, False
        if (
            tags.get("area") == "yes"
            or tags.get("service") == "emergency_access"
            or tags.get("impassable") == "yes"
        ):
            return False, False
        forward, backward = self._oneway(tags)
        return (
            forward and _allows(self.access(tags, "forward")),
            backward and _allows(self.access(tags, "backward")),
        )

    def serves(self, tags: Tags) -> bool:
        """Whether a usable way is an ordinary public street."""
        ordinary = tags.get("highway") in self.served and tags.get("motorroad") != "yes"
        beside = (
            tags.get("footway") in ("sidewalk", "crossing") or tags.get("cycleway") == "crossing"
        )
        return ordinary and not beside and self.access(tags) not in _PASS_ONLY

    def speeds(self, tags: Tags) -> tuple[float, float]:
        usual = _CAR_SPEEDS.get(tags.get("highway", ""), 10) if self.drives else self.speed
        forward, backward = (
            parse_speed(tags.get(f"maxspeed:{side}", tags.get("maxspeed", "")))
            for side in ("forward", "backward")
        )

        def speed(limit: float) -> float:
            return usual if math.isnan(limit) else limit if self.drives else min(limit, usual)

        return speed(forward), speed(backward)

    def is_blocked_by(self, tags: Tags) -> bool:
        """Whether a node with these tags stops it."""
        barrier, access = tags.get("barrier"), self.access(tags)
        if barrier is None or not _allows(access) or tags.get("locked") == "yes":
            return barrier is not None
        if any(mode in tags for mode in self.modes) or barrier in _OPENINGS:
            return False
        return self.drives or barrier in _WALLS or (barrier in _STILES and not self.walks)

    def restriction(self, tags: Tags) -> str | None:
        """ "no" or "only", if a relation with these tags binds it. A condition counts as met."""
        kind, _, mode = tags.get("type", "").partition(":")
        exempt = {word.strip() for word in tags.get("except", "").split(";")}
        if kind != "restriction" or (mode and mode not in self.modes) or exempt & set(self.modes):
            return None
        keys = [f"restriction:{mode}" for mode in self.modes] + (
            [] if self.walks else ["restriction"]
        )
        value = next(
            (tags[k] for key in keys for k in (key, f"{key}:conditional") if k in tags), ""
        )
        return next((word for word in ("no", "only") if value.startswith(f"{word}_")), None)

    def _oneway(self, tags: Tags) -> tuple[bool, bool]:
        for mode in self.modes:
            if (value := tags.get(f"oneway:{mode}")) in _DIRECTIONS:
                return _DIRECTIONS[value]
        lanes = (tags.get(f"cycleway{side}", "") for side in ("", ":left", ":right"))
        if self.walks or (not self.drives and any(lane.startswith("opposite") for lane in lanes)):
            return True, True
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") in (
            "motorway",
            "motorway_link",
        )
        return _DIRECTIONS.get(tags.get("oneway", "").lower(), (True, not implied))


def _allows(access: str | None) -> bool:
    return access is None or any(word.strip() in _YES | _PASS_ONLY for word in access.split(";"))


PROFILES = {
    "drive": Profile(
        ("motorcar", "motor_vehicle", "vehicle"),
        served=frozenset({*_ORDINARY, *_TRUNKS}),
        passed=frozenset({"motorway", "motorway_link", "service"}),
        speed=30,
    ),
    "bike": Profile(
        ("bicycle", "vehicle"),
        served=frozenset(_ORDINARY),
        passed=frozenset({*_TRUNKS, "service", "cycleway", "path", "track"}),
        speed=15,
    ),
    "walk": Profile(
        ("foot",),
        served=frozenset({*_ORDINARY, "pedestrian"}),
        passed=frozenset({*_TRUNKS, "service", *_PATHS} - {"busway"}),
        speed=5,
    ),
}
