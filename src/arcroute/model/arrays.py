"""Array types, and small operations on arrays that NumPy lacks."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[np.object_]

NONE = -1
"""In an array of indices: no link, no task."""


def ints(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def objects(values: Iterable[object]) -> Objects:
    """One item a value, even where the values are tuples."""
    return np.fromiter(values, dtype=object)


def freeze(owner: object, **dtypes: DTypeLike) -> None:
    """Replace the named fields of a frozen dataclass with read-only arrays of their own."""
    for name, dtype in dtypes.items():
        value = getattr(owner, name)
        listed = dtype is object and not isinstance(value, np.ndarray)
        array = objects(value) if listed else np.array(value, dtype=dtype)
        array.flags.writeable = False
        object.__setattr__(owner, name, array)


def ranges(starts: Ints, lengths: Ints, backwards: Bools | None = None) -> Ints:
    """`range(start, start + length)` for each pair, end to end, reversed where `backwards`."""
    rising = np.repeat(starts + lengths - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    if backwards is None:
        return ints(rising)
    falling = np.repeat(2 * starts + lengths - 1, lengths) - rising
    return ints(np.where(np.repeat(backwards, lengths), falling, rising))


def runs_of(flags: Bools) -> Ints:
    """A row for each run of true flags: its first index, and that after its last."""
    return ints(np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2))


def least_in_groups(groups: Ints, values: NDArray[Any]) -> Ints:
    """The index of the least value in each group, by group. The first wins a tie."""
    order = np.lexsort((values, groups))
    return ints(order[np.flatnonzero(np.diff(groups[order], prepend=-1))])
