"""From a table with a position in each row to a trace for each vehicle."""

import numpy as np

from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.inputs.traces.fixes import Fixes, Reading, timed, warn_of_untimed
from arcroute.inputs.traces.tables import names, zones
from arcroute.inputs.traces.tables.times import read_times
from arcroute.inputs.traces.tables.vehicles import read_groups
from arcroute.inputs.traces.tables.working import marks_only_work, read_states
from arcroute.model.arrays import Floats

_FLAGS = {"time": "--time-column", "vehicle": "--vehicle-column", "working": "--working"}


def fixes_of(table: Table, points: Floats, columns: list[int], reading: Reading) -> list[Fixes]:
    """`columns` are those that the points came from."""
    unplaced = np.isnan(points[:, 0]) | np.isnan(points[:, 1])
    if unplaced.all():
        return []
    times = read_times(table, unplaced, reading)
    states, deciding = read_states(table, unplaced, reading)
    seconds, offsets = (times.seconds, times.offsets) if times else (None, None)
    groups = read_groups(table, points, seconds, reading)
    if states is not None and np.isnan(states).any():
        is_off = marks_only_work(states, list(groups.rows.values()))
        states = np.nan_to_num(states) if is_off else states
        meaning = "means off, as no cell says so" if is_off else "keeps the last state"
        reading.notes.append(f"an empty cell in {_listed(table, deciding)} {meaning}.")
    if groups.column is not None and "" in groups.rows and not unplaced[groups.rows[""]].all():
        reading.warnings.append(
            f"the {table.row_word}s with nothing in {_listed(table, [groups.column])} were taken "
            f"as one more vehicle: {table.listed(groups.rows[''])}"
        )

    whole, found, dropped = Fixes(points, seconds, states, offsets), [], []
    for name, rows in groups.rows.items():
        if unplaced[rows].all():
            continue
        if times and times.repeats[rows].any():
            times.seconds[rows], is_sure = zones.unfolded(times.seconds[rows], times.repeats[rows])
            if not is_sure:
                reading.warnings.append(
                    "some times are in the hour that repeats when the clocks go back, and may be "
                    "an hour out. Export them in UTC."
                )
        own, lost = timed(whole.only(rows), reading)
        vehicle = name if groups.are_vehicles or len(groups.rows) > 1 else ""
        found.append(
            Fixes(own.points, own.times, own.states, own.offsets, vehicle, groups.are_vehicles)
        )
        dropped.append(rows[lost])
    warn_of_untimed(table, np.concatenate(dropped), reading)
    used = {
        "position": columns,
        "time": times.columns if times else [],
        "vehicle": [] if groups.column is None else [groups.column],
        "working": deciding,
    }
    note_columns(table, used, reading)
    return found


def note_columns(table: Table, used: dict[str, list[int]], reading: Reading) -> None:
    """Those that were used for each role, and those that look as if they might have been."""
    said = [f"{_listed(table, columns)} as {role}" for role, columns in used.items() if columns]
    if said:
        reading.notes.append(f"read {'; '.join(said)}.")
    taken, header, options = (
        {c for columns in used.values() for c in columns},
        table.header,
        reading.options,
    )
    chosen = options.time_column, options.vehicle_column, options.working
    for (role, flag), choice in zip(_FLAGS.items(), chosen, strict=True):
        likely = {*names.usual(header, role), *names.hinted(header, role)}
        likely |= set(names.usual(header, "zone") if role == "time" else ())
        if role in used and choice is None and (others := sorted(likely - taken)):
            reading.notes.append(f"did not use {_listed(table, others)}. See {flag}.")


def _listed(table: Table, columns: list[int]) -> str:
    return " and ".join(quoted(table.header[column]) for column in columns[:10])
