"""`arcroute coverage`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import arcroute
from arcroute.cli.arguments import given_options
from arcroute.cli.outputs import write_each
from arcroute.cli.progress import progress_bar
from arcroute.cli.report import print_json, print_pairs, print_table, printable, report_reading
from arcroute.cli.saved_options import read_as_saved, saved_options
from arcroute.inputs.saved.job import files_of, job_for
from arcroute.inputs.saved.results import read_plan
from arcroute.model.coverage import Coverage
from arcroute.model.plan import Plan
from arcroute.options import overridden
from arcroute.outputs.coverage.files import validate_output
from arcroute.outputs.coverage.report import Report, Table

_MOST_ROWS, _MOST_LISTED = 40, 10


def run(arguments: Namespace) -> int:
    path, given = arguments.input, given_options(arguments)
    with progress_bar("Reading the streets") as show:
        plan = _without_period(read_plan(arguments.plan)) if arguments.plan else None
        saved = {} if plan is None else saved_options(path, given, plan)
        inputs: list[Path] = [*files_of(path, saved | given), *filter(None, [arguments.plan])]
        for output in arguments.output:
            validate_output(output, inputs, arguments.traces)
        if plan is not None:
            problem = read_as_saved(path, given, plan)
        else:
            is_rest = job_for(path).options.keys() & {"done", "done_tasks"}
            problem = arcroute.read(
                path, **overridden({"done_tasks": "none"} if is_rest else {}, given)
            )
        report_reading(problem.notes, problem.warnings)

        show("Reading the traces")
        coverage = arcroute.measure_coverage(
            problem,
            arguments.traces,
            plan=plan,
            progress=lambda done, total: show("Matching", done, total),
        )
        report_reading(coverage.notes, coverage.warnings)
        show("Writing")
        failed = write_each(arguments.output, coverage.write)

    if arguments.json:
        print_json(coverage.summary())
    else:
        print_report(coverage)
    if failed:
        return 2
    return 1 if arguments.strict and (coverage.statuses != "done").any() else 0


def _without_period(plan: Plan) -> Plan:
    """Its period chose what was done before it, and would leave out the drives that follow it."""
    options = {key: own for key, own in plan.options.items() if key not in ("since", "until")}
    return replace(plan, options=options)


def print_report(coverage: Coverage) -> None:
    report = Report(coverage)
    print_pairs(report.headline())
    for table in report.groups():
        _print(table, _MOST_ROWS)
    for table in report.streets_left(), report.incidents():
        _print(table, _MOST_LISTED)
    for table in report.comparison():
        _print(table, _MOST_ROWS)
    _print(report.outside_windows(), _MOST_LISTED)
    if flags := report.speed_flags():
        print(f"\nThe speeds driven, for the next plan: {flags}")


def _print(table: Table, most: int) -> None:
    if not table.rows:
        return
    print(f"\n{table.title}")
    rows = [list(map(printable, row)) for row in table.rows[:most]]
    print_table([table.header, *rows], table.words)
    if (more := len(table.rows) - most) > 0:
        print(f"and {more:,} more: see -o FILE.html, or --json for all")
