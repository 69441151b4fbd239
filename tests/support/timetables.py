"""A plan with a clock and a calendar, made by hand round one block. A side takes ten minutes."""

import maps
import numpy as np

from arcroute import Plan, Route
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Completion

CORNERS = {"a": (0, 0), "b": (400, 0), "c": (400, 400), "d": (0, 400)}
SIDES = "ab", "bc", "cd", "da"
THURSDAY = "=Thu</script><b>"
HOUR = 3600


def route(nodes, served, waits=(), breaks=(), kerbs=(), **fields):
    """A node twice in a row is a dump. `served`, the pauses and `kerbs` are by step."""
    steps = [nodes[i : i + 2] for i in range(len(nodes) - 1)]
    dumps = np.array([start == end for start, end in steps])
    backwards = [step[::-1] in SIDES for step in steps]
    lengths = 400 * ~dumps

    def by_step(values, blank=0):
        return [dict(values).get(step, blank) for step in range(len(steps))]

    return Route(
        links=[next((i for i, s in enumerate(SIDES) if {*s} == {*step}), -1) for step in steps],
        backwards=backwards,
        starts=list(nodes[:-1]),
        ends=list(nodes[1:]),
        costs=lengths,
        served=by_step(served, -1),
        unloads=dumps,
        load=100 * len(served),
        cost=int(lengths.sum()),
        service_cost=400 * len(served),
        deadhead_cost=int(lengths.sum()) - 400 * len(served),
        lengths=lengths,
        times=np.where(dumps, 900, 600),
        waits=by_step(waits),
        breaks=by_step(breaks),
        kerbs=by_step(kerbs) if kerbs else None,
        **fields,
    )


def week():
    """Ash has a day for each kerb, Birch two visits, and Dock Road none. Nobody works on Friday."""
    routes = (
        route(
            "abccda",
            {0: 0, 1: 2},
            waits={1: 3000},
            breaks={3: 1800},
            kerbs={0: 1},
            start=6 * HOUR,
            later_start=6 * HOUR + 3000,
            day=0,
            label="lorry",
        ),
        route("adcda", {1: 4, 2: 5}, kerbs={1: -1, 2: 1}, start=7 * HOUR, day=0, vehicle=1),
        route(
            "adcba",
            {2: 3, 3: 1},
            waits={2: 1200, 3: 600},
            breaks={2: 900},
            kerbs={3: -1},
            start=23.5 * HOUR,
            later_start=23.5 * HOUR + 1200,
            day=1,
            vehicle=2,
            label="lorry",
        ),
    )
    return Plan(
        routes=routes,
        cost=4800,
        service_cost=2400,
        deadhead_cost=2400,
        priorities=(Completion("bus", 2 * HOUR, 4200, 0),),
        first_start=6 * HOUR,
        days=("Mon", THURSDAY, "Fri"),
        changed_days=1,
        name="block",
        depot="a",
        fits_sol=False,
        atlas=Atlas(
            links=range(4),
            names=["Ash", "Birch", "Cedar", "Dock Road"],
            ids=["s1", "s2", "s3", "s4"],
            lengths=[400] * 4,
            points=[maps.degrees(*CORNERS[node]) for side in SIDES for node in side],
            offsets=range(0, 10, 2),
            geographic=True,
        ),
    )
