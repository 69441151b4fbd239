"""`arcroute solve`."""

from argparse import Namespace

import arcroute
from arcroute.cli.arguments import apply_settings, given_options
from arcroute.cli.interrupts import interruptible
from arcroute.cli.report import print_json, report_reading, warn


def run(arguments: Namespace) -> int:
    # The slow imports come after the handler, so that even an early Ctrl-C yields a plan.
    with interruptible() as stop:
        from arcroute.cli.outputs import Outputs, rescue
        from arcroute.cli.progress import progress_display
        from arcroute.cli.summary import print_summary, report_unserved
        from arcroute.inputs.saved.job import files_of, job_for
        from arcroute.outputs.files import prepare, validate_content, validate_output

        job, options = job_for(arguments.input), given_options(arguments)
        apply_settings(arguments, job.settings)
        inputs = files_of(arguments.input, options)
        inputs += [arguments.start_from] if arguments.start_from else []
        for path in arguments.output:
            validate_output(path, inputs)
        problem = arcroute.read(arguments.input, **options)
        limit = arguments.time_limit
        for path in arguments.output:
            validate_content(path, problem.network.atlas, problem.fits_sol)
            writing = prepare(path, len(problem.tasks), problem.calendar is not None)
            if limit is not None and limit > 0:
                limit = max(limit - writing, 0)
        if limit is not None and limit < min(arguments.time_limit / 2, arguments.time_limit - 2):
            warn(
                f"Writing the outputs leaves about {limit:.0f} s of the time limit for the search. "
                "Raise it, or save a .json plan and export that."
            )
        report_reading(problem.notes, problem.warnings)

        outputs = Outputs(arguments)
        with progress_display() as progress:
            plan = arcroute.solve(
                problem,
                method=arguments.method,
                time_limit=limit,
                iterations=arguments.iterations,
                seed=arguments.seed,
                threads=arguments.threads,
                start_from=arguments.start_from,
                lock=arguments.lock or (),
                progress=progress,
                stop=stop,
                began=arguments.began,
                scheduler=arguments.scheduler,
                checkpoint=outputs.checkpoint if arguments.output else None,
            )
        failed = outputs.finish(plan)
        rescue(plan, arguments.output, failed)

    if stop.is_set():
        warn("Interrupted. This is the best plan found so far.", "note")
    report_unserved(plan)
    if arguments.json:
        print_json(plan.summary())
    else:
        print_summary(plan)
    if failed:
        return 2
    return 1 if arguments.strict and plan.unserved else 0
