"""The phases of a solve, in order. `Timing` says how long each may take."""

from arcroute.model.plan import Plan
from arcroute.solver.bounds.prover import BoundProver
from arcroute.solver.construct.start import construct
from arcroute.solver.districts.phase import Districts
from arcroute.solver.finish.finisher import Finisher
from arcroute.solver.incumbent import Incumbent
from arcroute.solver.instance.instance import Instance
from arcroute.solver.progress import ProgressReporter
from arcroute.solver.search.driver import Search
from arcroute.solver.search.workers import Workers
from arcroute.solver.settings import Settings
from arcroute.solver.timing import Timing


def run(instance: Instance, settings: Settings, timing: Timing, workers: Workers) -> Plan:
    start = construct(instance, settings, timing, workers)
    best = Incumbent(instance, start.solution, start.lower_bound)
    finisher = Finisher(instance, start.approximation, best, settings, timing)
    reporter = ProgressReporter(best, finisher.checkpoint, settings, timing)
    finisher.rehearse()
    districts = Districts(instance, start.solution, settings, timing, workers)

    search = Search(start.context, best, timing, reporter.report)
    if settings.searches and len(instance):
        prover = BoundProver(instance, best, settings, timing, reporter.report)
        search.improve_quickly()
        with prover.cutting_planes(workers):
            if prover.has_exact_method():
                search.improve(timing.warm_up)
                prover.solve_exactly()
                search.keep_shape()
            search.improve(timing.search)

    search.mend()
    cheapest = finisher.finish(search.steps, search.uncompacted)
    return reporter.stamped(districts.formed(cheapest, finisher, reporter.report))
