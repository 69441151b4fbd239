"""Saved plans. Only their form is validated here; `check` judges what they say."""

from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.saved import certificate_json
from arcroute.inputs.saved.records import (
    COUNT,
    FLAG,
    INDEX,
    LIST,
    NODE,
    NUMBER,
    OBJECT,
    SECONDS,
    TEXT,
    Kind,
    Record,
)
from arcroute.model.arrays import NONE, Floats, Ints, ints, objects
from arcroute.model.atlas import KINDS, Atlas
from arcroute.model.plan import FORMAT, FORMAT_VERSION, Completion, Moment, Plan, Unserved
from arcroute.model.plan.route import KERBS, Route


def parse(plan: Record) -> Plan:
    source = plan.place
    if not isinstance(plan.data, dict) or plan.data.get("format") != FORMAT:
        raise InputError(f"{source}: is not an arcroute plan. Save one with -o plan.json.")
    version = plan.require_version("plan", FORMAT_VERSION)
    proof = plan.get("certificate", OBJECT, None)
    days = tuple(plan.get("days", LIST, []))
    if not all(map(TEXT.holds, days)) or len(set(days)) < len(days):
        raise InputError(f'{source}: "days" must be a list of names, each given once.')
    return Plan(
        version=version,
        routes=tuple(_route(route, days) for route in plan.records("routes", "route")),
        days=days,
        changed_days=plan.get("changed_days", COUNT, None),
        first_start=plan.get("first_start", SECONDS, None),
        **_costs(plan),
        unserved=tuple(map(_unserved, plan.records("unserved", "unserved task", []))),
        priorities=tuple(map(_completion, plan.records("priorities", "priority", []))),
        fits_sol=plan.get("fits_sol", FLAG, True),
        lower_bound=plan.get("lower_bound", NUMBER, None),
        makespan_bound=plan.get("makespan_bound", NUMBER, None),
        vehicles_bound=plan.get("vehicles_bound", COUNT, None),
        guarantee=plan.get("guarantee", NUMBER, None),
        optimal=plan.get("optimal", FLAG, False),
        certificate=None
        if proof is None
        else certificate_json.parse(Record(proof, f"{source}, certificate"), version),
        history=tuple(map(_moment, plan.records("history", "moment", []))),
        method=plan.get("method", TEXT, ""),
        seconds=plan.get("seconds", NUMBER, 0.0),
        details=plan.mapping("details"),
        load_kind=_word(plan, "load_kind", ("mass", "volume", "length")),
        name=plan.get("name", TEXT, ""),
        depot=plan.get("depot", NODE),
        options=plan.mapping("options"),
        atlas=_atlas(Record(plan.data["map"], f"{source}, map")) if "map" in plan.data else None,
    )


def _costs(record: Record) -> dict[str, Any]:
    return {key: record.get(key, NUMBER) for key in ("cost", "service_cost", "deadhead_cost")}


def _moment(moment: Record) -> Moment:
    cost, bound = (moment.get(key, NUMBER, None) for key in ("cost", "lower_bound"))
    return Moment(moment.get("seconds", NUMBER), cost, bound)


def _route(route: Record, days: tuple[str, ...]) -> Route:
    steps = route.records("walk", "step")
    return Route(
        links=ints([step.get("link", INDEX, NONE + 1) - 1 for step in steps]),
        backwards=np.array([step.get("reversed", FLAG, False) for step in steps], dtype=bool),
        unloads=np.array([step.get("unloads", FLAG, False) for step in steps], dtype=bool),
        vehicle=route.get("vehicle", INDEX, 1) - 1,
        label=route.get("label", TEXT, ""),
        starts=objects(step.get("from", NODE) for step in steps),
        ends=objects(step.get("to", NODE) for step in steps),
        costs=np.array([step.get("cost", NUMBER) for step in steps], dtype=float),
        served=ints([step.get("task", INDEX, NONE + 1) - 1 for step in steps]),
        load=route.get("load", NUMBER),
        **_costs(route),
        penalty=route.get("penalty", NUMBER, 0),
        lengths=_column(steps, "length", NUMBER),
        times=_column(steps, "time", NUMBER),
        waits=_pauses(route, "waiting", steps, "wait"),
        breaks=_pauses(route, "breaks", steps, "break"),
        start=route.get("start", SECONDS, None),
        later_start=route.get("later_start", SECONDS, None),
        day=_day(route, days),
        kerbs=_kerbs(steps),
        lanes=ints([step.get("lane", INDEX, 0) for step in steps])
        if any("lane" in step.data for step in steps)
        else None,
    )


def _pauses(route: Record, total: str, steps: list[Record], key: str) -> Floats | None:
    """A step names only a pause that it has. The route has their `total` if it could have any."""
    if route.get(total, SECONDS, None) is None and not any(key in step.data for step in steps):
        return None
    return np.array([step.get(key, SECONDS, 0) for step in steps], dtype=float)


def _day(route: Record, days: tuple[str, ...]) -> int | None:
    day = route.get("day", TEXT, None)
    if day not in (days or [None]):
        raise InputError(f'{route.place}: "day" must be one of the plan\'s "days".')
    return days.index(day) if days else None


def _kerbs(steps: list[Record]) -> Ints | None:
    if not any("kerb" in step.data for step in steps):
        return None
    sides = {None: 0} | {word: side for side, word in KERBS.items()}
    for step in steps:
        if step.get("kerb", TEXT, None) not in sides:
            raise InputError(f'{step.place}: "kerb" must be "left" or "right".')
    return ints([sides[step.data.get("kerb")] for step in steps])


def _word(record: Record, key: str, words: tuple[str, ...]) -> str:
    if (word := record.get(key, TEXT, "")) not in ("", *words):
        raise InputError(f'{record.place}: "{key}" must be one of {", ".join(words)}.')
    return str(word)


def _is_row(row: object, size: int, kind: Kind) -> bool:
    return isinstance(row, list) and len(row) == size and all(map(kind.holds, row))


def _pairs(streets: list[Record], key: str, kind: Kind) -> Any:
    if (pairs := _column(streets, key, LIST)) is None:
        return None
    for street, pair in zip(streets, pairs, strict=True):
        if not _is_row(pair, 2, kind):
            raise InputError(f'{street.place}: "{key}" must be a pair, each {kind.words}.')
    return np.array(pairs)


def _unserved(task: Record) -> Unserved:
    link = task.get("link", INDEX, None)
    return Unserved(
        task.get("task", INDEX) - 1,
        task.get("from", NODE),
        task.get("to", NODE),
        task.get("reason", TEXT),
        None if link is None else link - 1,
        task.get("name", TEXT, ""),
    )


def _completion(priority: Record) -> Completion:
    times = (priority.get(key, NUMBER, None) for key in ("deadline", "done"))
    return Completion(
        priority.get("name", TEXT), next(times), next(times), priority.get("unserved", NUMBER)
    )


def _column(records: list[Record], key: str, kind: Kind) -> Any:
    """The value in each record, or None if the first has none."""
    if not records or records[0].get(key, kind, None) is None:
        return None
    return [record.get(key, kind) for record in records]


def _atlas(about: Record) -> Atlas:
    streets = about.records("streets", "street")
    links = ints([street.get("link", INDEX) - 1 for street in streets])
    if np.any(np.diff(links) <= 0):
        raise InputError(f"{about.place}: the streets must be in the order of their links.")
    points = offsets = None
    geographic = about.get("geographic", FLAG, False)
    # Without lines it would be drawn as a sketch, which has no place on the Earth.
    lines = [street.get("line", LIST) for street in streets] if geographic else None
    if lines := lines or _column(streets, "line", LIST):
        for street, line in zip(streets, lines, strict=True):
            if len(line) < 2 or not all(_is_row(point, 2, NUMBER) for point in line):
                raise InputError(f'{street.place}: "line" must be two or more pairs of numbers.')
        points = np.array([point for line in lines for point in line], dtype=float)
        offsets = np.cumsum([0, *map(len, lines)])
        is_wild = (np.abs(points) > (360, 90)).any(axis=1)
        if geographic and is_wild.any():
            street = streets[int(offsets.searchsorted(is_wild.argmax(), "right")) - 1]
            raise InputError(f'{street.place}: "line" must be longitudes and latitudes.')
    if not all(_is_row(spur, 4, NUMBER) for spur in about.get("spurs", LIST, [])):
        raise InputError(f'{about.place}: "spurs" must be lists of four numbers.')
    junctions, spurs = _pairs(streets, "junctions", INDEX), about.get("spurs", LIST, None)
    kinds = objects(_word(street, "kind", KINDS) for street in streets)
    return Atlas(
        links=links,
        names=_column(streets, "name", TEXT),
        ids=_column(streets, "id", NODE),
        lengths=_column(streets, "length", NUMBER),
        points=points,
        offsets=offsets,
        geographic=geographic,
        credit=about.get("credit", TEXT, ""),
        junctions=None if junctions is None else junctions - 1,
        is_open=_pairs(streets, "open", FLAG),
        kinds=kinds if any(kinds) else None,
        spurs=np.array(spurs, dtype=float) if spurs else None,
    )
