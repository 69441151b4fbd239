"""What conditions and options can name, with the commonest values of each."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text.columns import named
from arcroute.inputs.text.table import CUT_SHORT, Columns, spell

_MOST, _LONGEST, _COMMON_KEYS = 12, 100, 100
_KEPT_ROWS, _SAMPLE, _SAMPLED_COLUMNS = 200_000, 50_000, 200
"""A longer table is sampled at once, as it would take much memory to keep it for later."""


def values_of(streets: Streets) -> Mapping[str, Sequence[str]]:
    if (size := len(streets.table)) <= _KEPT_ROWS:
        return _Values(streets, 1)
    values = _Values(streets, size // _SAMPLE)
    return {name: values[name] if i < _SAMPLED_COLUMNS else () for i, name in enumerate(values)}


class _Values(Mapping[str, Sequence[str]]):
    """Each is counted when it is first asked for, in every `step`th row."""

    def __init__(self, streets: Streets, step: int) -> None:
        self._table, self._tags, self._step = streets.table, (streets.tags or ())[::step], step
        self._known: dict[str, Sequence[str]] = {}

    @cached_property
    def _of_tags(self) -> dict[str, Counter[str]]:
        pairs = Counter(itertools.chain.from_iterable(tags.items() for tags in self._tags))
        found = defaultdict[str, Counter[str]](Counter)
        for (key, value), count in pairs.items():
            found[key][spell(value)] += count
        return found

    @cached_property
    def _columns(self) -> dict[str, int | None]:
        """None for the key of a tag."""
        table, uses = self._table, Counter({k: own.total() for k, own in self._of_tags.items()})
        keys = [key for key, _ in uses.most_common(_COMMON_KEYS)]
        if table.row_word == "way":  # Its columns are its ids, and every key however rare.
            return {**dict.fromkeys(keys), table.header[0]: 0}
        own = {name: c for c, name in enumerate(table.header) if name and name not in table.made_up}
        return own | {key: None for key in keys if not named(table.header, key)}

    def __getitem__(self, name: str) -> Sequence[str]:
        if name not in self._known:
            if (column := self._columns[name]) is None:
                counts = self._of_tags[name]
            else:
                cells = (columns := self._table.columns)[column][:: self._step]
                counts = Counter(spell(c) for c in cells if c is not None and c is not CUT_SHORT)
                if isinstance(columns, Columns):
                    columns.forget()
            fitting = (text for text, _ in counts.most_common() if 0 < len(text) <= _LONGEST)
            self._known[name] = tuple(itertools.islice(fitting, _MOST))
        return self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)
