"""CSV edge lists: a row a link, with its two nodes, its cost, and perhaps a demand."""

from arcroute.errors import InputError
from arcroute.model.draft import Draft
from arcroute.options import Options
from arcroute.readers.columns import candidates, find_column, plain
from arcroute.readers.table import Table, parse_table
from arcroute.readers.text import node_id, number, quoted

_ROLES = "from", "to", "cost", "demand", "required"


def parse(text: str, source: str, options: Options) -> Draft:
    draft = Draft(source)
    table = _find_table(text, options, draft)
    found = {
        role: find_column(table.header, role, options, source, needed=role in _ROLES[:3])
        for role in _ROLES
    }
    columns = {role: column for role, column in found.items() if column is not None}
    draft.notes += _describe(table, columns, options)
    _refuse_one_way_links(table)

    amounts = [columns[role] for role in ("cost", "demand") if role in columns]
    mark = options.decimal or table.decimal_mark(amounts)
    costs = demands = table.numbers(columns["cost"], mark, "--cost-column")
    required = [True] * len(costs)
    if "demand" in columns:
        demands = table.numbers(columns["demand"], mark, "--demand-column")
        required = [bool(demand) for demand in demands]
    if "required" in columns:
        required = table.flags(columns["required"])

    tails, heads = table.cells(columns["from"]), table.cells(columns["to"])
    for index, (tail, head, cost) in enumerate(zip(tails, heads, costs, strict=True)):
        if not tail or not head:
            raise table.error(index, "a node is missing. A link needs one at each end.")
        if cost is None or (required[index] and demands[index] is None):
            name = table.header[columns["cost" if cost is None else "demand"]]
            raise table.error(index, f"{name} is empty. Give it a value, or remove the row.")
        demand = demands[index] if required[index] else None
        draft.add_link(table.row_numbers[index], node_id(tail), node_id(head), cost, demand)
    return draft


def _find_table(text: str, options: Options, draft: Draft) -> Table:
    def is_header(cells: list[str]) -> bool:
        return sum(bool(candidates(cells, role, options)) for role in _ROLES) >= 2

    def is_link(cells: list[str]) -> bool:
        return len(cells) in (3, 4) and all(number(cell) is not None for cell in cells[2:])

    source = draft.source
    if table := parse_table(text, source, is_header):
        return table
    if table := parse_table(text.lstrip().partition("\n")[0], source, is_link):
        header = list(_ROLES[: len(table.header)])
        draft.notes.append(
            f"The table has no header. Its columns were read as {', '.join(header)}."
        )
        blank_rows = text[: len(text) - len(text.lstrip())].count("\n")
        named = table.delimiter.join(header) + "\n" + text.lstrip()
        if table := parse_table(named, source, header.__eq__, first_row=blank_rows):
            return table
    if table := parse_table(text, source, lambda cells: len(cells) > 2, delimiters=",;\t|"):
        return table
    raise InputError(
        f"{source}: is not a CARPLIB file, a CVRPLIB file, or a table with columns such as from, "
        f"to and cost. It begins {quoted(text.strip())}."
    )


def _describe(table: Table, columns: dict[str, int], options: Options) -> list[str]:
    guessed = [
        f"{quoted(table.header[column])} as {role}"
        for role, column in columns.items()
        if plain(table.header[column]) != role and getattr(options, f"{role}_column") is None
    ]
    notes = [f"Read column {', '.join(guessed)}."] if guessed else []
    if "demand" not in columns and not options.unit_demand:
        notes.append("There is no demand column, so a link's demand is its cost.")
    return notes


def _refuse_one_way_links(table: Table) -> None:
    for column, name in enumerate(table.header):
        if plain(name) in ("oneway", "directed") and True in (flags := table.flags(column)):
            raise table.error(
                flags.index(True),
                f"one-way links are not supported. Remove the column {quoted(name)} to treat "
                "every link as two-way.",
            )
