"""A route's steps as rows of directions: one for each manoeuvre, stop, pause or change of work."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import NONE
from arcroute.model.plan.route import KERBS, Route
from arcroute.outputs.directions.manoeuvres import Manoeuvre, manoeuvres, plain_turn
from arcroute.outputs.directions.sentences import manoeuvre_words, with_street
from arcroute.outputs.directions.streets import crossing, described, goes_on, street_of
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.text import wording
from arcroute.outputs.text.phrases import ordinal, say
from arcroute.outputs.timetable import Pause, pauses

_ONWARD = Manoeuvre("onward")
_LOOK_AHEAD = 12
"""Links, for a name by which to describe a street that has none."""


@dataclass(frozen=True)
class Direction:
    steps: slice
    """It is followed where the first begins, and holds for all of them."""
    turn: Manoeuvre
    """Its kind is "onward" where only the work changes, and "dump", "stop", "wait" or "break"
    where the vehicle stands."""
    manoeuvre: str
    """In a few words, without the street."""
    street: str
    """That onto which it leads."""
    text: str
    """All that there is to say, in whole sentences."""
    action: str
    """"serve", "deadhead" or "dump"; or "wait" or "break", which have no steps."""
    cost: float
    length: float | None
    time: float | None
    begins: float | None
    """In seconds from the route's start."""


class _Work(NamedTuple):
    kerb: int
    """1 for the driver's right, -1 for the left."""
    lane: int


def directions(drawing: Drawing, route: Route) -> list[Direction]:
    return list(_Narrator(drawing, route).rows())


class _Narrator:
    def __init__(self, drawing: Drawing, route: Route) -> None:
        self._drawing, self._route, self._junctions = drawing, route, drawing.junctions
        self._clocks, drives = route.clocks, route.links != NONE
        arcs = np.full(len(drives), NONE)
        arcs[drives] = 2 * drawing.atlas.items(route.links[drives]) + route.backwards[drives]
        self._arcs: list[int] = arcs.tolist()
        kerbs, lanes = (0 * arcs if own is None else own for own in (route.kerbs, route.lanes))
        sides = np.where(route.backwards, -kerbs, kerbs).tolist(), lanes.tolist()
        self._works = [
            _Work(kerb, lane) if serves else None
            for serves, kerb, lane in zip((route.served != NONE) & drives, *sides, strict=True)
        ]
        self._is_by_kerb = kerbs.any() and not lanes.any()
        self._pauses: dict[int, list[Pause]] = defaultdict(list)
        for pause in pauses(route):
            self._pauses[pause.step].append(pause)
        atlas = drawing.atlas
        self._by_nodes = atlas.names is None and not atlas.geographic
        """Whether the user knows links by nothing but their ends."""

    def rows(self) -> Iterator[Direction]:
        turns, passes = self._turns(), Counter[int]()
        for first, last in itertools.pairwise([*sorted(turns), len(self._arcs)]):
            row = self._row(slice(first, last), turns[first], passes)
            yield from (self._pause(pause, row.street) for pause in self._pauses.get(first, ()))
            yield row
            passes.update(arc // 2 for arc in self._arcs[first:last])

    def _turns(self) -> dict[int, Manoeuvre]:
        """By each step at which a row begins."""
        arcs, works, unloads = self._arcs, self._works, self._route.unloads
        turns = {
            step: Manoeuvre("dump" if unloads[step] else "stop")
            for step, arc in enumerate(arcs)
            if arc == NONE
        }
        for is_stop, run in itertools.groupby(range(len(arcs)), unloads.item):
            steps = [step for step in run if arcs[step] != NONE]
            turns |= {} if is_stop or not steps else self._manoeuvres(steps)
        within = {s for step, t in turns.items() for s in range(step + 1, step + t.passed + 1)}
        for step in range(1, len(arcs)):
            if step in turns:
                continue
            is_new = (
                works[step] and works[step - 1] and self._street(step) != self._street(step - 1)
            )
            corner = is_new and step not in within
            if corner and (turn := plain_turn(self._junctions, arcs[step - 1], arcs[step])):
                turns[step] = turn
            elif works[step] != works[step - 1] or step in self._pauses or arcs[step - 1] == NONE:
                turns[step] = _ONWARD
        return turns

    def _manoeuvres(self, steps: list[int]) -> dict[int, Manoeuvre]:
        """Of the steps that drive between two dumps."""
        arcs, lengths, drawing = [self._arcs[s] for s in steps], self._route.lengths, self._drawing
        if drawing.is_true:
            is_measured = drawing.atlas.geographic and lengths is not None
            metres = lengths[steps].tolist() if is_measured and lengths is not None else None
            found = {
                steps[place]: turn._replace(passed=steps[place + turn.passed] - steps[place])
                for place, turn in manoeuvres(self._junctions, arcs, metres)
            }
        else:
            found = {steps[0]: Manoeuvre("go")} | {
                step: Manoeuvre("u_turn", 180)
                for step, before, arc in zip(steps[1:], arcs, arcs[1:], strict=False)
                if arc == before ^ 1
            }
        if self._by_nodes or not drawing.is_true:
            for before, step in itertools.pairwise(steps):
                if self._street(step) != self._street(before):
                    found.setdefault(step, Manoeuvre("go"))
        return found

    def _street(self, step: int) -> str:
        route, arcs = self._route, self._arcs
        if arcs[step] != NONE and self._by_nodes:
            return say("between_nodes", start=route.starts[step], end=route.ends[step])
        if arcs[step] != NONE:
            return street_of(self._junctions, arcs[step])
        beside = [s for s in (step - 1, step + 1) if 0 <= s < len(arcs) and arcs[s] != NONE]
        if (
            beside
            and not self._by_nodes
            and (route.unloads[step] or self._drawing.atlas.geographic)
        ):
            return self._street(beside[0])
        return say("node", node=route.starts[step])

    def _described(self, step: int) -> str:
        if self._by_nodes or self._arcs[step] == NONE:
            return self._street(step)
        ahead = self._arcs[step : step + _LOOK_AHEAD]
        return described(self._junctions, list(itertools.takewhile(NONE.__ne__, ahead)))

    def _row(self, steps: slice, turn: Manoeuvre, passes: Counter[int]) -> Direction:
        route, first = self._route, steps.start
        onto, words = first + turn.passed, manoeuvre_words(turn)
        if self._arcs[first] == NONE:
            action = "dump" if turn.kind == "dump" else "serve"
            sentences = [say("stop_at", manoeuvre=words, street=self._street(first))]
        else:
            action = "serve" if self._works[first] else "deadhead"
            work = self._work(steps, turn)
            if turn.kind == "onward" and work and first not in self._pauses:
                words, sentences = self._change(first), [work]
            else:
                sentences = [self._driving(steps, turn, passes[self._arcs[onto] // 2]), work]
        length, time = (
            None if own is None else float(own[steps].sum()) for own in (route.lengths, route.times)
        )
        return Direction(
            steps,
            turn,
            words,
            self._street(onto),
            " ".join(say("sentence", words=own) for own in sentences if own),
            action,
            float(route.costs[steps].sum()),
            length,
            time,
            None if self._clocks is None else float(self._clocks[first]),
        )

    def _driving(self, steps: slice, turn: Manoeuvre, passes: int) -> str:
        onto, name = steps.start + turn.passed, self._junctions.name
        stays = steps.start and name(self._arcs[steps.start - 1]) == name(self._arcs[onto]) != ""
        words = with_street(turn, self._described(onto), bool(stays))
        if passes and not (turn.kind == "u_turn" and not turn.side):
            words = say("again", words=words, time=ordinal(passes + 1))
        return self._with_later_streets(words, onto, steps.stop)

    def _with_later_streets(self, words: str, first: int, last: int) -> str:
        """A driver who serves them needs their names, though the road leads on by itself."""
        names = dict.fromkeys(map(self._junctions.name, self._arcs[first:last]))
        if self._works[first] and (later := [name for name in list(names)[1:] if name]):
            return say("becomes", words=words, streets=", ".join(later))
        return words

    def _change(self, step: int) -> str:
        """How the work differs from that of the step before."""
        work, before = self._works[step], self._works[step - 1] if step else None
        if work is None:
            return say("stop_serving") if before else ""
        words = say("serve" if before else "start_serving")
        if work.kerb:
            return say(f"kerb_{KERBS[work.kerb]}", work=words)
        if work.lane:
            return say("lane", work=words, lane=work.lane)
        if self._is_by_kerb:
            return say("both_kerbs", work=words)
        return say("keep_serving") if before and before != work else words

    def _work(self, steps: slice, turn: Manoeuvre) -> str:
        junctions, arcs, first, last = self._junctions, self._arcs, steps.start, steps.stop
        words, work = self._change(first), self._works[first]
        behind = junctions.name(arcs[first - 1]) if first else ""
        place = crossing(junctions, arcs[first], behind) if turn.kind == "onward" else ""
        if work is None:
            if not words or turn.kind != "onward" or first in self._pauses:
                return words
            words = say("work_at", work=words, street=place) if place else words
            is_same = junctions.name(arcs[first]) == behind
            return words if is_same else say("and_on", work=words, street=self._described(first))
        plain = words
        # A roundabout or the gap in a median is not the street onto which its row leads.
        passed = range(first, min(first + turn.passed, last))
        named = dict.fromkeys(filter(None, (junctions.name(arcs[step]) for step in passed)))
        is_said = turn.passed and list(named) == [junctions.name(arcs[first + turn.passed])]
        if turn.kind == "onward" or (not is_said and (named or len(passed) == last - first)):
            street = ", ".join(named) or self._described(first)
            is_bare = words in map(say, ("serve", "start_serving", "keep_serving"))
            words = say("work_on" if is_bare else "side_of", work=words, street=street)
        if place:
            words = say("work_at", work=words, street=place)
        if turn.kind == "onward":
            words = self._with_later_streets(words, first, last)
        serves_on = last < len(arcs) and self._works[last] is not None
        serves_on = serves_on and junctions.name(arcs[last]) == junctions.name(arcs[last - 1])
        is_part = not serves_on and goes_on(junctions, arcs[last - 1])
        if is_part and (end := crossing(junctions, arcs[last - 1] ^ 1)):
            words = say("up_to", work=words, street=end)
        is_news = words != plain or not first or self._works[first - 1] != work
        is_news = is_news or any(work) or self._is_by_kerb
        return words if is_news else ""

    def _pause(self, pause: Pause, street: str) -> Direction:
        step, kind, begins, seconds = pause
        words = wording.pause(self._drawing.plan, self._route, pause)
        text, length = say("sentence", words=words), None if self._route.lengths is None else 0
        steps, turn = slice(step, step), Manoeuvre(kind)
        return Direction(steps, turn, words, street, text, kind, 0, length, seconds, begins)
