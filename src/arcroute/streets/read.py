"""`arcroute.read` and its kin: the way from a file, a graph or a frame to a problem."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arcroute.errors import InputError
from arcroute.inputs.networks import read_network
from arcroute.inputs.saved.job import job_for
from arcroute.model.problem import Origin, Problem
from arcroute.options import Options, VehicleOptions, Version1Options
from arcroute.options.keys import flag

if TYPE_CHECKING:
    from arcroute.inputs.maps.streets import Streets


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a map, a GIS layer, a table, a graph, a benchmark file or a `.toml` job.

    The options are those of the command line, such as `capacity=900`, `depot=(43.74, 7.42)`,
    `serve="highway = residential"` and `cost_column="metres"`. Raises `InputError` for bad input.
    """
    return _with_origin(partial(_from_file, Path(path), options))


def read_as_in_version_1(path: Path, **options: Any) -> Problem:
    return _from_file(path, options, Version1Options)


def read_graph(graph: Any, **options: Any) -> Problem:
    return _with_origin(partial(_from_graph, graph, options))


def read_frame(frame: Any, **options: Any) -> Problem:
    return _with_origin(partial(_from_frame, frame, options))


def _with_origin(reader: Callable[[type[Options]], Problem]) -> Problem:
    if (problem := reader(Options)).survey is None:
        return problem
    parts = Origin.parts_of(problem)
    return replace(problem, origin=Origin(parts, partial(reader, Version1Options)))


def _from_file(path: Path, options: dict[str, Any], kind: type[Options]) -> Problem:
    job = job_for(path)
    path, given = job.network, kind.parse(job.under(Options.parse(options).given()))
    recorded, notes = given.relative_to(path.parent).given(), list[str]()
    try:
        found = read_network(path, given, recorded, notes)
        return found if isinstance(found, Problem) else _built(found, given, recorded)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None


def _from_graph(graph: Any, options: dict[str, Any], kind: type[Options]) -> Problem:
    from arcroute.inputs.maps import graphs

    given = kind.parse(options)
    return _built(graphs.streets_of(graph, "the graph", given), given, given.given())


def _from_frame(frame: Any, options: dict[str, Any], kind: type[Options]) -> Problem:
    from arcroute.inputs.maps import layers
    from arcroute.inputs.maps.gis.in_memory import layer_of_frame

    given = kind.parse(options)
    return _built(layers.streets_of(layer_of_frame(frame), given), given, given.given())


def _built(streets: "Streets", options: Options, recorded: dict[str, Any]) -> Problem:
    from arcroute.streets.pipeline import build_problem  # A benchmark file needs none of it.

    for needs, needed in ("area_where", "area"), ("point_demand", "demand_points"):
        if needs in recorded and needed not in recorded:
            raise InputError(f"{flag(needs)} needs {flag(needed)}.")
    is_one_ride = options.max_distance or options.max_duration
    if options.done and options.allow_unserved and is_one_ride and not options.vehicles:
        options = replace(options, vehicles=(VehicleOptions(count=1),))
        recorded = recorded | {"vehicles": {"count": 1}}
        streets.notes.append("This is one route, with the most that is new. See --vehicles.")
    return build_problem(streets, options, recorded)
