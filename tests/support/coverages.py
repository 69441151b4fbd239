"""A coverage written out in full, for the tests of its outputs."""

from datetime import UTC, datetime, timedelta, timezone

import maps
import numpy as np

import arcroute
from arcroute.model.arrays import ints, objects
from arcroute.model.coverage import (
    Comparison,
    Coverage,
    Deadline,
    Drive,
    Incident,
    Passes,
    RouteDriven,
    Stretches,
)

NASTY = "=1+1</script><b>\x1b[31m"
SIX = datetime(2026, 1, 15, 11, tzinfo=UTC).timestamp()
"""In the coverage's own zone."""
STREETS = {
    "High Street": [(0, 0), (400, 0)],
    "Église Lane": [(400, 0), (400, 100), (400, 200)],
    NASTY: [(400, 200), (100, 200)],
    "Fog Road": [(100, 200), (100, 350)],
}


def line(*spots):
    return np.array([maps.degrees(*spot) for spot in spots])


def kerbs(folder, **options):
    """High Street's south kerb is done, twice, and its north kerb is missed. The lane is driven for
    its first quarter on the east, and done on the west by a trace that has no times."""
    path = folder / "town.geojson"
    path.write_text(maps.geojson(*(maps.feature(at, name=name) for name, at in STREETS.items())))
    problem = arcroute.read(path, service="each-side", depot=maps.point(0, 0), **options)
    atlas, tasks = problem.network.atlas, problem.tasks
    names = atlas.names[tasks.links]
    index = {key: task for task, key in enumerate(zip(names, tasks.kerbs, strict=True))}
    south, east, west = index["High Street", 1], index["Église Lane", 1], index["Église Lane", -1]
    statuses = objects(["unknown" if name == "Fog Road" else "missed" for name in names])
    statuses[[south, east, west]] = "done", "partly", "done"
    lengths = atlas.lengths[tasks.links].round()
    done_at = np.where(np.arange(len(tasks)) == south, SIX, np.nan)
    passes = [(south, 0, SIX, False), (south, 0, SIX + 3600, False), (east, 0, SIX + 120, False)]
    passes = sorted([*passes, (west, 1, np.nan, True)])
    driven = line((0, -9), (200, -12), (410, -8), (412, 50))
    return Coverage(
        problem=problem,
        statuses=statuses,
        lengths=lengths,
        covered=lengths * ((statuses == "done") + (statuses == "partly") / 4),
        done_at=done_at,
        passes=Passes(*map(np.array, zip(*passes, strict=True))),
        stretches=Stretches(ints([east]), np.array([0.0]), np.array([0.25])),
        groupings={"route": objects(["" if name == "Fog Road" else "1" for name in names])},
        drives=(
            Drive("Gritter 7", 900, 3, 850, SIX - 60, SIX + 3660, (driven, line((0, 0)))),
            Drive("@walk", 100, 0, 200, None, None, (line((390, 200), (388, 0)),)),
        ),
        incidents=(
            Incident(
                "gap", 0, SIX + 200, SIX + 1100, 430, "Église Lane", line((412, 50), (100, 350))
            ),
            Incident("off the map", 1, None, None, 60, "", line((388, 0), (388, -60))),
        ),
        comparison=Comparison(
            (
                RouteDriven(0, (0,), 2100, 850, 40, 1800, 3720),
                RouteDriven(1, (), 300, 0, 0, 90, None),
            ),
            (Deadline("main", 900, 600, 60, 1), Deadline("lanes", 900, 700, 800, 0)),
            ints([south]),
            12.2,
            32.2,
        ),
        zone=timezone(timedelta(hours=-5)),
    )
