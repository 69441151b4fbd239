"""What GPS traces show of a problem's tasks. Lengths are in metres. An instant is in seconds since
1970, and is None or NaN where its trace has no times."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from arcroute.model.arrays import Bools, Floats, Ints, Objects
from arcroute.model.problem import Problem

STATUSES = "done", "partly", "missed", "unknown"


class Share(NamedTuple):
    """The length of some tasks, by their status."""

    name: str
    done: float
    partly: float
    missed: float
    unknown: float

    @property
    def length(self) -> float:
        return self.done + self.partly + self.missed + self.unknown

    @property
    def share_done(self) -> float:
        return self.done / self.length if self.length else 1.0


class Drive(NamedTuple):
    """One outing of one vehicle."""

    name: str
    fixes: int
    dropped: int
    """Of those fixes: the wild ones, and those with no position."""
    distance: float
    """Along the streets, and straight from fix to fix off the map. Gaps add nothing."""
    start: float | None
    end: float | None
    lines: tuple[Floats, ...]
    """The fixes that were matched, as longitude and latitude: a line from each gap to the next."""


class Incident(NamedTuple):
    kind: str
    """"wrong way", "closed street", "off the map", "gap" or, against a plan, "off the route"."""
    drive: int
    start: float | None
    end: float | None
    length: float
    """Of a gap, the straight distance."""
    street: str
    """The name of the one on which it begins, or of the last before."""
    line: Floats
    """Two or more points."""


class Passes(NamedTuple):
    """An item for each time that a vehicle worked along a task, by task and then by time."""

    tasks: Ints
    drives: Ints
    times: Floats
    backwards: Bools


class Stretches(NamedTuple):
    """What is covered of the tasks that are partly done, in shares of a link from its tail."""

    tasks: Ints
    starts: Floats
    ends: Floats


class RouteDriven(NamedTuple):
    """A route of the plan, beside the parts of the drives that followed it on one day."""

    route: int
    """Its index in the plan."""
    drives: tuple[int, ...]
    """Empty if no one drove it."""
    planned_distance: float
    distance: float
    off_route: float
    """Of that distance, what lies on no street of the route."""
    planned_duration: float | None
    duration: float | None
    """In seconds."""


class Deadline(NamedTuple):
    """A priority class. Its times are in seconds from the start."""

    name: str
    deadline: float | None
    planned: float | None
    done: float | None
    """When the last was done of those tasks that were."""
    left: int
    """The tasks of the plan that are not done."""

    @property
    def is_kept(self) -> bool | None:
        if self.deadline is None or (self.done is None and not self.left):
            return None
        return not self.left and (self.done or 0) <= self.deadline


class Comparison(NamedTuple):
    routes: tuple[RouteDriven, ...]
    deadlines: tuple[Deadline, ...]
    outside_window: Ints
    """The tasks that were done, but in none of their time windows."""
    service_speed: float | None
    speed: float | None
    """In km/h while serving and while deadheading, without long stops: what `--service-speed` and
    `--speed` should be."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Coverage:
    """Get one from `arcroute.measure_coverage`. Its first four arrays have an item a task."""

    problem: Problem
    statuses: Objects
    """One of `STATUSES`."""
    lengths: Floats
    covered: Floats
    done_at: Floats
    """The instant of the pass that completed a task which is done; otherwise NaN."""
    passes: Passes
    stretches: Stretches
    groupings: Mapping[str, Objects]
    """By "route", "priority", "area" and "day", where there are such: the name of each task's
    group, or an empty one."""
    group_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The order of each grouping's groups."""
    drives: tuple[Drive, ...]
    incidents: tuple[Incident, ...]
    comparison: Comparison | None = None
    zone: tzinfo | None = None
    """In which times are shown. None is this computer's."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Coverage(share_done={self.whole.share_done:.3f}, drives={len(self.drives)})"

    @cached_property
    def whole(self) -> Share:
        return next(
            iter(self._shares(np.full(len(self.lengths), "", object))), Share("", 0, 0, 0, 0)
        )

    def by(self, grouping: str) -> list[Share]:
        """Of each group that has a name and a task."""
        found = {share.name: share for share in self._shares(self.groupings[grouping])}
        return [found[n] for n in self.group_names.get(grouping, found) if n and n in found]

    def streets_left(self) -> list[Share]:
        """Those that are not wholly done, with the most left first. One has no name."""
        atlas = self.problem.network.atlas
        assert atlas is not None
        links = self.problem.tasks.links
        names = np.full(len(links), "", object) if atlas.names is None else atlas.names[links]
        left = (share for share in self._shares(names) if share.done < share.length)
        return sorted(left, key=lambda share: share.done - share.length)

    def local(self, instant: float | None) -> datetime | None:
        if instant is None or np.isnan(instant):
            return None
        return datetime.fromtimestamp(round(instant), self.zone).astimezone(self.zone)

    def summary(self) -> dict[str, Any]:
        """What `arcroute coverage --json` prints."""
        from arcroute.outputs.coverage.summary import summary  # A convenience, as `write` is.

        return summary(self)

    def write(
        self, path: str | os.PathLike[str], *, units: str | None = None, tiles: str | None = None
    ) -> None:
        """Atomically, as `.html`, `.geojson`, `.gpkg`, `.csv` or `.json`."""
        from arcroute.outputs.coverage.files import write  # The model itself knows no format.

        write(self, path, units=units, tiles=tiles)

    def _shares(self, names: Objects) -> list[Share]:
        index: dict[str, int] = {}
        groups = [index.setdefault(name, len(index)) for name in names.tolist()]
        sums = (
            np.bincount(groups, self.lengths * (self.statuses == status), len(index)).tolist()
            for status in STATUSES
        )
        return list(map(Share, index, *sums))
