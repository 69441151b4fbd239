"""One module a format, each recognised by its content, and each imported only when it is met."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arcroute.errors import InputError
from arcroute.inputs.benchmarks import carplib, cvrplib, nearp
from arcroute.inputs.formats import detect
from arcroute.inputs.saved import certificate_json, plan_json, sol
from arcroute.inputs.saved.job import job_for
from arcroute.inputs.saved.records import load
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import read_text
from arcroute.model.builder import ProblemBuilder
from arcroute.model.certificate import FORMAT as CERTIFICATE
from arcroute.model.certificate import Certificate
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.visits import VisitPlan
from arcroute.options import Options, flag
from arcroute.options.fleet import Site, assemble

if TYPE_CHECKING:
    from arcroute.inputs.maps.streets import Streets

_BENCHMARK_OPTIONS = {
    "capacity", "depot", "end", "max_duration", "max_distance", "fixed_cost", "vehicles", "dump",
    "dump_time", "refill", "minimize", "compact", "allow_unserved", "unit_demand", "encoding",
}  # fmt: skip


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a map, a GIS layer, a table, a graph, a benchmark file or a `.toml` job.

    The options are those of the command line, such as `capacity=900`, `depot=(43.74, 7.42)`,
    `serve="highway = residential"` and `cost_column="metres"`. Raises `InputError` for bad input.
    """
    job = job_for(Path(path))
    path, given = job.network, Options.parse(job.options | Options.parse(options).given())
    notes: list[str] = []
    try:
        found = _parse(path, given, notes)
        found.name = found.name or path.name.partition(".")[0]
        found.notes[:0] = notes
        recorded = given.relative_to(path.parent).given()
        if isinstance(found, ProblemBuilder):
            return _finish_benchmark(found, given, recorded)
        return _finish_streets(found, given, recorded)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None


def read_graph(graph: Any, **options: Any) -> Problem:
    from arcroute.inputs.maps import graphs

    given = Options.parse(options)
    return _finish_streets(graphs.streets_of(graph, "the graph", given), given, given.given())


def read_frame(frame: Any, **options: Any) -> Problem:
    from arcroute.inputs.maps import layers

    given = Options.parse(options)
    return _finish_streets(
        layers.streets_of(layers.layer_of_frame(frame), given), given, given.given()
    )


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan that was saved as `.json`."""
    return plan_json.parse(load(read_text(Path(path), normalise=False), str(path)))


def read_solution(path: str | os.PathLike[str]) -> Plan | VisitPlan:
    """Read a `.json` plan or any solver's `.sol` file."""
    if isinstance(found := read_result(path), Certificate):
        raise InputError(f"{path}: is a certificate, and holds no routes.")
    return found


def read_result(path: str | os.PathLike[str]) -> Plan | VisitPlan | Certificate:
    """Read anything that `check` verifies."""
    text = read_text(Path(path), normalise=False)
    if not text.lstrip().startswith(("{", "[")):
        return sol.parse(text, str(path))
    record = load(text, str(path))
    is_proof = isinstance(record.data, dict) and record.data.get("format") == CERTIFICATE
    return certificate_json.parse(record) if is_proof else plan_json.parse(record)


def _parse(path: Path, options: Options, notes: list[str]) -> "ProblemBuilder | Streets":
    match kind := detect(path):
        case "gis":
            from arcroute.inputs.maps import layers

            return layers.read(path, options)
        case "graphml":
            from arcroute.inputs.maps import graphs

            return graphs.read_graphml(path, options)
        case "xlsx":
            from arcroute.inputs.maps import link_tables

            return link_tables.read_workbook(path, options)
        case "text":
            return _parse_text(read_text(path, options.encoding, notes), str(path), options)
    from arcroute.streets.junctions import osm

    return osm.read(path, kind, options)


def _parse_text(text: str, source: str, options: Options) -> "ProblemBuilder | Streets":
    if not text.strip():
        raise InputError(f"{source}: the file is empty.")
    size_limits.require_at_most(text.count("\n"), size_limits.ITEMS, "lines", source)
    for benchmark in cvrplib, nearp, carplib:
        if benchmark.recognises(text):
            builder: ProblemBuilder = benchmark.parse(text, source)
            return builder
    from arcroute.inputs.maps import link_tables

    return link_tables.read_text_table(text, source, options)


def _finish_benchmark(
    builder: ProblemBuilder, options: Options, recorded: dict[str, Any]
) -> Problem:
    if unused := [flag(name) for name in recorded if name not in _BENCHMARK_OPTIONS]:
        raise builder.error(None, f"is a benchmark file, to which {unused[0]} does not apply.")
    return assemble(builder, builder.network(), builder.tasks(), options, recorded, Site())


def _finish_streets(streets: "Streets", options: Options, recorded: dict[str, Any]) -> Problem:
    from arcroute.streets.pipeline import build_problem
    from arcroute.streets.tasks import Overlays

    for needs, needed in ("area_where", "area"), ("point_demand", "demand_points"):
        if needs in recorded and needed not in recorded:
            raise InputError(f"{flag(needs)} needs {flag(needed)}.")
    in_area = points = None
    if options.area is not None:
        from arcroute.inputs.maps.layers import area_test

        in_area = area_test(options)
    if options.demand_points is not None:
        from arcroute.inputs.maps.points import point_demands

        points = partial(point_demands, options)
    return build_problem(streets, options, recorded, Overlays(in_area, points))
