"""From streets to links as the corrections leave them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from arcroute.inputs.maps.streets import Streets
from arcroute.model.arrays import Bools
from arcroute.model.formatting import counted
from arcroute.options import Options
from arcroute.options.corrections import Correction, read_correction
from arcroute.streets.corrections.finding import Stretch
from arcroute.streets.corrections.opening import OPENING, join_opened
from arcroute.streets.links import Changes, Links

_ADVICE = {
    "close": "Move the point if another is meant",
    **dict.fromkeys(("one-way", "two-way"), "Open it too"),
}


def corrected_links(streets: Streets, options: Options) -> Links:
    corrections = list(map(read_correction, options.correct))
    links, finder = join_opened(streets, corrections, options)
    changes, found = Changes.none(len(links)), []
    for number, correction in enumerate(corrections):
        stretches = finder.find(correction, number)
        if (first := stretches[0].items[0]) < len(links):
            _record(correction.action, stretches, links, changes)
            found.append((correction, np.concatenate([items for items, _ in stretches])))
        else:
            reason = links.access.why_left_out(finder.rows[[first]])[0]
            advice = _ADVICE.get(correction.action, "Limits on size still hold")
            _warn(links, correction, f"the nearest street is left out, as {reason}. {advice}.")
    corrected = replace(links, changes=changes)
    for correction, items in found:
        if not (corrected.is_open[items].any() or changes.is_closed[items].all()):
            _warn(links, correction, "the street is still closed. Open it too.")
    count = len({int(items.min()) for _, items in found})
    links.notes.append(f"Corrected {counted(count, 'street')}. See --correct.")
    return replace(corrected, banned_paths=_bans(links, corrected))


def _warn(links: Links, correction: Correction, cause: str) -> None:
    links.warnings.append(str(correction.error(cause)))


def _record(action: str, stretches: list[Stretch], links: Links, changes: Changes) -> None:
    items = np.concatenate([items for items, _ in stretches])
    changes.is_closed[items] = action == "close"
    changes.is_opened[items] |= action in OPENING
    changes.has_leave[items] |= action == "open"
    if action in ("serve", "skip"):
        changes.is_served[items] = action == "serve"
        changes.is_skipped[items] = action == "skip"
    elif action in ("one-way", "two-way"):
        backwards = ~np.concatenate([forwards for _, forwards in stretches])[:, None]

        def turned(pairs: Bools) -> Bools:
            return np.where(backwards, pairs[:, ::-1], pairs)

        wanted, signed = np.array([True, action == "two-way"]), turned(links.is_signed_open[items])
        # Where each direction has a line of its own, no line needs to take on the other's.
        has_own = signed.any(axis=0) & (len(stretches) > 1)
        changes.directions[items] = turned(wanted & (signed | ~has_own))
        changes.is_turned[items] = True


def _bans(before: Links, after: Links) -> list[tuple[int, ...]]:
    """Without each rule that one must go on in a direction that a correction has closed."""
    topology, is_open = after.topology, after.is_open.ravel()
    tails = np.column_stack([topology.tails, topology.heads]).ravel()
    lost = before.is_open.ravel() & ~is_open
    nodes, banned = set(tails[lost].tolist()), defaultdict(set)
    for path in before.banned_paths:
        if tails[path[-1]] in nodes:
            banned[path[:-1]].add(path[-1])
    lifted = set()
    for approach, exits in banned.items():
        back = approach[-1] ^ 1
        allowed = [arc for arc in np.flatnonzero(tails == tails[back]) if arc not in exits]
        is_trap = back in exits and lost[allowed].any() and not is_open[allowed].any()
        if is_trap and is_open[list(approach)].all():
            lifted.add(approach)
    if lifted:
        after.warnings.append(
            f"Dropped {counted(len(lifted), 'turn restriction')} whose only way on was closed or "
            "turned round by a correction."
        )
    return [path for path in before.banned_paths if path[:-1] not in lifted]
