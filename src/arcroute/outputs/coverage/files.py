"""Writes a coverage in the format that a file's suffix names."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from arcroute.errors import InputError
from arcroute.model.coverage import Coverage
from arcroute.options import Options
from arcroute.outputs.atomic import probe, refuse_input, replacing
from arcroute.outputs.coverage import features
from arcroute.outputs.coverage.summary import summary
from arcroute.outputs.formats import COVERAGE_SUFFIXES
from arcroute.outputs.gis.geojson import write_features
from arcroute.outputs.text.markup import write_table


def write(
    coverage: Coverage,
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    tiles: str | None = None,
) -> None:
    """`units` and `tiles` override the problem's options."""
    problem, suffix = coverage.problem, _suffix(Path(path))
    if shown := Options.parse({"units": units, "tiles": tiles}).given():
        coverage = replace(coverage, problem=replace(problem, options={**problem.options, **shown}))
    atlas, tasks = features.atlas_of(coverage), features.task_features(coverage)
    with replacing(Path(path)) as temporary:
        match suffix:
            case ".html":
                from arcroute.outputs.coverage import page

                page.write(coverage, temporary)
            case ".geojson":
                write_features(problem.name, atlas, tasks, temporary)
            case ".gpkg":
                from arcroute.outputs.gis.geopackage import write_layers

                layers = ((name, list(own(coverage))) for name, own in features.LAYERS.items())
                write_layers(atlas, layers, temporary)
            case ".csv":
                header = *features.TASK_COLUMNS, *coverage.groupings
                write_table(temporary, header, (properties for properties, _ in tasks))
            case ".json":
                text = json.dumps(summary(coverage), ensure_ascii=False, allow_nan=False, indent=1)
                temporary.write_text(text + "\n", "utf-8", "backslashreplace")


def validate_output(path: Path, inputs: Sequence[Path], traces: Sequence[Path]) -> None:
    """Refuse, before any work is done, a path to which a coverage cannot or must not go."""
    may_be_trace = _suffix(path) != ".html"
    probe(path)
    refuse_input(path, [*inputs, *traces])
    for trace in traces if may_be_trace else ():
        refuse_input(path, (Path(at, name) for at, _, names in os.walk(trace) for name in names))


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in COVERAGE_SUFFIXES:
        listed = ", ".join(COVERAGE_SUFFIXES)
        raise InputError(f"{path}: the name of an output must end in one of {listed}.")
    return path.suffix.lower()
