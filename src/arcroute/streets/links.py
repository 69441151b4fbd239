"""Streets once they are cut at their junctions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import NONE, Bools, Floats, Ints, Objects, ints, least_in_groups
from arcroute.options import Options
from arcroute.streets.access.judge import Access
from arcroute.streets.rows import rows_where


class Parts(NamedTuple):
    """Each is a share of a row that lies along a link. A street drawn twice has two for each."""

    links: Ints
    rows: Ints
    backwards: Bools
    shares: Floats

    @staticmethod
    def of(topology: Topology, backwards: Bools | None = None) -> "Parts":
        lines, rows = topology.lines, topology.rows
        shares = np.ones(len(rows))
        if lines is not None and len(rows):
            whole = np.bincount(rows, lines.lengths)[rows]
            shares = np.where(whole > 0, lines.lengths / np.maximum(whole, 1e-300), 1)
        backwards = np.zeros(len(rows), bool) if backwards is None else backwards
        return Parts(np.arange(len(rows)), rows, backwards, shares)

    def only(self, chosen: Bools | Ints) -> "Parts":
        return Parts(
            self.links[chosen], self.rows[chosen], self.backwards[chosen], self.shares[chosen]
        )

    def along(self, values: np.ndarray) -> np.ndarray:
        """From a pair for each row to one for each part, forwards and backwards along its link."""
        pairs = values[self.rows]
        return np.where(self.backwards[:, None], pairs[:, ::-1], pairs)

    def share_of(self, amounts: Floats) -> Floats:
        shares = self.shares if amounts.ndim == 1 else self.shares[:, None]
        return np.where(shares == 1, amounts, (amounts * shares).round(4))


class LeftOut(NamedTuple):
    """The pieces of the streets that the fleet may not use."""

    rows: Ints
    lines: Lines | None


class Changes(NamedTuple):
    """What corrections say of each link. They are made once the streets are joined."""

    is_closed: Bools
    is_opened: Bools
    """Though `--closed` or its columns close it."""
    has_leave: Bools
    """Whether it is open to every type of vehicle that fits."""
    is_served: Bools
    is_skipped: Bools
    is_turned: Bools
    directions: Bools
    """Forwards and backwards, where it `is_turned`."""

    @staticmethod
    def none(size: int) -> "Changes":
        is_closed, is_opened, has_leave, is_served, is_skipped, is_turned = np.zeros(
            (6, size), bool
        )
        directions = np.zeros((size, 2), bool)
        return Changes(
            is_closed, is_opened, has_leave, is_served, is_skipped, is_turned, directions
        )

    @property
    def is_shut(self) -> Bools:
        """Closed, or the line for the other direction of a street that is now one-way."""
        return self.is_closed | (self.is_turned & ~self.directions.any(axis=1))


@dataclass(frozen=True)
class Links:
    """Link i takes its name from row `topology.rows[i]`. Arc 2i runs along it, 2i + 1 against."""

    streets: Streets
    options: Options
    access: Access
    topology: Topology
    parts: Parts
    ids: Objects
    banned_paths: Sequence[tuple[int, ...]] = ()
    left_out: LeftOut = field(default_factory=lambda: LeftOut(ints([]), None))
    changes: Changes | None = None

    def __len__(self) -> int:
        return len(self.topology.rows)

    @property
    def table(self) -> Table:
        return self.streets.table

    @property
    def notes(self) -> list[str]:
        return self.streets.notes

    @property
    def warnings(self) -> list[str]:
        return self.streets.warnings

    @property
    def is_geographic(self) -> bool:
        return self.topology.lines is not None and self.topology.lines.geographic

    @cached_property
    def part_directions(self) -> Bools:
        return self.parts.along(self.access.is_open)

    @cached_property
    def is_open_in_source(self) -> Bools:
        """Of each direction. Where any of a link's rows is one-way, those rows decide."""
        directions = self.part_directions
        one_way = self.any_part(directions & ~directions[:, ::-1])
        return np.where(one_way.any(axis=1, keepdims=True), one_way, self.any_part(directions))

    @cached_property
    def is_signed_open(self) -> Bools:
        """The same, once corrected."""
        source, changes = self.is_open_in_source, self.changes
        if changes is None:
            return source
        signed = source | (changes.is_opened & ~source.any(axis=1))[:, None]
        signed = np.where(changes.is_turned[:, None], changes.directions, signed)
        return signed & (source | self._fits.any(axis=1))

    @cached_property
    def is_open(self) -> Bools:
        """The same, but for what the user has closed."""
        is_open, changes = self.is_signed_open, self.changes
        if self.options.closed is not None:
            is_closed = self.directions_of(self.parts_chosen(self.options.closed, "--closed"))
            is_open = is_open & ~(is_closed & (changes is None or ~changes.is_opened[:, None]))
        return is_open if changes is None else is_open & ~changes.is_closed[:, None]

    @cached_property
    def uses(self) -> Bools:
        """For each traveller, whether it may use all that is open of each link."""
        uses = ~self.any_part(~self.access.uses[self.parts.rows])
        if (changes := self.changes) is None:
            return uses
        fits = (self._fits | ~self.is_signed_open[:, None]).all(axis=2)
        is_changed = (changes.is_opened | changes.is_turned)[:, None]
        return np.where(is_changed, fits & (uses | changes.has_leave[:, None]), uses)

    @cached_property
    def _fits(self) -> Bools:
        fits = self.access.fits[self.parts.rows]
        return ~self.any_part(~np.where(self.parts.backwards[:, None, None], fits[..., ::-1], fits))

    def directions_of(self, parts: Bools) -> Bools:
        """The directions of each link in which any of these parts leads."""
        return self._mirrored(self.any_part(self.part_directions & parts[:, None]))

    def _mirrored(self, pairs: np.ndarray) -> np.ndarray:
        """What a source says of a direction that it closes is no guide once that is opened."""
        if self.changes is None:
            return pairs
        known = self.any_part(self.part_directions)
        return np.where(self.is_signed_open & ~known & known[:, ::-1], pairs[:, ::-1], pairs)

    @cached_property
    def sources(self) -> Ints:
        """For each direction of each link, the first part that is open that way, if any is."""
        closed = ~self.part_directions
        return np.column_stack([least_in_groups(self.parts.links, side) for side in closed.T])

    def by_direction(self, of_parts: np.ndarray) -> np.ndarray:
        return self._mirrored(of_parts[self.sources, [0, 1]])

    def any_part(self, flags: Bools) -> Bools:
        found = np.zeros((len(self), *flags.shape[1:]), bool)
        np.logical_or.at(found, self.parts.links, flags)
        return found

    def where(self, condition: str, option: str) -> Bools:
        rows = rows_where(self.streets, condition, option, self.options)
        return self.any_part(rows[self.parts.rows])

    def parts_chosen(self, condition: str, option: str) -> Bools:
        """With a warning if there are none, as a misspelt value is no error."""
        rows = rows_where(self.streets, condition, option, self.options)
        warning = f"No street meets the condition of {option}."
        if not rows.any() and warning not in self.warnings:
            self.warnings.append(warning)
        return np.asarray(rows[self.parts.rows])

    def chosen(self, condition: str, option: str) -> Bools:
        return self.any_part(self.parts_chosen(condition, option))

    def only(self, kept: Bools) -> "Links":
        """Without the other links, and the nodes and bans that they alone have."""
        if kept.all():
            return self
        old, numbers = self.topology, np.where(kept, np.cumsum(kept) - 1, NONE)
        nodes, ends = np.unique(np.r_[old.tails[kept], old.heads[kept]], return_inverse=True)
        lines = old.lines and old.lines.pieces(old.lines.firsts[kept], old.lines.lasts[kept])
        tails, heads = ints(ends).reshape(2, -1)
        parts = self.parts.only(kept[self.parts.links])
        return replace(
            self,
            topology=Topology(
                [old.node_ids[n] for n in nodes.tolist()], tails, heads, old.rows[kept], lines
            ),
            parts=parts._replace(links=numbers[parts.links]),
            ids=self.ids[kept],
            banned_paths=[
                tuple(int(2 * numbers[arc // 2] + arc % 2) for arc in path)
                for path in self.banned_paths
                if all(kept[arc // 2] for arc in path)
            ],
        )


def unused_id(name: object, taken: set[object]) -> object:
    """`name`, or else one such as "12#2". It is added to `taken`."""
    found, copy = name, 1
    while found in taken:
        found = f"{name}#{(copy := copy + 1)}"
    taken.add(found)
    return found
