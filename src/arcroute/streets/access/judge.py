"""The fleet's access to each row of the streets, and to the nodes that have tags."""

from collections.abc import Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from arcroute.inputs.maps.streets import Streets, Tags, Ways
from arcroute.inputs.publishers.size_tags import SIZE_KEYS
from arcroute.model.arrays import Bools, Floats, Ints, Objects, ints, objects
from arcroute.options import Options
from arcroute.streets.access import profiles
from arcroute.streets.access.doubts import report_doubts
from arcroute.streets.access.travellers import Traveller, travellers
from arcroute.streets.access.version_1 import as_in_version_1
from arcroute.streets.rows import rows_chosen

TURNING_PLACES = "turning_circle", "turning_loop", "mini_roundabout"
OPENED = "opened by a correction"


class Openings(NamedTuple):
    """What corrections let in."""

    rows: Mapping[int, str]
    """Each with why it would be left out."""
    was_out: Bools
    """Of every row, without the corrections."""
    pieces: Sequence[int]
    """Their numbers among all that would be left out."""
    spots: Set[tuple[float, float]]
    """Where any gate opens."""


@dataclass
class Access:
    """One item a row. A street is open where any type of vehicle may use it."""

    travellers: list[Traveller]
    is_open: Bools
    speeds: Floats
    are_limits: Bools
    """These three have a column for each direction."""
    barred: Objects
    """Why it is left out of the network, or else empty."""
    not_served: Objects
    """Why its tags keep it from being served, or else empty."""
    required: Bools
    uses: Bools
    """For each traveller, whether it may use all that is open."""
    fits: Bools
    """For each traveller and direction, whether it could pass if it had leave."""
    has_leave: Bools
    openings: Openings | None = None
    opened_gates: set[Hashable] = field(default_factory=set)
    """The nodes that would be barriers but for a correction."""
    barriers: set[int] = field(default_factory=set)
    turning_places: set[Hashable] = field(default_factory=set)

    def why_left_out(self, rows: Ints) -> Objects:
        """A correction may have opened another piece of the row."""
        reasons, lifted = self.barred[rows], self.openings.rows if self.openings else {}
        for item in np.flatnonzero(reasons == "").tolist():
            reasons[item] = lifted[rows[item]]
        return objects(reasons)

    def stops(self, tags: Tags, has_leave: bool) -> Bools:
        """Which travellers a node with these tags stops."""
        return np.array([each.is_stopped_at(tags, has_leave) for each in self.travellers])

    def opens(self, row: int | None, spot: tuple[float, float] | None) -> bool:
        """Whether a correction opens the gates there."""
        return bool(self.openings and (row in self.openings.rows or spot in self.openings.spots))


def judge_access(streets: Streets, options: Options, openings: Openings | None = None) -> Access:
    fleet, columns, size = travellers(options), streets.attributes, len(streets.table)
    has_leave = np.zeros(size, bool)
    if options.open is not None and not options.is_version_1:
        has_leave = rows_chosen(streets, options.open, "--open", options)
    opened = [row for row in openings.rows if not has_leave[row]] if openings else []
    has_leave[opened] = True
    kinds, leaves, index = _distinct(streets, has_leave, options)
    passages = [[each.passage(*kind) for each in fleet] for kind in zip(kinds, leaves, strict=True)]

    def of_rows(part: str, dtype: type) -> np.ndarray:
        """By row, traveller and direction."""
        values = [[getattr(passage, part) for passage in own] for own in passages]
        return np.asarray(np.array(values, dtype).reshape(len(kinds), len(fleet), 2)[index])

    each_open, speeds = of_rows("is_open", bool), of_rows("speeds", float).min(axis=1)
    barred = objects(own[0].barred * all(p.barred for p in own) for own in passages)[index]
    not_served = objects(min(p.not_served for p in own) for own in passages)[index]
    not_served[opened] = OPENED
    fits = np.array([[each.fits(kind) for each in fleet] for kind in kinds], bool)
    if options.is_version_1 and not isinstance(streets.shape, Ways):
        each_open[:], barred[:] = True, ""  # OSMnx was trusted to have settled who may use what.
    by_columns = columns.is_open | (has_leave & ~columns.is_open.any(axis=1))[:, None]
    each_open &= by_columns[:, None]
    is_open, is_stated = np.asarray(each_open.any(axis=1)), ~np.isnan(columns.speeds)
    drives = fleet[0].profile.drives
    access = Access(
        travellers=fleet,
        is_open=is_open,
        speeds=np.where(is_stated, columns.speeds, speeds),
        are_limits=np.where(
            is_stated, columns.speeds_are_limits and drives, of_rows("are_limits", bool).any(axis=1)
        ),
        barred=barred,
        not_served=not_served,
        required=columns.required & (columns.chooses | (not_served == "")),
        fits=fits.reshape(len(kinds), len(fleet), 2)[index],
        has_leave=has_leave,
        openings=openings,
        uses=(each_open == is_open[:, None]).all(axis=2),
    )
    if isinstance(streets.shape, Ways):
        _judge_nodes(access, streets.shape, has_leave, options)
    report_doubts(streets, fleet, kinds, index, barred)
    return access


def _distinct(
    streets: Streets, has_leave: Bools, options: Options
) -> tuple[Sequence[Tags], list[bool], Ints]:
    """The kinds of street that the rules can tell apart, and the kind of each row."""
    if streets.tags is None:
        return [{}, {}], [False, True], ints(has_leave)
    families = profiles.FAMILIES | SIZE_KEYS.keys()
    keys = {key for key in set().union(*streets.tags) if key.partition(":")[0] in families}
    numbers: dict[tuple[object, ...], int] = {}
    index = [
        numbers.setdefault((leave, *[tag for tag in tags.items() if tag[0] in keys]), len(numbers))
        for tags, leave in zip(streets.tags, has_leave.tolist(), strict=True)
    ]
    firsts = np.unique(ints(index), return_index=True)[1]
    kinds = [streets.tags[row] for row in firsts.tolist()]
    if options.is_version_1:
        kinds = list(map(as_in_version_1, kinds))
    return kinds, has_leave[firsts].tolist(), ints(index)


def _judge_nodes(access: Access, ways: Ways, has_leave: Bools, options: Options) -> None:
    """A node that stops only some types keeps them off the ways through it."""
    with_leave = {node for row in np.flatnonzero(has_leave).tolist() for node in ways.nodes[row]}
    rows = access.openings.rows if access.openings else ()
    opened, stops_some = {node for row in rows for node in ways.nodes[row]}, {}
    for node, tags in ways.node_tags.items():
        if options.is_version_1:
            tags = as_in_version_1(tags)
        elif tags.get("highway") in TURNING_PLACES:
            access.turning_places.add(node)
        is_opened = node in opened or access.opens(None, ways.positions.get(node))
        stops = access.stops(tags, is_opened or node in with_leave)
        if stops.all():
            access.barriers.add(node)
        elif is_opened and access.stops(tags, False).all():
            access.opened_gates.add(node)
        if stops.any() and not stops.all():
            stops_some[node] = stops
    for row, nodes in enumerate(ways.nodes if stops_some else ()):
        for node in stops_some.keys() & nodes:
            access.uses[row] &= ~stops_some[node]
            access.fits[row] &= ~access.stops(ways.node_tags[node], True)[:, None]
