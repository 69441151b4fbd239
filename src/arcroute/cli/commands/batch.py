"""`arcroute batch`."""

from argparse import Namespace
from collections import Counter
from contextlib import closing

from arcroute.batch.cases import Case, list_cases
from arcroute.batch.results import SOLVED, Results
from arcroute.batch.run import solve_cases
from arcroute.batch.runners import in_processes, on_cluster
from arcroute.cli.arguments import given_options
from arcroute.cli.interrupts import interruptible
from arcroute.cli.report import print_json, printable, warn
from arcroute.errors import InputError
from arcroute.model.formatting import amount
from arcroute.solver.settings import cores, validate_settings

_LIMITS = "time_limit", "iterations", "seed", "threads"


def run(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    validate_settings(**{name: given.get(name) for name in (*_LIMITS, "jobs")})
    cases = list_cases(arguments.inputs, arguments.scenarios, given_options(arguments), given)
    try:
        results = _prepared(arguments)
        left = [case for case in cases if not _is_done(results, case, arguments)]
        counts = _solve(left, results, arguments) if left else Counter()
    except OSError as error:
        raise InputError(f"{error.filename or arguments.output}: {error.strerror}.") from None

    kept, waiting = len(cases) - len(left), len(left) - counts.total()
    failed = counts.total() - counts[SOLVED]
    if arguments.json:
        print_json({"solved": counts[SOLVED], "kept": kept, "failed": failed, "left": waiting})
    else:
        print(f"{counts[SOLVED]} solved, {kept} kept from before, {failed} failed.")
    if waiting:
        warn(f"Interrupted with {waiting} to go. The same command goes on from here.", "note")
        return 130
    return 2 if counts["bad input"] else int(failed > 0)


def _prepared(arguments: Namespace) -> Results:
    if arguments.output.suffix.lower() != ".csv":
        raise InputError(f"{arguments.output}: the name of a batch's table must end in .csv.")
    results = Results(arguments.output)
    if arguments.plans:
        arguments.plans.mkdir(parents=True, exist_ok=True)
    return results


def _is_done(results: Results, case: Case, arguments: Namespace) -> bool:
    has_plan = not arguments.plans or (arguments.plans / case.plan_name).is_file()
    return results.is_solved(case) and has_plan


def _solve(cases: list[Case], results: Results, arguments: Namespace) -> Counter[str]:
    counts: Counter[str] = Counter()
    width = arguments.jobs or max(cores() // (arguments.threads or 1), 1)
    address = arguments.scheduler
    with (
        interruptible() as stop,
        on_cluster(address, stop) if address else in_processes(width, stop) as runner,
        closing(solve_cases(cases, runner, arguments.plans, stop)) as rows,
    ):
        for case, row in rows:
            results.add(case, row)
            counts[row["status"]] += 1
            if row["status"] != SOLVED:
                warn(f"{case.name}: {row['message'].removeprefix(f'{case.input}: ')}", "error")
            elif not arguments.json:
                print(printable(f"{case.name}: {amount(row['cost'])}"), flush=True)
    return counts
