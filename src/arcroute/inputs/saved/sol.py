"""Solution files of any solver: DIMACS for arc routing, and CVRPLIB's for node routing."""

import re
from urllib.parse import unquote

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import number, quoted
from arcroute.model.plan.visits import Visit, VisitPlan, VisitRoute

_VISIT = re.compile(r"\(\s*([DS])\s+(\d{1,18})\s*,\s*([^\s,()]+)\s*,\s*([^\s,()]+)\s*\)", re.I)
_NODE_ROUTE = re.compile(r"Route\s*#?\s*\d+\s*:((?:\s*\d{1,18}\b)*)", re.I)
_NODE_TOTAL = re.compile(r"(Cost|Time)\s*:?\s*(\S+)", re.I)


def parse(text: str, source: str) -> VisitPlan:
    lines = [(row, line.strip()) for row, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise InputError(f"{source}: the file is empty.")
    if any(_NODE_ROUTE.fullmatch(line) for _, line in lines):
        return _parse_node_routes(lines, source)
    figures: list[float] = []
    routes: list[VisitRoute] = []
    for row, line in lines:
        if not routes and (figure := number(line)) is not None:
            figures.append(figure)
        else:
            routes.append(_parse_route(line, f"{source}, line {row}"))
    cost, count = [*figures, None, None][:2]
    return VisitPlan(tuple(routes), cost, count)


def _parse_route(line: str, place: str) -> VisitRoute:
    opening, bracket, rest = line.partition("(")
    figures = [number(word) for word in opening.split()]
    if not bracket or len(figures) not in (0, 6) or None in figures:
        raise InputError(
            f"{place}: cannot read {quoted(line)}. A route is six numbers, then visits such as "
            "(D 0,1,1) (S 12,5,11)."
        )
    if unread := _VISIT.sub("", bracket + rest).strip():
        raise InputError(f"{place}: {quoted(unread)} is not a visit such as (S 12,5,11).")
    visits = tuple(
        Visit(int(task) - 1 if kind in "Ss" else None, unquote(start), unquote(end))
        for kind, task, start, end in _VISIT.findall(line)
    )
    load, cost = figures[3:5] if figures else (None, None)
    day = figures[1] if figures else None
    return VisitRoute(visits, cost, load, int(day) - 1 if day and day.is_integer() else None)


def _parse_node_routes(lines: list[tuple[int, str]], source: str) -> VisitPlan:
    routes, cost = [], None
    for row, line in lines:
        if route := _NODE_ROUTE.fullmatch(line):
            tasks = (Visit(int(customer) - 1) for customer in route[1].split())
            routes.append(VisitRoute((Visit(None), *tasks, Visit(None))))
        elif (figure := _NODE_TOTAL.fullmatch(line)) and number(figure[2]) is not None:
            cost = number(figure[2]) if figure[1].lower() == "cost" else cost
        else:
            raise InputError(f'{source}, line {row}: {quoted(line)} is not like "Route #1: 4 2".')
    return VisitPlan(tuple(routes), cost)
