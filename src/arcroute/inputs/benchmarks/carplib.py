"""CARPLIB files: the Spanish original, its English dialects, and its kin with further rules."""

import re

from arcroute.inputs.benchmarks import postman
from arcroute.inputs.benchmarks.carplib_lines import Lines
from arcroute.inputs.benchmarks.keywords import KEYS, keyword
from arcroute.inputs.text.decoding import quoted
from arcroute.model.amounts import MAX_AMOUNT, tidy
from arcroute.model.formatting import counted
from arcroute.model.problem.builder import ProblemBuilder

_COUNTS = {
    "required": ("required edges", "required list"),
    "optional": ("non-required edges", "optional list"),
    "required arcs": ("required arcs", "required arc list"),
    "optional arcs": ("non-required arcs", "optional arc list"),
}
_NAMES_DUMPS = re.compile(r"(?<![A-Za-z])IF(?![A-Za-z])")
"""For "intermediate facilities", as in Lpr_IF-a-01."""
_SHORT_ROW = "the last row is shorter than the others, and has no line end. Is the file cut short?"


def recognises(text: str) -> bool:
    keys = (KEYS.get(keyword(line)) for line in text[:5000].split("\n") if ":" in line)
    return any(key in {"nodes", "required", "optional"} for key in keys)


def parse(text: str, source: str, is_version_1: bool = False) -> ProblemBuilder:
    builder = ProblemBuilder(source, row_word="line")
    lines, texts = Lines(builder), text.split("\n")
    last_row = text.rstrip().count("\n") + 1
    for row, line in enumerate(texts, start=1):
        lines.read(row, line.strip())
    _check_counts(lines, last_row)
    _read_fleet(lines, last_row)
    _read_times(lines, last_row)
    if lines.is_postman and not is_version_1:
        _check_last_link(builder, texts)
        postman.close_directions(builder)
    if not lines.found["service costs"]:
        builder.task_costs.clear()
    if not builder.nodes:
        builder.add_node(builder.depots[0])
    _check_nodes(lines)
    _read_positions(lines, last_row, texts)
    _report_slips(lines)
    return builder


def _check_counts(lines: Lines, last_row: int) -> None:
    for key, (what, section) in _COUNTS.items():
        if (stated := lines.whole(key, f"the number of {what}")) is not None:
            found = lines.found[key]
            has_next_list = found > 0 and lines.section not in ("", section)
            is_closed = lines.is_closed and bool(lines.builder.costs)
            is_whole = is_closed or has_next_list or found > stated
            row = lines.header[key][0]
            lines.builder.require_count(last_row, what, found, stated, row, is_whole)


def _read_fleet(lines: Lines, last_row: int) -> None:
    builder, header = lines.builder, lines.header
    for key, words in ("depot", "DEPOSITO or DEPOT"), ("capacity", "CAPACIDAD or CAPACITY"):
        if key not in header and not lines.is_postman:
            raise builder.error(last_row, f"the file ends with no {words} line. Is it cut short?")
    builder.name = header.get("name", (0, ""))[1].removesuffix(".dat")
    if "depot" in header:
        builder.depots, builder.depot_row = [*lines.nodes("depot")], header["depot"][0]
    if "capacity" in header:
        builder.set_capacity(header["capacity"][0], lines.amount("capacity"))
    if "dumping cost" in header:
        builder.fixed_cost = lines.amount("dumping cost")
    if "shift" in header:
        builder.max_duration = lines.amount("shift")
    if "dumps" in header:
        builder.dumps, builder.dump_row = [*lines.nodes("dumps")], header["dumps"][0]
    elif "shift" in header:
        _unload_at_depots(builder, last_row)
    if builder.dumps:
        builder.dump_cost, builder.fixed_cost = builder.fixed_cost, 0


def _read_times(lines: Lines, last_row: int) -> None:
    """Despite its name, DEMAND_MUL multiplies an edge's cost too."""
    builder, paces = lines.builder, []
    for key, word in ("pace", "COST_MUL"), ("service pace", "DEMAND_MUL"):
        if key in lines.header:
            row = lines.header[key][0]
            if not builder.windows:
                raise builder.error(row, f"{word} sets times, but no edge has a time window.")
            paces.append(lines.amount(key))
            if not 0 < paces[-1] <= MAX_AMOUNT:
                raise builder.error(row, f"{word} must be a finite number above zero.")
        elif builder.windows:
            raise builder.error(last_row, f"the file has time windows, but no {word} line.")
    if paces:
        builder.pace = paces[0]
        builder.task_times = [tidy(cost * paces[1]) for cost in builder.task_costs]
        builder.note(
            None,
            "the file does not say what a time window binds. Each service must start within its "
            "window, and an early vehicle waits.",
        )


def _unload_at_depots(builder: ProblemBuilder, last_row: int) -> None:
    """DUMPING_SITES comes last, so only its name tells a file that lost it from one without."""
    if _NAMES_DUMPS.search(builder.name) or not builder.depots:
        raise builder.error(last_row, "the file ends with no DUMPING_SITES line. Is it cut short?")
    builder.dumps, builder.dump_row = builder.depots, builder.depot_row
    builder.warn(
        last_row,
        "the file has MAX_TRIP but no DUMPING_SITES, so vehicles unload at the depot "
        f"({', '.join(map(str, builder.dumps))}). Name another place with --dump.",
    )


def _check_last_link(builder: ProblemBuilder, texts: list[str]) -> None:
    """No keyword ends a postman file, so a cut may fall in its last cost."""
    if builder.link_rows[-1] < len(texts):
        return
    *others, last = (texts[row - 1].rstrip() for row in builder.link_rows)
    widths = set(map(len, others))
    in_columns = len(others) > 1 and len(widths) == 1 and "  " in last.strip()
    has_one_cost = len(last.partition(")")[2].split()) < 3
    if has_one_cost or (in_columns and len(last) < max(widths)):
        raise builder.error(len(texts), _SHORT_ROW)
    if not in_columns and not texts[-1][-1].isspace():
        builder.warn(len(texts), "the last row has no line end. Check that its cost is whole.")


def _check_nodes(lines: Lines) -> None:
    """Nodes count from 0 in some sets and from 1 in others."""
    builder = lines.builder
    limit = lines.whole("nodes", "the number of vertices")
    ids = [node for node in builder.nodes if isinstance(node, int)]
    if limit is None or max(ids) <= limit or not builder.costs:
        return
    stated = lines.header["nodes"][0]
    if sum(node > limit for node in ids) == max(ids) - limit:
        builder.warn(stated, f"promises {limit} vertices, but they run on to {max(ids)}.")
        return
    for row, tail, head in zip(builder.link_rows, builder.tails, builder.heads, strict=True):
        if (node := max(ids[tail], ids[head])) == max(ids):
            raise builder.error(
                row, f"vertex {node} is beyond the {limit} vertices of line {stated}."
            )


def _read_positions(lines: Lines, last_row: int, texts: list[str]) -> None:
    if lines.section != "coordinate list" and not lines.positions:
        return
    builder = lines.builder
    missing = [node for node in builder.nodes if node not in lines.positions]
    *_, before, last = texts
    if _is_cut_position(before, last):
        raise builder.error(last_row, _SHORT_ROW)
    if not missing:
        builder.set_positions(lines.positions)
    elif last_row == builder.depot_row or any(not line.isdecimal() for _, line in lines.strays):
        builder.note(None, f"node {missing[0]} has no coordinates, so nothing can be drawn.")
    else:
        raise builder.error(
            last_row, f"the file ends with no coordinates for node {missing[0]}. Is it cut short?"
        )


def _is_cut_position(before: str, last: str) -> bool:
    in_columns = re.fullmatch(r" *\d+  +\S+  +\S+", last)
    return bool(in_columns) and len(last) < len(before.rstrip())


def _report_slips(lines: Lines) -> None:
    if lines.respelt:
        row, written, meant = lines.respelt[0]
        lines.builder.note(
            row, f"{quoted(written)} is read as {quoted(meant)}{_more(len(lines.respelt))}."
        )
    if lines.strays:
        # After a depot or a dump, a lone number may have been meant as one more.
        report = lines.builder.warn if lines.builder.depots else lines.builder.note
        row, line = lines.strays[0]
        report(row, f"{quoted(line)} follows the links, and is left out{_more(len(lines.strays))}.")


def _more(count: int) -> str:
    return f"; likewise {counted(count - 1, 'more line')}" if count > 1 else ""
