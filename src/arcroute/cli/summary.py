"""A plan in words, for a terminal."""

from arcroute.cli.report import amount, counted, percent, print_table, printable
from arcroute.model.plan import Plan, Route

_MAX_ROWS = 30
_FIGURES = {"h1": "c(H1)", "h2": "c(H2)", "mst": "MST", "delta": "δ(E*)"}


def print_summary(plan: Plan) -> None:
    tasks = counted(sum(len(route.tasks) for route in plan.routes), "task")
    routes = counted(len(plan.routes), "route")
    print(f"{printable(plan.name)}: {tasks} on {routes}, in {plan.seconds:.1f} s\n")
    if plan.routes:
        rows = [_row(number, route) for number, route in enumerate(plan.routes[:_MAX_ROWS], 1)]
        print_table([("route", "tasks", "load", "cost", "deadhead"), *rows])
        hidden = len(plan.routes) - len(rows)
        print(f"and {hidden:,} more\n" if hidden else "")
    for label, text in _totals(plan).items():
        print(f"{label:<13}{text}")


def _row(number: int, route: Route) -> tuple[str, ...]:
    share = route.deadhead_cost / route.cost if route.cost else 0
    return (
        str(number),
        str(len(route.tasks)),
        amount(route.load),
        amount(route.cost),
        f"{share:.0%}",
    )


def _totals(plan: Plan) -> dict[str, str]:
    parts = f"service {amount(plan.service_cost)}, deadhead {amount(plan.deadhead_cost)}"
    lines = {"cost": f"{amount(plan.cost)} ({parts})"}
    if plan.lower_bound is not None:
        verdict = "the plan is optimal" if plan.optimal else f"gap {percent(plan.gap)}"
        lines["lower bound"] = f"{amount(plan.lower_bound)} ({verdict})"
    if plan.guarantee is not None:
        lines["guarantee"] = f"at most {plan.guarantee:.4f} times the optimum"
    if plan.method in ("paper", "jansen"):
        shown = (name for name in _FIGURES if name in plan.details)
        lines |= {_FIGURES[name]: amount(plan.details[name]) for name in shown}
    return lines
