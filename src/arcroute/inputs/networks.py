"""Hands a file to the reader of its format, which is imported only when it is met."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arcroute.errors import InputError
from arcroute.inputs.benchmarks import carplib, cvrplib, nearp, periodic, solomon
from arcroute.inputs.formats import detect
from arcroute.inputs.maps import gmns
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import read_text
from arcroute.model.problem import Problem
from arcroute.model.problem.builder import ProblemBuilder
from arcroute.options import OF_OUTPUTS, Options
from arcroute.options.fleet import Locator, TaskFacts, with_fleet
from arcroute.options.keys import flag

if TYPE_CHECKING:
    from arcroute.inputs.maps.streets import Streets

_BENCHMARK_OPTIONS = {
    "capacity", "depot", "end", "max_duration", "max_distance", "fixed_cost", "vehicles", "dump",
    "dump_time", "refill", "minimize", "compact", "allow_unserved", "unit_demand", "encoding",
    "start", "window", "breaks", "dump_hours", "days", "weeks", "pattern", "daily_demand",
    *OF_OUTPUTS,
}  # fmt: skip


def read_network(
    path: Path, options: Options, recorded: dict[str, Any], notes: list[str]
) -> "Problem | Streets":
    """A benchmark file is a whole problem. `notes` gets the guesses that may explain an error."""
    found = _parse(path, options, notes)
    found.name = found.name or path.name.partition(".")[0]
    found.notes[:0] = notes
    return _benchmark(found, options, recorded) if isinstance(found, ProblemBuilder) else found


def _parse(path: Path, options: Options, notes: list[str]) -> "ProblemBuilder | Streets":
    if options.schema in (None, "gmns") and not options.is_version_1 and gmns.recognises(path):
        return gmns.read(path, options, notes)
    match kind := detect(path):
        case "gis":
            from arcroute.inputs.maps import layers

            return layers.read(path, options, notes)
        case "overpass":
            from arcroute.inputs.maps import overpass

            return overpass.read(path, options.encoding, notes)
        case "graphml":
            from arcroute.inputs.maps import graphs

            return graphs.read_graphml(path, options)
        case "xlsx":
            from arcroute.inputs.maps import link_tables

            return link_tables.read_workbook(path, options)
        case "text":
            return _parse_text(read_text(path, options.encoding, notes), str(path), options)
    from arcroute.inputs.maps import osm

    return osm.read(path, kind, options.encoding)


def _parse_text(text: str, source: str, options: Options) -> "ProblemBuilder | Streets":
    if not text.strip():
        raise InputError(f"{source}: the file is empty.")
    size_limits.require_at_most(text.count("\n"), size_limits.ITEMS, "lines", source)
    for benchmark in cvrplib, nearp, periodic, solomon:
        if benchmark.recognises(text):
            builder: ProblemBuilder = benchmark.parse(text, source)
            return builder
    if carplib.recognises(text):
        return carplib.parse(text, source, options.is_version_1)
    from arcroute.inputs.maps import link_tables

    return link_tables.read_text_table(text, source, options)


def _benchmark(builder: ProblemBuilder, options: Options, recorded: dict[str, Any]) -> Problem:
    if unused := [flag(name) for name in recorded if name not in _BENCHMARK_OPTIONS]:
        raise builder.error(None, f"is a benchmark file, to which {unused[0]} does not apply.")
    network, tasks, facts = builder.network(), builder.tasks(), TaskFacts(builder.task_rows)
    options = replace(options, minimize=options.minimize or builder.minimize)
    return with_fleet(builder, network, tasks, facts, Locator(), options, recorded)
