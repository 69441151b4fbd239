"""`arcroute.read` and its kin: the way from a file, a graph or a frame to a problem."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arcroute.errors import InputError
from arcroute.inputs.networks import read_network
from arcroute.inputs.saved.job import job_for
from arcroute.model.problem import Problem
from arcroute.options import Options, flag

if TYPE_CHECKING:
    from arcroute.inputs.maps.streets import Streets


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a map, a GIS layer, a table, a graph, a benchmark file or a `.toml` job.

    The options are those of the command line, such as `capacity=900`, `depot=(43.74, 7.42)`,
    `serve="highway = residential"` and `cost_column="metres"`. Raises `InputError` for bad input.
    """
    job = job_for(Path(path))
    path, given = job.network, Options.parse(job.options | Options.parse(options).given())
    notes: list[str] = []
    recorded = given.relative_to(path.parent).given()
    try:
        found = read_network(path, given, recorded, notes)
        return found if isinstance(found, Problem) else _built(found, given, recorded)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None


def read_graph(graph: Any, **options: Any) -> Problem:
    from arcroute.inputs.maps import graphs

    given = Options.parse(options)
    return _built(graphs.streets_of(graph, "the graph", given), given, given.given())


def read_frame(frame: Any, **options: Any) -> Problem:
    from arcroute.inputs.maps import layers
    from arcroute.inputs.maps.gis.in_memory import layer_of_frame

    given = Options.parse(options)
    return _built(layers.streets_of(layer_of_frame(frame), given), given, given.given())


def _built(streets: "Streets", options: Options, recorded: dict[str, Any]) -> Problem:
    from arcroute.streets.pipeline import build_problem  # A benchmark file needs none of it.

    for needs, needed in ("area_where", "area"), ("point_demand", "demand_points"):
        if needs in recorded and needed not in recorded:
            raise InputError(f"{flag(needs)} needs {flag(needed)}.")
    return build_problem(streets, options, recorded)
