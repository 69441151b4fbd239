"""Postman files give a cost for each direction, and close a direction with a cost of all nines."""

import re

from arcroute.model.amounts import tidy
from arcroute.model.formatting import counted
from arcroute.model.problem.builder import ProblemBuilder

_SURELY_CLOSED = 99_999_999
"""As in the published files. Their authors' notes say 9999, which may also be a true cost."""


def close_directions(builder: ProblemBuilder) -> None:
    pairs = [
        (cost, cost if (back := builder.back_costs.get(link)) is None else back)
        for link, cost in enumerate(builder.costs)
    ]
    mark = max(map(max, pairs))
    if not re.fullmatch("9{4,15}", str(tidy(mark))):
        return
    marked = [link for link, pair in enumerate(pairs) if mark in pair]
    if mark < _SURELY_CLOSED and not _stands_apart(mark, pairs):
        builder.warn(
            builder.link_rows[marked[0]],
            f"{tidy(mark)} is taken as a true cost. To close a direction, write {_SURELY_CLOSED}.",
        )
        return
    for link in marked:
        if pairs[link] == (mark, mark):
            raise builder.error(
                builder.link_rows[link],
                f"a cost of {tidy(mark)} closes a direction, and this link has it in both. "
                "Give it a cost, or remove it.",
            )
        if pairs[link][0] == mark:
            builder.closed_forwards.append(link)
        else:
            builder.back_costs[link] = None
    closed = set(builder.closed_forwards)
    for task, link in enumerate(builder.task_links):
        if link in closed:
            builder.demands[task] = pairs[link][1]
    builder.notes.append(
        f"A cost of {tidy(mark)} closes a direction, which makes "
        f"{counted(len(marked), 'link')} one-way."
    )


def _stands_apart(mark: float, pairs: list[tuple[float, float]]) -> bool:
    """Whether it is far above every other cost, or is all that makes two directions differ."""
    if (mark, mark) in pairs:
        return False
    is_mixed = all(mark in pair or pair[0] == pair[1] for pair in pairs)
    return is_mixed or all(cost == mark or 2 * cost < mark for pair in pairs for cost in pair)
