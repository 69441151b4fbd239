"""A coverage in words and tables, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from arcroute.model.coverage import STATUSES, Coverage, Deadline, RouteDriven, Share
from arcroute.model.formatting import counted, duration
from arcroute.outputs.coverage.features import atlas_of, task_items
from arcroute.outputs.coverage.summary import first_and_last
from arcroute.outputs.text.units import Units

UNNAMED = "(no name)"
_NOTHING = "-"


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    words: tuple[int, ...] = (0,)
    """The columns that hold no figures."""


def share_done(share: Share) -> str:
    """Rounded down, so that 100% means all."""
    tenths = min(math.floor(1000 * share.share_done + 1e-9), 999)
    return f"{tenths / 10}%" if share.done < share.length else "100%"


class Report:
    def __init__(self, coverage: Coverage) -> None:
        self._coverage, self.units = coverage, Units(coverage.problem)

    def when(self, instant: float | None) -> str:
        moment = self._coverage.local(instant)
        return "" if moment is None else f"{moment:%a} {moment.day} {moment:%b %Y %H:%M}"

    def headline(self) -> dict[str, str]:
        coverage, distance = self._coverage, self.units.distance
        whole, drives, counts = coverage.whole, coverage.drives, Counter(coverage.statuses)
        lines = {"Share done": f"{share_done(whole)} of {distance(whole.length)}"}
        for status in STATUSES:
            size = f"{distance(getattr(whole, status))}, {counted(counts[status], 'task')}"
            lines[status.capitalize()] = size if counts[status] else "none"
        driven = distance(sum(drive.distance for drive in drives))
        lines["Driven"] = f"{driven} in {counted(len(drives), 'drive')}"
        fixes, dropped = sum(own.fixes for own in drives), sum(own.dropped for own in drives)
        lines["Fixes"] = f"{fixes:,}, of which {dropped:,} dropped"
        first, last = map(coverage.local, instants := first_and_last(coverage))
        if first and last:
            end = f"{last:%H:%M}" if first.date() == last.date() else self.when(instants[1])
            lines["Period"] = f"{self.when(instants[0])} to {end} {last:%Z}"
        return lines

    def groups(self) -> list[Table]:
        return [
            Table(
                f"By {key}",
                (key, "share", *STATUSES),
                [(s.name, share_done(s), *map(self._size, s[1:])) for s in self._coverage.by(key)],
            )
            for key in self._coverage.groupings
        ]

    def streets_left(self) -> Table:
        rows = [
            (
                own.name or UNNAMED,
                *map(self._size, (own.missed, own.partly, own.unknown, own.length)),
            )
            for own in self._coverage.streets_left()
        ]
        return Table("Streets not done", ("street", "missed", "partly", "unknown", "of"), rows)

    def incidents(self) -> Table:
        incidents, drives = self._coverage.incidents, self._coverage.drives
        rows: list[tuple[str, ...]] = [
            (
                own.kind,
                self.when(own.start) or _NOTHING,
                own.street or UNNAMED,
                drives[own.drive].name,
                self.units.distance(own.length),
                _lasting(None if own.start is None or own.end is None else own.end - own.start),
            )
            for own in incidents
        ]
        kinds = Counter(own.kind for own in incidents)
        title = "Incidents: " + ", ".join(f"{kind} {count:,}" for kind, count in kinds.items())
        return Table(
            title, ("what", "when", "street", "vehicle", "length", "for"), rows, (0, 1, 2, 3)
        )

    def comparison(self) -> Iterator[Table]:
        if (compared := self._coverage.comparison) is None:
            return
        header = "route", "distance", "planned", "time", "planned", "off route", "vehicle"
        yield Table("Against the plan", header, list(map(self._route, compared.routes)), (0, 6))
        titles = "priority", "done after", "planned", "deadline", "kept"
        yield Table("Deadlines", titles, list(map(_deadline, compared.deadlines)), (0, 4))

    def outside_windows(self) -> Table:
        coverage, names = self._coverage, atlas_of(self._coverage).names
        tasks = [] if coverage.comparison is None else coverage.comparison.outside_window.tolist()
        items = task_items(coverage)
        rows: list[tuple[str, ...]] = [
            (
                ("" if names is None else names[items[task]]) or UNNAMED,
                str(task + 1),
                self.when(coverage.done_at[task]),
            )
            for task in tasks
        ]
        title = f"Done outside their windows: {counted(len(rows), 'task')}"
        return Table(title, ("street", "task", "when"), rows, (0, 2))

    def speed_flags(self) -> str:
        if (compared := self._coverage.comparison) is None:
            return ""
        speeds = {"--service-speed": compared.service_speed, "--speed": compared.speed}
        return " ".join(f"{flag} {self.units.speed(own)}" for flag, own in speeds.items() if own)

    def _route(self, route: RouteDriven) -> tuple[str, ...]:
        vehicles = dict.fromkeys(self._coverage.drives[drive].name for drive in route.drives)
        return (
            str(route.route + 1),
            self._size(route.distance),
            self._size(route.planned_distance),
            _lasting(route.duration if route.drives else None),
            _lasting(route.planned_duration),
            self._size(route.off_route),
            ", ".join(vehicles) if route.drives else "not driven",
        )

    def _size(self, metres: float) -> str:
        return self.units.distance(metres) if metres else _NOTHING


def _deadline(own: Deadline) -> tuple[str, ...]:
    kept = {True: "yes", False: "no", None: _NOTHING}[own.is_kept]
    left = f", {counted(own.left, 'task')} left" if own.left else ""
    times = map(_lasting, (own.done, own.planned, own.deadline))
    return own.name, *times, (kept + left).removeprefix(f"{_NOTHING}, ")


def _lasting(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return _NOTHING
    return f"{seconds:.0f} s" if seconds < 59.5 else duration(seconds)
