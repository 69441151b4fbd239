"""A batch's table, which is whole on disk after each result, so that a batch can be resumed."""

import csv
import io
from pathlib import Path
from typing import Any

from arcroute.batch.cases import Case
from arcroute.errors import InputError
from arcroute.inputs.text.decoding import read_text
from arcroute.outputs.atomic import probe, replacing
from arcroute.outputs.text.markup import as_text

FIGURES = (
    "cost", "lower_bound", "gap", "optimal", "routes", "tasks", "unserved", "distance", "duration",
    "makespan", "seconds",
)  # fmt: skip
LATER_FIGURES = "vehicles", "waiting", "changed_days"
_FIRST_HEADER = ["input", "scenario", "status", *FIGURES, "plan", "message", "key"]
_HEADER = [*_FIRST_HEADER, *LATER_FIGURES, "days"]
"""It grows at its end, so that a script which counts the columns keeps working."""
SOLVED = "solved"

Row = dict[str, Any]


class Results:
    """It keeps every row that the file already has, but for those that are solved anew."""

    def __init__(self, path: Path) -> None:
        self._path, self._rows = path, self._load(path) if path.is_file() else {}
        probe(path)

    def is_solved(self, case: Case) -> bool:
        return self._rows.get(case.key, {}).get("status") == SOLVED

    def add(self, case: Case, row: Row) -> None:
        row = {"input": str(case.input), "scenario": case.scenario, **row, "key": case.key}
        self._rows[case.key] = {name: as_text(cell) for name, cell in row.items()}
        with (
            replacing(self._path) as temporary,
            temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
        ):
            table = csv.DictWriter(file, _HEADER)
            table.writeheader()
            table.writerows(self._rows.values())

    @staticmethod
    def _load(path: Path) -> dict[str, Row]:
        refusal = InputError(f"{path}: is not a batch's table. Choose another name for the output.")
        if not path.stat().st_size:
            return {}
        try:
            table = csv.DictReader(io.StringIO(read_text(path)))
            rows = list(table)
        except csv.Error:
            raise refusal from None
        if table.fieldnames not in (_FIRST_HEADER, _HEADER) or any(None in row for row in rows):
            raise refusal
        return {row["key"] or str(number): row for number, row in enumerate(rows)}
