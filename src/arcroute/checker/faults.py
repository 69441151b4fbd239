"""The rules that a plan breaks: one by one, and summed up for a planner. No certificate is read."""

from collections import defaultdict
from collections.abc import Iterable

from arcroute.checker.audit import Audit, Fault
from arcroute.checker.walks import check_walks
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem

_SHOWN = 4


class _StreetAudit(Audit):
    """It calls tasks and links by their streets' names, where they have any."""

    def task_name(self, task: int) -> str:
        return self.link_name(self.problem.tasks.links[task]) or super().task_name(task)

    def named_task(self, task: int) -> str:
        return self.task_name(task)

    def named_link(self, link: int) -> str:
        is_link = 0 <= link < self.problem.network.link_count
        return (is_link and self.link_name(link)) or super().named_link(link)


def faults_of(problem: Problem, plan: Plan, by_street: bool = False) -> list[Fault]:
    audit = (_StreetAudit if by_street else Audit)(problem)
    audit.verdict(check_walks(audit, plan), len(plan.routes))
    return audit.faults


def summed_up(faults: Iterable[Fault]) -> tuple[str, ...]:
    """One line for the like faults of a route or of the plan, without the numbers of steps."""
    groups: dict[tuple[str, str], list[Fault]] = defaultdict(list)
    faults = list(faults)
    # That a street is wrongly listed as unserved adds nothing, once it is said not to be served.
    for fault in [own for own in faults if own.rule != "listed"] or faults:
        route = f"route {fault.route + 1}" if fault.route is not None else ""
        fault = fault._replace(place=fault.place.partition(", step ")[0]) if route else fault
        groups[route, fault.rule or str(fault)].append(fault)
    return tuple(map(_line, groups.values()))


def _line(faults: list[Fault]) -> str:
    _, *others = dict.fromkeys(
        own.place if own.route is None else own.street or faults[0].street for own in faults
    )
    if not others:
        return str(faults[0])
    more = f" and {len(others) - _SHOWN:,} more" if len(others) > _SHOWN else ""
    return f"{faults[0]} Likewise {', '.join(others[:_SHOWN])}{more}."
