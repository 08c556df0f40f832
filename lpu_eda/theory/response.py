"""A step response as a sum of exponentials, and its settling time."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lpu_eda._support.arrays import Floats

SETTLING_BAND = 0.01
_SEARCH_POINTS, _HALVINGS = 400, 30


@dataclass(frozen=True, eq=False)
class Response:
    """The unknowns' node voltages after the supply step: final + amplitudes @ exp(poles t)."""

    final: Floats
    poles: Floats
    """In 1/s."""
    amplitudes: Floats
    """A row for each unknown, a column for each pole."""

    def volts(self, times: ArrayLike) -> Floats:
        """A row for each time, in seconds from the step, and a column for each unknown."""
        return self.final + self._transient(times)

    def deviation(self, times: ArrayLike) -> Floats:
        """The worst unknown's distance from its final value, over the largest final value."""
        return np.abs(self._transient(times)).max(axis=1) / (np.abs(self.final).max() or 1.0)

    def settling_time(self, band: float = SETTLING_BAND) -> float:
        """When the deviation last leaves the band. Infinite if it grows."""
        if np.any(self.poles >= 0):
            return math.inf
        times = self._search_times(band)
        outside = np.flatnonzero(self.deviation(times) > band)
        if not len(outside):
            return 0.0
        before, after = times[outside[-1] :][:2]
        # Importing scipy.optimize would take far longer than these halvings.
        for _ in range(_HALVINGS):
            middle = (before + after) / 2
            before, after = (
                (middle, after) if self.deviation(middle)[0] > band else (before, middle)
            )
        return float(after)

    def _transient(self, times: ArrayLike) -> Floats:
        return np.exp(np.outer(np.asarray(times), self.poles)) @ self.amplitudes.T

    def _search_times(self, band: float) -> Floats:
        """From the step to a time by which even the summed amplitudes are inside the band."""
        reach = np.abs(self.amplitudes).sum(axis=1).max() / (np.abs(self.final).max() or 1.0)
        if reach <= band:
            return np.zeros(1)
        end = (math.log(reach / band) + 1) / -self.poles.max()
        return np.append(0, np.geomspace(0.01 / -self.poles.min(), end, _SEARCH_POINTS))
