"""The way from streets, however they were read, to a problem."""

from dataclasses import replace
from functools import partial
from typing import Any

from arcroute.coverage.rest import without_what_is_done
from arcroute.inputs.maps.streets import Streets
from arcroute.model.problem import Problem
from arcroute.model.problem.builder import ProblemBuilder
from arcroute.options import Options
from arcroute.options.fleet import Locator, with_fleet
from arcroute.streets.access.judge import judge_access
from arcroute.streets.junctions.join import join_streets
from arcroute.streets.links import Links
from arcroute.streets.network.costs import build_network
from arcroute.streets.network.turns import with_turns
from arcroute.streets.places import centre, join_places
from arcroute.streets.survey import survey_of
from arcroute.streets.tasks import build_tasks, link_areas


def build_problem(streets: Streets, options: Options, recorded: dict[str, Any]) -> Problem:
    """`recorded` is the options as a plan is to store them."""
    links = _links(streets, options)
    links, places = join_places(links)
    network = build_network(links, options)
    network = with_turns(links, network, options)
    areas = link_areas(links, options)
    tasks, facts = build_tasks(links, network, places.values(), areas, options)
    survey = replace(survey_of(links, tasks), areas=areas)
    builder, locator = _builder(streets), _locator(links, places)
    problem = with_fleet(builder, network, tasks, facts, locator, options, recorded)
    is_map = network.atlas is not None and network.atlas.points is not None
    goal = replace(problem.goal, districts=is_map and options.compact in (None, "auto"))
    problem = replace(problem, goal=goal, survey=survey)
    if options.done or options.done_tasks is not None:
        return without_what_is_done(problem, options)
    return problem


def _links(streets: Streets, options: Options) -> Links:
    if not options.correct:
        return join_streets(streets, judge_access(streets, options), options)
    from arcroute.streets.corrections.apply import corrected_links  # Shapely is slow to load.

    return corrected_links(streets, options)


def _builder(streets: Streets) -> ProblemBuilder:
    table, notes, warnings = streets.table, streets.notes, streets.warnings
    return ProblemBuilder(
        table.source, streets.name, table.row_word, notes=notes, warnings=warnings
    )


def _locator(links: Links, places: dict[str, int]) -> Locator:
    uses = {kind: own.copy() for kind, own in enumerate(links.uses.T) if not own.all()}
    return Locator(links.chosen, places, partial(centre, links), uses)
