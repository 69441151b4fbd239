"""The best proofs so far, and the certificate that they make. Its bounds are the checker's word."""

import time
from dataclasses import fields
from fractions import Fraction
from typing import Any

import numpy as np

from arcroute.checker.proofs.certificate import Prover, Scope, Total
from arcroute.model.amounts import tidy
from arcroute.model.plan.certificate import NO_CUTS, Certificate, Lemma, Proof
from arcroute.model.problem import Problem
from arcroute.solver.instance.instance import Instance


class Claims:
    def __init__(self, problem: Problem, scope: Scope) -> None:
        began = time.monotonic()
        self._problem, self.prover = problem, Prover(problem, scope)
        self.limits = self.prover.first_limits
        self._proof, self._total = NO_CUTS, self.prover.total("cost", NO_CUTS)
        self._lemmas: list[Lemma] = []
        self._set_up, self._checking = time.monotonic() - began, 0.0

    @property
    def cost(self) -> Fraction:
        return self.prover.cost(self._total, self.limits.routes)

    @property
    def seconds_to_check(self) -> float:
        return self._set_up + self._checking * (1 + len(self._lemmas))

    @property
    def certificate(self) -> Certificate:
        problem, goal = self._problem, self._problem.goal.minimize
        return Certificate(
            **_parts(self._proof),
            lower_bound=tidy(float(self.cost)),
            makespan_bound=tidy(float(self.limits.makespan)) if goal == "makespan" else None,
            vehicles_bound=self.prover.vehicles(self.limits.routes) if goal == "vehicles" else None,
            lemmas=tuple(self._lemmas),
            name=problem.name,
            options=problem.options,
        )

    def offer(self, proof: Proof, measure: str = "cost", shift: float | None = None) -> Total:
        """Keeps it if it raises a bound."""
        began = time.monotonic()
        total = self.prover.total(measure, proof, shift)
        self._checking = time.monotonic() - began
        if measure == "cost":
            if self.prover.cost(total, self.limits.routes) > self.cost:
                self._proof, self._total = proof, total
        elif (limits := self.prover.raised(self.limits, total)) != self.limits:
            # A lemma on the routes may rest on earlier ones. None rests on one with a shift.
            self._lemmas = [own for own in self._lemmas if None in (own.shift, shift)]
            self._lemmas.append(Lemma(**_parts(proof), measure=measure, shift=shift))
            self.limits = limits
        return total


def claims_for(instance: Instance, first_routes: int | None = None) -> Claims:
    """For the plans of a solve. One vehicle never gets more routes than it had at first."""
    problem = instance.problem
    served = np.isin(np.arange(len(problem.tasks)), instance.task_ids)
    return Claims(
        problem, Scope(served, None, first_routes if problem.is_for_one_vehicle else None)
    )


def _parts(proof: Proof) -> dict[str, Any]:
    return {own.name: getattr(proof, own.name) for own in fields(Proof)}
