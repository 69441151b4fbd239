"""The way from streets, however they were read, to a problem."""

from typing import Any

from arcroute.inputs.maps.streets import Streets
from arcroute.model.builder import ProblemBuilder
from arcroute.model.problem import Problem
from arcroute.options import Options
from arcroute.options.fleet import with_fleet
from arcroute.streets.access import apply_access
from arcroute.streets.junctions.join import join_streets
from arcroute.streets.network import build_network
from arcroute.streets.places import locator_for
from arcroute.streets.tasks import build_tasks
from arcroute.streets.turns import with_turns


def build_problem(streets: Streets, options: Options, recorded: dict[str, Any]) -> Problem:
    """`recorded` is the options as a plan is to store them."""
    streets = apply_access(streets, options)
    links = join_streets(streets, options)
    network = build_network(links, options)
    locator = locator_for(links, network)
    network = with_turns(links, network, options)
    tasks, facts = build_tasks(links, network, options)
    return with_fleet(_builder(streets), network, tasks, facts, locator, options, recorded)


def _builder(streets: Streets) -> ProblemBuilder:
    table, notes, warnings = streets.table, streets.notes, streets.warnings
    return ProblemBuilder(
        table.source, streets.name, table.row_word, notes=notes, warnings=warnings
    )
