"""The cost and the lower bound against time, as SVG for the page."""

from arcroute.model.formatting import amount
from arcroute.model.plan import Plan

_WIDTH, _HEIGHT, _LEFT, _MARGIN = 330, 110, 66, 16
_LINES = {"cost": "#0072b2", "lower_bound": "#c25200"}


def chart(plan: Plan) -> str:
    """Nothing, if the plan has no history."""
    series = {
        name: [(m.seconds, value) for m in plan.history if (value := getattr(m, name)) is not None]
        for name in _LINES
    }
    values = [value for points in series.values() for _, value in points]
    if len(plan.history) < 2 or not values:
        return ""
    low, high, end = min(values), max(values), max(plan.seconds, plan.history[-1].seconds, 1e-3)
    floor = _HEIGHT - _MARGIN

    def x(seconds: float) -> str:
        return f"{_LEFT + seconds / end * (_WIDTH - _LEFT):.1f}"

    def y(value: float) -> str:
        return f"{floor - 4 - (value - low) / (high - low or 1) * (floor - 10):.1f}"

    def label(
        left: float, top: object, text: str, anchor: str = "end", fill: str = "#555e68"
    ) -> str:
        return (
            f'<text x="{left}" y="{top}" dy="4" text-anchor="{anchor}" fill="{fill}">{text}</text>'
        )

    parts = [
        f'<path d="M{_LEFT} 0V{floor}H{_WIDTH}" fill="none" stroke="#c4c9cf"/>',
        *(label(_LEFT - 4, y(value), amount(float(f"{value:.7g}"))) for value in {low, high}),
        label(_WIDTH, floor + 10, f"{end:.1f} s"),
    ]
    for place, (name, points) in enumerate(series.items()):
        if points:
            steps = "".join(f"H{x(seconds)}V{y(value)}" for seconds, value in points[1:])
            path = f"M{x(points[0][0])} {y(points[0][1])}{steps}H{_WIDTH}"
            words = "cost with penalties" if plan.penalty and not place else name.replace("_", " ")
            parts += [
                f'<path d="{path}" fill="none" stroke="{_LINES[name]}" stroke-width="2"/>',
                label(_LEFT + 125 * place, floor + 10, words, "start", _LINES[name]),
            ]
    about = 'role="img" aria-label="Cost and lower bound against time"'
    return f'<svg id="chart" viewBox="0 0 {_WIDTH} {_HEIGHT}" {about}>{"".join(parts)}</svg>'
