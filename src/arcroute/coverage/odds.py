"""How likely the matcher takes each thing to be. A cost is a negative logarithm of odds."""

from dataclasses import dataclass, replace

import numpy as np

from arcroute.model.arrays import Floats

TURN, BANNED_TURN, U_TURN, DEAD_END = 0.7, 2.0, 4.0, 1.0
"""At a junction: for a right angle, for a banned turn beyond that, and for turning round."""
DETOUR, DETOUR_SHARE = 2.0, 0.15
"""A detour costs 1 for so many metres, and this share of the step from the sample before."""

_OFFSET_SHARE = 0.25
_FEWEST_OFFSETS, _NOISIER, _MOST_ERROR = 20, 1.2, 25.0


@dataclass(frozen=True)
class Odds:
    drift: float = 5.2
    jitter: float = 3.0
    """In metres on each axis: the error that lasts, and that which is new at every fix."""
    drift_seconds: float = 40.0
    u_turn: float = 5.5
    """In the middle of a street."""
    wrong_way: float = 4.0
    wrong_metre: float = 0.02
    leave: float = 8.0
    """For leaving the map, and again for coming back."""
    astray: float = 3.0
    """For each sample off the map."""
    skip: float = 12.0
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
    def offset(self) -> float:
        """For each square metre of that distance, as no drift explains a path beside a street."""
        return _OFFSET_SHARE / (2 * self.error**2)

    def for_noisier(self, offsets: Floats) -> "Odds | None":
        """Odds that fit these offsets of matched samples, if these do not."""
        steps = np.diff(offsets)
        if len(steps := steps[~np.isnan(steps)]) < _FEWEST_OFFSETS:
            return None
        error = min(_deviation(offsets[~np.isnan(offsets)]), _MOST_ERROR)
        jitter = min(_deviation(steps) / np.sqrt(2), error)
        if error < _NOISIER * self.error and jitter < _NOISIER * self.jitter:
            return None
        jitter = max(jitter, self.jitter)
        drift = np.sqrt(max(error**2 - jitter**2, self.drift**2))
        return replace(self, drift=float(drift), jitter=float(jitter))


def _deviation(errors: Floats) -> float:
    """From their median, as Newson and Krumm take it."""
    return float(1.4826 * np.median(np.abs(errors)))
