"""Colours that are far apart for colour-blind readers too. Red is kept for what is not served."""

import itertools
from collections.abc import Sequence
from functools import cache

import numpy as np

from arcroute.model.arrays import Bools, Floats

UNSERVED = "#d7191c"
CLEAR = "#0072b2", "#aabb00", "#ff88aa", "#553300", "#00ccff", "#aa2266", "#0000aa", "#aa7755"
"""Found by a search for the largest least distance, among colours that show on white."""
_SIZE = 128
_EYES = np.array([
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
    [[1, 0.1446, -0.1446], [0, 0.8592, 0.1408], [0, 0.8592, 0.1408]],
])  # fmt: skip
"""Full vision, protanopia, deuteranopia and tritanopia (Machado, Oliveira and Fernandes, 2009).
Their last is rough, so tritanopia stands again, as a projection on the plane of white and red."""
_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
_OKLAB = np.array([[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])


def colour(index: int) -> str:
    """After the clear ones, each is as far as can be from all before it."""
    return CLEAR[index] if index < len(CLEAR) else _all()[index % _SIZE]


@cache
def distances() -> Floats:
    """Between every two colours, as a share of the least between two clear ones, and at most 1."""
    looks = _looks(_all())
    table = np.array([_apart(looks, own) for own in looks])
    return np.asarray(np.minimum(table / table[np.triu_indices(len(CLEAR), 1)].min(), 1))


@cache
def _all() -> list[str]:
    mixes = ["#" + bytes(rgb).hex() for rgb in itertools.product(range(0, 256, 17), repeat=3)]
    looks = _looks(mixes)
    room = np.min([_apart(looks, own) for own in _looks([*CLEAR, UNSERVED])], axis=0)
    room[~_is_usable(looks)] = 0
    found = list(CLEAR)
    while len(found) < _SIZE:
        found.append(mixes[farthest := int(room.argmax())])
        room = np.minimum(room, _apart(looks, looks[farthest]))
    return found


def _is_usable(looks: Floats) -> Bools:
    """Neither pale, black like the depot, grey like the other streets, nor red."""
    light, a, b = looks[:, 0].T
    is_red = (abs(np.degrees(np.arctan2(b, a)) - 25) < 25) & (light < 0.72)
    return np.asarray((light > 0.33) & (light < 0.79) & (np.hypot(a, b) > 0.07) & ~is_red)


def _looks(colours: Sequence[str]) -> Floats:
    """In Oklab, for each colour and each kind of eye."""
    rgb = np.array([list(bytes.fromhex(own[1:])) for own in colours]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    seen = np.einsum("eij,cj->cei", _EYES, linear).clip(0, 1)
    return np.asarray(np.cbrt(seen @ _CONES.T) @ _OKLAB.T)


def _apart(looks: Floats, other: Floats) -> Floats:
    """For the eyes that see the least difference."""
    gaps = looks - other
    return np.asarray(np.sqrt(np.einsum("cei,cei->ce", gaps, gaps).min(axis=1)))
