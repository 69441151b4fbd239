"""Says which of the usable streets' rules were not applied, or could not be read."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from arcroute.inputs.maps.streets import Streets, Tags
from arcroute.inputs.text.decoding import quoted
from arcroute.model.arrays import Ints, Objects
from arcroute.model.formatting import counted
from arcroute.streets.access import sizes
from arcroute.streets.access.travellers import Traveller

_SHOWN = 5


def report_doubts(
    streets: Streets, fleet: list[Traveller], kinds: Sequence[Tags], index: Ints, barred: Objects
) -> None:
    """Row r has the tags `kinds[index[r]]`."""
    table, is_lorry = streets.table, any(each.is_lorry for each in fleet)
    given = {dimension for each in fleet for dimension in each.size}
    timed = {f"{key}:conditional" for each in fleet for key in (*each.profile.modes, "access")}
    timed |= {"oneway:conditional"} if not fleet[0].profile.walks else set()
    timed |= {f"{key}:conditional" for key, name in sizes.FAMILIES.items() if name in given}
    unheeded: Counter[str] = Counter()
    unread: dict[str, int] = {}
    conditional = []
    counts = np.bincount(index[barred == ""], minlength=len(kinds)).tolist()
    for kind, (tags, count) in enumerate(zip(kinds, counts, strict=True)):
        found = {
            limit
            for side in ("forward", "backward")
            for limit in sizes.limits(tags, side, is_lorry)
        }
        unheeded.update(dict.fromkeys({limit[0] for limit in found} - given, count))
        for dimension, key, limit in found:
            if dimension in given and math.isnan(limit):
                unread.setdefault(f"{key} {quoted(tags[key])}", kind)
        if count and not timed.isdisjoint(tags):
            conditional.append(kind)

    for value, kind in sorted(unread.items())[:_SHOWN]:
        streets.warnings.append(
            f"{table.place(int(np.argmax(index == kind)))}: {value} cannot be read, so vehicles "
            "keep off that street. Mend the value."
        )
    if len(unread) > _SHOWN:
        streets.warnings.append(f"{len(unread) - _SHOWN:,} more limits cannot be read.")
    if (names := sorted(+unheeded)) and fleet[0].profile.drives:
        listed = ", ".join(f"{name} on {counted(unheeded[name], table.row_word)}" for name in names)
        (streets.warnings if is_lorry or given else streets.notes).append(
            f"Limits were not applied: {listed}. Give the vehicle's --{', --'.join(names)}."
        )
    if conditional:
        rows = np.flatnonzero(np.isin(index, conditional) & (barred == ""))
        streets.warnings.append(
            f"The rules for some hours or users on {counted(len(rows), table.row_word)} "
            f"were not applied: {table.listed(rows[:_SHOWN]).removesuffix('.')}"
            f"{' and more' * (len(rows) > _SHOWN)}. See --closed."
        )
