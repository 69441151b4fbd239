"""What a solve starts from: the paper's plan, its bound, and routes that the search can take on."""

from dataclasses import dataclass, replace

import numpy as np

from arcroute.model.arrays import Ints, ints
from arcroute.solver.approx.algorithm import Approximation, approximate, approximate_with_h1
from arcroute.solver.approx.directed import cut_tour, directed_tour
from arcroute.solver.approx.tours import Tours
from arcroute.solver.construct.fleet_routes import fleet_start
from arcroute.solver.construct.resume import resumed
from arcroute.solver.finish.shortfall import require_room
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Solution, joined_to_fit
from arcroute.solver.search.context import WARM, Context, temperature_scale
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.subproblem import scored
from arcroute.solver.search.workers import Workers
from arcroute.solver.settings import Settings
from arcroute.solver.timing import Timing


@dataclass(frozen=True)
class Start:
    approximation: Approximation
    lower_bound: int | None
    """None where the cost is not the objective."""
    context: Context
    solution: Solution


def construct(instance: Instance, settings: Settings, timing: Timing, workers: Workers) -> Start:
    """Raises `PlanError` where it is plain that the work cannot fit."""
    tours = Tours(instance, hurry=timing.construction.over)
    paper = (approximate_with_h1 if settings.method == "jansen" else approximate)(tours)
    is_undirected = instance.services.is_symmetric and not instance.services.has_fleet
    tour = np.concatenate([ints([]), *paper.routes]) if is_undirected else directed_tour(tours)
    context = _context(instance, tour, settings.seed, timing, workers)
    if settings.earlier is not None and len(instance):
        solution, context = resumed(context, settings.earlier, tour), replace(context, hot=WARM)
    elif context.penalties is not None:
        solution = fleet_start(context, context.penalties, tour)
    else:
        routes = paper.routes if is_undirected else cut_tour(instance, tour)
        solution = scored(context, joined_to_fit(instance, routes, context.most_routes))
    return Start(paper, _first_bound(instance, paper), context, solution)


def _context(
    instance: Instance, tour: Ints, seed: int, timing: Timing, workers: Workers
) -> Context:
    """Only a fleet needs its tables so early."""
    tables, penalties = [], None
    if instance.services.has_fleet and len(instance):
        paths = (subnetwork.paths for subnetwork in instance.services.subnetworks)
        tables = [table for own in paths if (table := own.tables(lambda: False, extras=True))]
        penalties = Penalties(instance, tables)
    require_room(instance, penalties)
    return Context(
        instance=instance,
        tables=tables,
        penalties=penalties,
        budget=timing.whole,
        random=np.random.default_rng(seed),
        workers=workers,
        scale=temperature_scale(instance, tour),
        most_routes=instance.problem.fleet.count or len(instance),
        enabled=np.ones(len(instance), dtype=bool),
    )


def _first_bound(instance: Instance, paper: Approximation) -> int | None:
    fleet, services = instance.problem.fleet, instance.services
    if instance.problem.goal.minimize in ("vehicles", "makespan"):
        return None
    driving = instance.required.cost if fleet.has_open_routes else paper.lower_bound
    fixed = instance.least_routes * min(own.fixed_cost for own in services.vehicle_classes)
    unloads = instance.least_trips if fleet.dumps and fleet.ends_empty else 0
    visits = unloads and unloads * int(services.costs[-1])
    return driving + instance.surcharge + fixed + visits
