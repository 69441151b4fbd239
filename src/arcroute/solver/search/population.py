"""The search for small instances: a few whole plans, annealed, crossed and annealed again.

One long cooling stalls on tight instances, whose good plans differ in many routes at once.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from arcroute.solver.instance.solution import UNSCORED, Score, Solution
from arcroute.solver.search.context import HOT, WARM, Context
from arcroute.solver.search.crossover import Crossover
from arcroute.solver.search.dispatcher import Dispatcher
from arcroute.solver.search.kernel.annealing import Annealing, Cooling, Outcome, Pace
from arcroute.solver.search.subproblems.subproblem import Subproblem, subproblem

_LEAST_EFFORT = 2500
"""With fewer steps a task than this, one cooling does better than a population."""
_COLD = 0.04
_HOTTEST_CHILD = 0.4
_FOUNDER_LOOSENESS, _CHILD_LOOSENESS = 1.2, 2.0
"""At the most. What suits an instance is not known, so each annealing draws its own."""
_LEAST_FOR_LEEWAY = 6000
"""In fewer steps, the price of an overload cannot rise again once the leeway is gone."""
_FEASIBLE = 0.08
"""The share of states that keep a rule."""
_ROOT_EFFORT_A_MEMBER = 14
"""The members grow with the square root of the steps a task."""
_FOUNDER_SHARE, _CHILD_SHARE = 0.625, 0.05
"""Of one member's part of all steps."""
_DIVERSITY = 0.15
"""Members keep at least this far apart at first, and ever less as the budget runs out."""
_STALL = 60
"""Children without a better plan that count as a long stall."""


@dataclass(frozen=True)
class _Schedule:
    members: int
    founder_steps: float
    child_steps: float
    seconds_a_step: float = math.inf
    """Where steps are slower than planned, the founders must still leave time for children."""

    @staticmethod
    def of(context: Context) -> "_Schedule":
        tasks, effort, threads = len(context.instance), context.effort, context.workers.threads
        if effort < _LEAST_EFFORT:
            return _Schedule(threads, math.inf, math.inf)
        seconds_a_step = context.budget.seconds * threads / (effort * tasks)
        effort = min(effort, 20_000 if context.budget.ends_on_stall else 400_000)
        members = max(math.ceil(math.sqrt(effort) / _ROOT_EFFORT_A_MEMBER), threads, 2)
        steps = max(effort * tasks / members, 20_000)
        return _Schedule(members, _FOUNDER_SHARE * steps, _CHILD_SHARE * steps, seconds_a_step)

    def pace(self, dispatcher: Dispatcher[bool], is_founder: bool) -> Pace:
        pace = dispatcher.pace(self.founder_steps if is_founder else self.child_steps)
        if pace.repeatable:
            return pace
        return replace(pace, seconds=min(pace.seconds, pace.steps * self.seconds_a_step))


def search_whole(
    context: Context, start: Solution, foresee: Callable[[Score], None]
) -> Generator[tuple[Solution, int], None, None]:
    """Yield the best solution and the steps taken, many times a second. A run that must repeat
    takes nothing from an annealing before it ends, and only tells `foresee` of its score."""
    schedule, population = _Schedule.of(context), _Population(context)
    best, prices, founders, fruitless = start, context.first_prices, 0, 0
    with Dispatcher[bool](context, follows=True) as dispatcher:
        while dispatcher.has_room or dispatcher.runs:
            while dispatcher.has_room:
                is_founder = founders < schedule.members or len(population.members) < 2
                founders += is_founder
                first = start if is_founder else population.child()
                pace = schedule.pace(dispatcher, is_founder)
                cooling = _cooling(context, pace.steps, is_founder, not best.score.violation)
                opening = context.opening_prices(prices, best.score)
                annealing = Annealing(cooling, pace, opening, _FEASIBLE, context.seed())
                dispatcher.send(
                    is_founder, subproblem(context, first, context.enabled, []), annealing
                )

            for run, outcome in dispatcher.finished():
                found = _best_of(run.subproblem, outcome)
                is_fruitless = found.score >= population.record and not best.score.violation
                fruitless = fruitless + (not run.tag) if is_fruitless else 0
                population.admit(found, run.tag, _DIVERSITY * (1 - dispatcher.share))
                best = min(best, found, key=lambda solution: solution.score)
                prices = context.within_reason(outcome.prices)
            for run in dispatcher.runs:
                if (so_far := run.outcome) and so_far.best_score < best.score:
                    if dispatcher.repeatable:
                        foresee(so_far.best_score)
                    else:
                        best = _best_of(run.subproblem, so_far)
            yield best, dispatcher.steps
            if context.budget.ends_on_stall and fruitless >= _STALL:
                return


def _cooling(context: Context, steps: float, is_founder: bool, is_feasible: bool) -> Cooling:
    looseness = context.random.random() * (is_feasible and steps >= _LEAST_FOR_LEEWAY)
    if is_founder:
        effort = min(steps / len(context.instance), context.effort)
        return context.cooling(effort, HOT, _COLD, _FOUNDER_LOOSENESS * looseness)
    hot = WARM * (_HOTTEST_CHILD / WARM) ** context.random.random()
    return context.cooling(math.inf, hot, _COLD, _CHILD_LOOSENESS * looseness)


def _best_of(part: Subproblem, outcome: Outcome) -> Solution:
    return replace(part.unfold(outcome.best), score=outcome.best_score)


class _Population:
    def __init__(self, context: Context) -> None:
        self._random, self._cross = context.random, Crossover(context)
        self.members: list[Solution] = []

    @property
    def record(self) -> Score:
        return min((member.score for member in self.members), default=UNSCORED)

    def child(self) -> Solution:
        base, donor = self._random.choice(len(self.members), 2, replace=False)
        return self._cross(self.members[base], self.members[donor])

    def admit(self, found: Solution, is_founder: bool, room: float) -> None:
        """A child takes the place of a worse member within `room` of it, or else of the worst."""
        members = self.members
        if is_founder:
            members.append(found)
            return
        distances = [self._cross.distance(found.routes, member.routes) for member in members]
        worst = max(range(len(members)), key=lambda member: members[member].score)
        rival = int(np.argmin(distances)) if min(distances) <= room else worst
        if found.score <= members[rival].score:
            members[rival] = found
