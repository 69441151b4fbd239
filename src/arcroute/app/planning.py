"""What changes the plan of the open job: a search, a move, a lock, or a plan from a file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import arcroute
from arcroute.app import clicks, form
from arcroute.app.activity import Activity
from arcroute.app.open_job import OpenJob
from arcroute.app.state import State, digest
from arcroute.editing import Edit, from_layer
from arcroute.errors import InputError
from arcroute.model.formatting import counted
from arcroute.model.plan import Plan
from arcroute.options import named_files
from arcroute.options.keys import with_plain_keys

_DRAWN_EVERY, _MOVE_SECONDS = 1.0, 0.2


def solve(job: OpenJob, afresh: bool) -> None:
    """Locked routes are kept in any case."""
    state, problem, plan = job.state, job.problem(), job.view.plan
    settings, key, name = dict(state.settings), state.problem_key(), job.workspace.plan_name()
    if "time_limit" in settings:
        settings["time_limit"] = form.seconds(settings["time_limit"])
    if plan is not None and (state.locked or not afresh):
        settings |= {"start_from": plan, "lock": state.locked}

    def stored(found: Plan) -> State:
        job.workspace.store(found, name)
        locked = [number - 1 for number in found.details.get("locked", ())]
        own = replace(state, plan=name, plan_key=key, faults=[], locked=locked)
        return replace(own, change="the search")

    def work(activity: Activity) -> None:
        def draw(found: Plan) -> None:
            job.workspace.keep_draft(stored(found))
            activity.routes = job.viewer.routes(found, digest(found.seconds, name), state)

        settings.update(progress=activity.report, stop=activity.stop, checkpoint=draw)
        try:
            found = arcroute.solve(problem, **settings, checkpoint_every=_DRAWN_EVERY)
        except Exception:
            job.workspace.drop_draft(name)
            raise
        job.commit(stored(found), found)

    job.start("solve", "Searching for routes", work)


def move(
    job: OpenJob, streets: list[int], among: list[int], route: int | None, day: int | None
) -> None:
    if (plan := job.view.plan) is None or job.view.is_stale:
        raise InputError("The job has changed since its plan was made. Solve again first.")
    problem, locked = job.problem(), job.state.locked
    to_day = plan.routes[route].day if route is not None and route < len(plan.routes) else day
    tasks = clicks.tasks_on(problem, plan, streets, [r for r in among if r not in locked], to_day)
    edit = arcroute.move(
        problem, plan, tasks, route=route, day=day, lock=locked, time_limit=_MOVE_SECONDS
    )
    locked = [new for new, old in enumerate(edit.origins) if old in locked]
    _keep(job, f"moving {counted(len(streets), 'street section')}", edit, locked)


def lock(job: OpenJob, route: int, is_locked: bool) -> None:
    if job.view.plan is None or route >= len(job.view.plan.routes):
        raise InputError(f"There is no route {route + 1}.")
    locked = sorted({*job.state.locked, route} - (set() if is_locked else {route}))
    job.change(f"{'' if is_locked else 'un'}locking route {route + 1}", locked=locked)


def take_plan(job: OpenJob, path: Path, locked: Any = ()) -> None:
    """A saved plan, or a plan's layer that was edited in a GIS."""
    problem, change = job.problem(), f"opening {path.name} as the plan"
    if path.suffix.lower() != ".json":
        _keep(job, change, from_layer(problem, path), [])
        return
    plan = arcroute.read_plan(path)
    # The files that a plan names are never looked for: the job's stand in for them.
    options = {k: v for k, v in with_plain_keys(plan.options).items() if not named_files({k: v})}
    options |= {k: v for k, v in problem.options.items() if named_files({k: v})}
    plan, every = replace(plan, options=options), range(len(plan.routes))
    is_valid = arcroute.check(problem, plan).valid
    state = replace(
        job.state,
        change=change,
        plan=job.workspace.store(plan),
        plan_key=job.state.problem_key() if is_valid else "",
        faults=[] if is_valid else [f"{path.name} does not pass the check against this job."],
        locked=[index for index in every if locked == "all" or index in locked],
    )
    job.commit(state, plan)


def _keep(job: OpenJob, change: str, edit: Edit, locked: list[int]) -> None:
    name, key = job.workspace.store(edit.plan), job.state.problem_key()
    own = replace(job.state, plan=name, plan_key=key, faults=list(edit.faults), locked=locked)
    job.commit(replace(own, change=change), edit.plan)
