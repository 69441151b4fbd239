"""Accounts for every street that is left out or not served."""

from collections import Counter

import numpy as np

from arcroute.model.atlas import Atlas
from arcroute.model.formatting import counted, distance
from arcroute.model.problem.survey import CLOSED, Survey
from arcroute.model.problem.tasks import Tasks
from arcroute.streets.access.judge import OPENED
from arcroute.streets.links import Links
from arcroute.streets.rows import names_of
from arcroute.streets.values import values_of

_SHOWN = 6


def survey_of(links: Links, tasks: Tasks) -> Survey:
    """What is left out goes into the notes too."""
    streets, (rows, lines), names = links.streets, links.left_out, names_of(links.streets)
    lines = lines if len(rows) else None
    left_out = Atlas(
        links=np.arange(len(rows)),
        names=None if names is None else names[rows],
        lengths=lines.lengths.round(2) if lines and lines.geographic else None,
        points=lines.points.round(7 if lines.geographic else 9) if lines else None,
        offsets=lines.offsets if lines else None,
        geographic=links.is_geographic,
    )
    reasons = links.access.not_served[links.topology.rows]
    reasons[(reasons == "") | streets.attributes.chooses] = "not chosen"
    if changes := links.changes:
        reasons[links.access.not_served[links.topology.rows] == OPENED] = OPENED
        reasons[changes.is_skipped] = "skipped by a correction"
        reasons[changes.is_shut] = CLOSED
    reasons[tasks.links] = ""
    survey = Survey(
        publisher=streets.publisher,
        columns=streets.columns,
        left_out=left_out,
        why_left_out=links.access.why_left_out(rows),
        why_not_served=reasons,
        values=values_of(streets),
    )
    if len(rows):
        links.notes.append(_summary(survey))
    return survey


def _summary(survey: Survey) -> str:
    lengths, sizes = survey.left_out.lengths, Counter[str]()
    for item, reason in enumerate(survey.why_left_out.tolist()):
        sizes[reason] += 1 if lengths is None else lengths[item]

    def size(amount: int) -> str:
        return counted(amount, "link") if lengths is None else distance(amount)

    listed = [f"{reason} {size(amount)}" for reason, amount in sizes.most_common()]
    if len(listed) > _SHOWN + 1:
        listed[_SHOWN:] = [
            f"others {size(sum(amount for _, amount in sizes.most_common()[_SHOWN:]))}"
        ]
    return f"Left out {size(sizes.total())}: {', '.join(listed)}. See --open."
