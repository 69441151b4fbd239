"""Conditions on the rows of a table, such as `highway in (primary, secondary) and lanes >= 2`.

    condition = clause {"or" clause}
    clause    = test {"and" test}
    test      = "not" test | "(" condition ")" | column [comparison]
    comparison = operator value | "is" ["not"] "null" | ["not"] "in" "(" value {"," value} ")"
               | ["not"] ("like" | "contains") value

Two numbers compare as numbers, as do quantities with units, and anything else as text in any case.
"""

import fnmatch
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.text.columns import column_named, named
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.size_limits import DEPTH
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools
from arcroute.model.units import Quantity, measure, unit

_TOKEN = re.compile(
    r"""\s*(?:'((?:[^']|'')*)'|"([^"]*)"|(<=|>=|<>|[=!]=|[=<>(),\[\]]|[^\s'"=!<>(),\[\]]+))"""
)
_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_FALSE = "", "0", "no", "n", "false", "f"


def select(
    table: Table,
    condition: str,
    option: str,
    *,
    tags: Sequence[Mapping[str, str]] | None = None,
    units: bool = True,
) -> Bools:
    """Which rows meet the condition. `option` names its origin in messages.

    A name that is no column may be a key of the rows' `tags`.
    """
    parser = _Parser(table, condition, option, tags or (), units)
    rows = parser.condition(0)
    if parser.tokens:
        raise parser.error('"and", "or" or the end')
    return rows


class _Parser:
    def __init__(
        self, table: Table, text: str, option: str, tags: Sequence[Mapping[str, str]], units: bool
    ) -> None:
        self._tags, self._units = tags, units
        self._table, self._text, self._option = table, text, option
        self.tokens: list[tuple[str, bool]] = []
        """What is left to read, last first, each with whether it stood in quotes."""
        position, end = 0, len(text.rstrip())
        while position < end:
            if not (token := _TOKEN.match(text, position)):
                raise InputError(f"{option}: cannot read {quoted(text[position:].strip())}.")
            single, double, bare = token.groups()
            word = bare or double or (single or "").replace("''", "'")
            self.tokens.append((word, bare is None))
            position = token.end()
        self.tokens.reverse()

    def error(self, expected: str) -> InputError:
        found = quoted(self.tokens[-1][0]) if self.tokens else "the end"
        return InputError(
            f"{self._option} {quoted(self._text)}: expected {expected}, not {found}. Put quotes "
            "around a value that has spaces."
        )

    def condition(self, depth: int) -> Bools:
        rows = self._clause(depth)
        while self._take("or"):
            rows |= self._clause(depth)
        return rows

    def _clause(self, depth: int) -> Bools:
        rows = self._test(depth)
        while self._take("and"):
            rows &= self._test(depth)
        return rows

    def _test(self, depth: int) -> Bools:
        if depth > DEPTH:
            raise self.error("fewer brackets")
        if self._take("not"):
            return ~self._test(depth + 1)
        if self._take("("):
            rows = self.condition(depth + 1)
            self._expect(")")
            return rows
        name = self._word("a column")
        cells, holds = self._cells(name), self._comparison(_unit_in(name))
        verdicts = {cell: holds(cell) for cell in set(cells)}
        return np.array([verdicts[cell] for cell in cells], dtype=bool)

    def _cells(self, name: str) -> list[str]:
        if not named(self._table.header, name) and any(name in tags for tags in self._tags):
            return [tags.get(name, "") for tags in self._tags]
        return self._table.cells(column_named(self._table, name, self._option), needed=False)

    def _comparison(self, bare: Quantity | None) -> Callable[[str], bool]:
        def compare(cell: str, test: Callable[[Any, Any], bool], value: str) -> bool:
            pair = _quantities(cell, value, bare) if self._units else None
            return test(*pair) if pair else _compare(cell, test, value)

        if symbol := self._take(*_OPERATORS):
            value = self._word("a value")
            return lambda cell: compare(cell, _OPERATORS[symbol], value)
        if self._take("is"):
            present = bool(self._take("not"))
            self._expect("null")
            return lambda cell: bool(cell) == present
        negated = bool(self._take("not"))
        if self._take("in"):
            values = self._values()
            return lambda cell: negated != any(compare(cell, operator.eq, v) for v in values)
        if kind := self._take("like", "contains"):
            pattern = re.sub(r"[\[?*]", r"[\g<0>]", self._word("a value").casefold())
            pattern = pattern.replace("%", "*") if kind == "like" else f"*{pattern}*"
            return lambda cell: negated != fnmatch.fnmatchcase(cell.casefold(), pattern)
        if negated:
            raise self.error('"in", "like" or "contains"')
        return lambda cell: cell.casefold() not in _FALSE

    def _values(self) -> list[str]:
        self._expect("(", "[")
        values = [self._word("a value")]
        while self._take(","):
            values.append(self._word("a value"))
        self._expect(")", "]")
        return values

    def _take(self, *words: str) -> str | None:
        if self.tokens and not self.tokens[-1][1] and self.tokens[-1][0].lower() in words:
            return self.tokens.pop()[0].lower()
        return None

    def _expect(self, *words: str) -> None:
        if not self._take(*words):
            raise self.error(f'"{words[0]}"')

    def _word(self, expected: str) -> str:
        if not self.tokens or (not self.tokens[-1][1] and self.tokens[-1][0][0] in "=!<>(),[]"):
            raise self.error(expected)
        return self.tokens.pop()[0]


def _unit_in(name: str) -> Quantity | None:
    """As in HEIGHT_FT."""
    words = re.findall(r"[a-z]+", name.lower())
    return unit(words[-1]) if len(words) > 1 and words[-1] not in ("st", "l", "lt", "in") else None


def _quantities(cell: str, value: str, bare: Quantity | None) -> tuple[float, float] | None:
    """Where either has a unit. A bare number is in the column's unit, or else as on a road sign."""
    if (stated := measure(cell) or measure(value)) is None:
        return None
    first, second = (measure(text, stated.kind, bare) for text in (cell, value))
    return None if first is None or second is None else (first, second)


def _compare(cell: str, compare: Callable[[Any, Any], bool], value: str) -> bool:
    first, second = number(cell), number(value)
    if first is not None and second is not None:
        return compare(first, second)
    # An empty cell, or text beside a number, is neither less nor more.
    if compare not in (operator.eq, operator.ne) and (not cell or second is not None):
        return False
    return compare(cell.casefold(), value.casefold())
