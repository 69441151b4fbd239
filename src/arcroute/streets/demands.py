"""How much each pass over a street loads."""

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Floats
from arcroute.model.network import Network
from arcroute.options import Options
from arcroute.streets.links import Links
from arcroute.streets.network.costs import drawn_lengths, is_measured, stated_costs
from arcroute.streets.service import Passes


def demands_of(
    links: Links, network: Network, passes: Passes, by_side: Floats | None, options: Options
) -> tuple[Floats, str]:
    """Also the kind of their unit. A capacity without a unit counts in that of the columns."""
    columns, served, rate = links.streets.attributes, passes.links, options.demand_rate
    if sum(value is not None for value in (rate, by_side, options.demand_column)) > 1:
        raise InputError("Choose one of --demand-column, --demand-rate and --demand-points.")
    has_unit = any(own.capacity and own.capacity.kind for own in (options, *options.vehicles))
    if options.unit_demand:
        return np.ones(len(served)), ""
    if by_side is not None:
        return (by_side[served] * passes.sides).sum(axis=1).round(4), ""
    if columns.demands is not None and rate is None:
        whole, share = _stated(links, columns.demands)[served], passes.sides.mean(axis=1)
        if links.changes and (is_empty := np.isnan(whole) & links.changes.is_served[served]).any():
            whole[is_empty] = 0
            links.warnings.append(
                f"A correction serves these {links.table.row_word}s, whose empty demand counts as "
                f"0: {links.table.listed(np.unique(links.topology.rows[served[is_empty]]))}"
            )
        for link in served[np.isnan(whole)][:1]:
            cause = "this street must be served, but its demand is empty."
            raise links.table.error(links.topology.rows[link], cause)
        demands = np.where(share == 1, whole, (whole * share).round(4))
        if has_unit and (unit := columns.demand_unit):
            return (demands * unit).round(6), unit.kind
        return demands, ""

    metres = network.atlas.lengths if network.atlas else None
    if metres is not None and (is_measured(links) or has_unit or rate or not columns.metres_a_cost):
        lengths, word = metres, "length in metres"
    elif (costs := stated_costs(links)) is not None:
        lengths, word = costs.min(axis=1), "cost"
    else:
        lengths, word = drawn_lengths(links), "length"
    if rate is not None:
        return (lengths[served] * rate).round(4), rate.kind
    if options.capacity is not None or options.vehicles:
        links.notes.append(f"There is no demand column, so a street's demand is its {word}.")
    return lengths[served], "length"


def _stated(links: Links, of_rows: Floats) -> Floats:
    """Rows for the two directions add up. Of other copies the greatest counts, with a warning."""
    parts = links.parts
    amounts = parts.share_of(of_rows[parts.rows])
    if len(parts.links) == len(links):
        return np.asarray(amounts[np.argsort(parts.links)])
    kinds = links.part_directions @ [1, 2]
    greatest = np.full((len(links), 4), np.nan)
    np.fmax.at(greatest, (parts.links, kinds), amounts)
    one_way = np.where(
        np.isnan(greatest[:, 1:3]).all(axis=1), np.nan, np.nansum(greatest[:, 1:3], axis=1)
    )
    dropped = (amounts > 0) & (amounts < 0.98 * greatest[parts.links, kinds])
    if len(rows := np.unique(parts.rows[dropped])):
        links.warnings.append(
            f"Where a street is drawn twice, the greater demand counts, and not that of these "
            f"{links.table.row_word}s: {links.table.listed(rows)} See --keep-duplicates."
        )
    return np.asarray(np.fmax(one_way, np.fmax(greatest[:, 0], greatest[:, 3])))
