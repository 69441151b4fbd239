"""Holds a plan of version 1 against the rules that its release misread.

Its links are numbered as that release read the file, so its steps are found again by their shapes.
Estimates, such as speeds, penalties and where the depot joins, are not compared.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from arcroute.checker.audit import Audit
from arcroute.model.arrays import NONE, ints
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem

Segment = tuple[Hashable, Hashable]


def newly_broken(problem: Problem, then: Problem, plan: Plan) -> tuple[str, ...]:
    """`plan` is valid for `then`, which is the same file as `problem`, read as it was then."""
    audit, streets = Audit(problem), _Streets(problem)
    for number, route in enumerate(plan.routes, start=1):
        streets.check(audit, number, route, then.network.atlas)
    return tuple(dict.fromkeys(map(str, audit.faults)))


def _segments(atlas: Atlas, item: int, backwards: bool = False) -> list[Segment]:
    points = list(map(tuple, atlas.line(item).tolist()))
    return list(itertools.pairwise(points[::-1] if backwards else points))


class _Streets:
    def __init__(self, problem: Problem) -> None:
        self._problem, network, survey = problem, problem.network, problem.survey
        self._atlas = network.atlas if network.atlas and network.atlas.points is not None else None
        self._arcs: dict[Segment, list[tuple[int, ...]]] = defaultdict(list)
        self._last: dict[int, Hashable] = {}
        for arc in range(2 * network.link_count):
            for segment in self._of_arc(arc):
                self._arcs[segment].append((arc,))
            self._last[arc] = segment[1]
        for node in problem.fleet.places:  # A place may have cut a segment in two.
            for one, other in itertools.permutations(
                np.flatnonzero(network.arc_tails == node).tolist(), 2
            ):
                ends = self._of_arc(one)[0][1], self._of_arc(other)[0][1]
                if self._atlas and ends not in self._arcs:
                    self._arcs[ends].append((one ^ 1, other))
        self._bans = set(network.turns.banned_paths if network.turns else ())
        self._left_out: dict[Segment, str] = {}
        if survey and survey.left_out.points is not None:
            for item, reason in enumerate(survey.why_left_out):
                for backwards in False, True:
                    self._left_out |= dict.fromkeys(
                        _segments(survey.left_out, item, backwards), reason
                    )

    def check(self, audit: Audit, number: int, route: Route, atlas: Atlas | None) -> None:
        network, vehicle = self._problem.network, self._problem.fleet.vehicles[route.vehicle]
        driven: list[int] = []
        distance, at = 0.0, None
        for step, link in enumerate(route.links.tolist()):
            place = f"route {number}, step {step + 1}"
            if link == NONE:
                driven = [] if route.unloads[step] else driven
                continue
            name = atlas.names[link] if atlas and atlas.names is not None else ""
            street = f"link {link + 1}" + (f" ({name})" if name else "")
            segments: list[Segment] = [(route.starts[step], route.ends[step])]
            if self._atlas and atlas:
                segments = _segments(atlas, link, route.backwards[step])
            for segment in segments:
                arcs = self._choose(segment, driven)
                if not arcs and (not self._atlas or segment in self._left_out):
                    reason = self._left_out.get(segment, "its class or access")
                    audit.fault(place, f"{street} may not be used: {reason}.")
                if not arcs:
                    driven = []
                for arc in arcs:
                    if fault := self._fault(arc, driven, at, route.vehicle):
                        audit.fault(place, fault.replace("{street}", street))
                    if driven[-1:] != [arc]:
                        driven.append(arc)
                    at = self._last[arc] if arc != arcs[-1] else segment[1]
                    distance += 0 if self._atlas else network.arc_lengths[arc]
                if self._is_unsure(segment):
                    driven = []
        if math.isfinite(distance):
            audit.limit(f"route {number}", "distance", round(distance, 6), vehicle.max_distance)

    def _is_unsure(self, segment: Segment) -> bool:
        """Whether the links that are drawn along it lead to different nodes."""
        heads = self._problem.network.arc_heads
        return len({heads[arcs[-1]] for arcs in self._arcs.get(segment, ())}) > 1

    def _of_arc(self, arc: int) -> list[Segment]:
        network = self._problem.network
        if self._atlas:
            return _segments(self._atlas, arc // 2, arc % 2 == 1)
        return [
            (network.node_ids[network.arc_tails[arc]], network.node_ids[network.arc_heads[arc]])
        ]

    def _choose(self, segment: Segment, driven: list[int]) -> tuple[int, ...]:
        """Of several links along one segment, the one that is kindest to the plan."""
        network = self._problem.network

        def rank(arcs: tuple[int, ...]) -> tuple[bool, bool, float]:
            arc = arcs[0]
            follows = bool(driven) and (
                arc == driven[-1] or network.arc_tails[arc] == network.arc_heads[driven[-1]]
            )
            return math.isinf(network.arc_costs[arc]), not follows, network.arc_costs[arc]

        return min(self._arcs.get(segment, ()), key=rank, default=())

    def _fault(self, arc: int, driven: list[int], at: Hashable, kind: int) -> str:
        network, uses = self._problem.network, self._problem.fleet.vehicles[kind].uses
        if math.isinf(network.arc_costs[arc]):
            is_one_way = math.isfinite(network.arc_costs[arc ^ 1])
            return (
                "{street} is one-way, and is driven the wrong way."
                if is_one_way
                else "{street} is closed."
            )
        if uses is not None and not uses[arc // 2]:
            return "this vehicle may not use {street}."
        last = driven[-1] if driven else arc
        if last == arc or (last == arc ^ 1 and at != self._last[last]):
            return ""
        if network.arc_heads[last] != network.arc_tails[arc]:
            return "another level or a barrier parts {street} from the street before."
        if (turns := network.turns) is None or math.isinf(network.arc_costs[last]):
            return ""
        run = (*driven[-30:], arc)
        is_banned = turns.find(ints([last]), ints([arc]))[0] == NONE
        if is_banned or not self._bans.isdisjoint(run[first:] for first in range(len(run) - 2)):
            return "the turn or U-turn onto {street} is banned."
        return ""
