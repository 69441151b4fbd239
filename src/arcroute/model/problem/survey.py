"""What reading a map found, beyond the problem itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from arcroute.model.arrays import Objects
from arcroute.model.atlas import Atlas

CLOSED = "closed by a correction"
"""In `why_not_served`, of a link that is no longer usable."""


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
    values: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    """The columns and common tags that options can name, each with its commonest values."""
