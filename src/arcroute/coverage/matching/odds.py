"""How likely the matcher takes each thing to be. A cost is a negative logarithm of odds."""

from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import Floats

TURN, BANNED_TURN, U_TURN, DEAD_END = 1.3, 2.0, 4.0, 1.0
"""At a junction: for a right angle, for a banned turn beyond that, and for turning round."""

_DETOURS = (0, 25, 120, 400), (2.0, 5.0, 40, 150)
_ASTRAY, _ASTRAY_METRES = 3.0, 25.0
_UNSEEN = 30.0
_FREE_OFFSET, _OFFSET_SHARE = 1.5, 0.6
_FEWEST_OFFSETS, _LEAST_MATCHED, _MOST_ERROR = 20, 0.7, 20.0


@dataclass(frozen=True)
class Odds:
    drift: float = 6.0
    jitter: float = 3.0
    """In metres on each axis: the error that lasts, and that which is new at every fix."""
    drift_seconds: float = 15.0
    u_turn: float = 5.5
    """In the middle of a street."""
    wrong_way: float = 4.0
    wrong_metre: float = 0.02
    leave: float = 8.0
    """For leaving the map, and again for coming back."""
    skip: float = 9.0
    skip_seconds: float = 15.0
    """For taking a sample as wild, and for how long the next may be wild too."""
    beam: float = 14.0
    """A path is given up once it costs this much more than the best."""

    @property
    def error(self) -> float:
        return float(np.hypot(self.drift, self.jitter))

    @property
    def radius(self) -> float:
        """A sample is never farther from its street."""
        return max(50, 5 * self.error)

    @property
    def free_offset(self) -> float:
        return _FREE_OFFSET * self.error

    @property
    def offset(self) -> float:
        """For each square metre beyond that, as no drift explains a path that stays away."""
        return _OFFSET_SHARE / (2 * self.error**2)


LENIENT = Odds(drift=11, jitter=11)
"""For a first match, which shows how noisy a trace is."""


def by_step(metres: Floats) -> Floats:
    """For steps of these lengths: the metres of detour that cost 1, the cost of being off the map,
    and the least cost of turning round at a node.

    Being off the map gets dearer with the step, as every path does. So does the turn, so that no
    vehicle is taken to the end of a street from farther than a few metres short of it.
    """
    detours = np.interp(metres, *_DETOURS)
    astray = _ASTRAY * np.sqrt(np.maximum(metres / _ASTRAY_METRES, 1))
    u_turns = (Odds.u_turn - 2 * _UNSEEN / detours).clip(min=0)
    return np.column_stack([detours, astray, u_turns])


def fitted(offsets: Floats) -> Odds:
    """To the offsets of samples from their streets. They are never stricter than the usual odds."""
    usual, steps = Odds(), np.diff(offsets)
    steps = steps[~np.isnan(steps)]
    if len(steps) < max(_FEWEST_OFFSETS, _LEAST_MATCHED * len(offsets)):
        return usual
    error = min(_deviation(offsets[~np.isnan(offsets)]), _MOST_ERROR)
    jitter = max(min(_deviation(steps) / 2**0.5, error), usual.jitter)
    return Odds(drift=max(error**2 - jitter**2, usual.drift**2) ** 0.5, jitter=jitter)


def _deviation(errors: Floats) -> float:
    """By medians, as Newson and Krumm take it. To keep to one side of a street is no noise."""
    return float(1.4826 * np.median(np.abs(errors - np.median(errors))))
