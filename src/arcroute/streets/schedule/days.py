"""Which passes share their days, and what the columns ask of each."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import and_, or_

import numpy as np

from arcroute.model.arrays import Bools, Ints, ints
from arcroute.model.network import components
from arcroute.options import Options
from arcroute.options.schedule.calendar import Wish, Wishes
from arcroute.options.schedule.patterns import even_patterns
from arcroute.options.schedule.weekdays import Week
from arcroute.streets.links import Links
from arcroute.streets.schedule.day_columns import RowWishes, read_wishes
from arcroute.streets.service import Passes, rows_of_passes


def row_wishes(links: Links, required: Bools, wanted: Bools, options: Options) -> RowWishes | None:
    """A street whose frequency is zero is no longer `required`, nor such a direction `wanted`."""
    rows = np.unique(links.parts.rows[required[links.parts.links]]).tolist()
    if found := read_wishes(links.streets, rows, options):
        visited = np.isin(links.parts.rows, [r for r, w in found.of_rows.items() if w.visits != 0])
        required &= links.any_part(visited)
        directions = wanted & links.directions_of(visited)
        np.copyto(wanted, directions, where=directions.any(axis=1, keepdims=True))
    return found


def wishes_of(
    links: Links,
    passes: Passes,
    stated: RowWishes,
    beats: np.ndarray | None,
    places: Iterable[int],
    options: Options,
) -> Wishes:
    """`beats` are those of the links, and `places` the nodes of depots and dumps."""
    wishes, doubled = [], set[int]()
    for rows in rows_of_passes(links, passes):
        own = {stated.of_rows[row] for row in rows} - {Wish(), Wish(0)}
        wishes.append(_merged(own, stated.week))
        doubled.update(rows if len(own) > 1 else ())
    if doubled:
        links.warnings.append(
            f"One pass serves a street that is drawn twice, on the days of both of these "
            f"{links.table.row_word}s: {links.table.listed(sorted(doubled))} See --service."
        )
    keys: list[object]
    if beats is not None:
        keys = beats[passes.links].tolist()
    else:
        streets = _streets(links, places)[passes.links].tolist()
        if options.split_kerbs:
            numbers = np.arange(len(streets)) - np.searchsorted(passes.links, passes.links)
            keys = list(zip(streets, numbers.tolist(), strict=True))
        else:
            keys = _by_street(streets, wishes)
    groups: dict[object, int] = {}
    numbered = ints([groups.setdefault(key, len(groups)) for key in keys])
    return Wishes(stated.week, numbered, wishes, stated.has_days)


def _merged(wishes: set[Wish], week: Week) -> Wish:
    """Where the rows disagree, one that leaves its week open gets the days that add the fewest."""
    if len(wishes) < 2:
        return next(iter(wishes), Wish())
    must = reduce(or_, (wish.must for wish in wishes))
    visits = max(wish.visits or 1 for wish in wishes)
    if not _disagree(wishes):
        return Wish(visits, must, reduce(and_, (wish.may for wish in wishes)))
    for wish in sorted(wish for wish in wishes if wish.may != -1):
        patterns = even_patterns(week, wish.visits or 1, 0, wish.may)
        must = min((must | pattern for pattern in patterns), key=int.bit_count, default=must)
    return Wish(max(visits, must.bit_count()), must)


def _by_street(streets: list[int], wishes: list[Wish]) -> list[object]:
    """The two directions of a street go their own ways only where their rows disagree."""
    stated = defaultdict(set)
    for street, wish in zip(streets, wishes, strict=True):
        stated[street].add(wish)
    apart = {street for street, own in stated.items() if len(own) > 1 and _disagree(own)}
    return [(s, wish) if s in apart else s for s, wish in zip(streets, wishes, strict=True)]


def _disagree(wishes: set[Wish]) -> bool:
    visits = {wish.visits for wish in wishes if wish.visits}
    must = reduce(or_, (wish.must for wish in wishes))
    may = reduce(and_, (wish.may for wish in wishes))
    count = max(visits, default=1)
    is_short = may >= 0 and may.bit_count() < count
    return len(visits) > 1 or must.bit_count() > count or bool(must & ~may) or is_short


def _streets(links: Links, places: Iterable[int]) -> Ints:
    """A label for each link, which the pieces of a row on either side of a depot or dump share."""
    topology, pairs = links.topology, []
    for node in set(places):
        arms = np.flatnonzero((topology.tails == node) | (topology.heads == node))
        if len(arms) == 2 and len(set(topology.rows[arms])) == 1:
            pairs.append(arms)
    return components(len(links), *ints(pairs).reshape(-1, 2).T)
