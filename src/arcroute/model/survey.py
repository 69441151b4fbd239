"""What reading a map found, beyond the problem itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from arcroute.model.arrays import Objects
from arcroute.model.atlas import Atlas


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    publisher: str | None
    columns: Mapping[str, str]
    """What each column that was used says, by its name."""
    left_out: Atlas
    """The streets that the fleet may not use. They are no links of the network."""
    why_left_out: Objects
    why_not_served: Objects
    """For each link of the network; empty where it has a task."""
    areas: Objects | None = None
    """For each link, the name of the polygon of `--area` in which it lies, or an empty one."""
