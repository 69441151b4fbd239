"""Says which of the usable streets' rules were not applied, or could not be read."""

import math
from collections import Counter
from collections.abc import Sequence, Set

import numpy as np

from arcroute.inputs.maps.streets import Streets, Tags, Ways
from arcroute.inputs.publishers.size_tags import SIZE_KEYS
from arcroute.inputs.text.decoding import quoted
from arcroute.model.arrays import Ints, Objects
from arcroute.model.formatting import counted
from arcroute.streets.access import sizes
from arcroute.streets.access.profiles import is_oneway_unclear
from arcroute.streets.access.travellers import Traveller

_SHOWN = 5


def report_doubts(
    streets: Streets, fleet: list[Traveller], kinds: Sequence[Tags], index: Ints, barred: Objects
) -> None:
    """Row r has the tags `kinds[index[r]]`."""
    table, is_lorry = streets.table, any(each.is_lorry for each in fleet)
    given = {dimension for each in fleet for dimension in each.size}
    modes, walks = (
        {mode for each in fleet for mode in each.profile.bound_as},
        fleet[0].profile.walks,
    )
    timed = {*modes, "access", *(key for key, name in SIZE_KEYS.items() if name in given)}
    timed |= set() if walks else {"oneway"}
    unclear = []
    if isinstance(streets.shape, Ways):
        kinds, index = _with_nodes(streets.shape, kinds, index)
        unclear = [kind for kind, tags in enumerate(kinds) if is_oneway_unclear(tags) and not walks]
    unheeded: Counter[str] = Counter()
    unread: dict[str, int] = {}
    conditional = []
    counts = np.bincount(index[barred == ""], minlength=len(kinds)).tolist()
    for kind in np.unique(index).tolist():
        tags, count = kinds[kind], counts[kind]
        found = {
            limit for side in ("forward", "backward") for limit in sizes.limits(tags, side, modes)
        }
        unheeded.update(dict.fromkeys({limit[0] for limit in found} - given, count))
        for dimension, key, limit in found:
            if dimension in given and math.isnan(limit):
                unread.setdefault(f"{key} {quoted(tags[key])}", kind)
        if count and any(_is_conditional(key, timed, modes) for key in tags):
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
    for doubtful, text in (
        (
            conditional,
            "The rules for some hours or users on {} were not applied: {}. See --closed.",
        ),
        (unclear, "A oneway tag cannot be read on {}, and was passed over: {}. See --correct."),
    ):
        if len(rows := np.flatnonzero(np.isin(index, doubtful) & (barred == ""))):
            shown = table.listed(rows[:_SHOWN]).removesuffix(".") + " and more" * (
                len(rows) > _SHOWN
            )
            streets.warnings.append(text.format(counted(len(rows), table.row_word), shown))


def _is_conditional(key: str, families: Set[str], modes: Set[str]) -> bool:
    """Such keys are family[:mode][:direction]:conditional."""
    family, *rest = key.split(":")
    qualifiers = {*modes, "forward", "backward"}
    return family in families and rest[-1:] == ["conditional"] and qualifiers.issuperset(rest[:-1])


def _with_nodes(ways: Ways, kinds: Sequence[Tags], index: Ints) -> tuple[list[Tags], Ints]:
    """The limits on a node, and the hours of a gate, are reported as those of its ways."""
    of_nodes = {}
    for node, tags in ways.node_tags.items():
        if own := {
            key: value
            for key, value in tags.items()
            if key.partition(":")[0] in SIZE_KEYS
            or (key.endswith(":conditional") and "barrier" in tags)
        }:
            of_nodes[node] = own
    found, index = list(kinds), index.copy()
    for row, nodes in enumerate(ways.nodes if of_nodes else ()):
        for node in filter(of_nodes.__contains__, nodes):
            found.append({**found[index[row]], **of_nodes[node]})
            index[row] = len(found) - 1
    return found, index
