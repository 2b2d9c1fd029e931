"""Values that change in steps, such as the number of sensors that are off."""

from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats

MOST_SWEEPS = 50  # of a line across its own height; more merge into solid ink


def is_dense(values: Floats, height: float) -> bool:
    """Return whether a line through the values goes up and down too often to be read."""
    return bool(np.abs(np.diff(values)).sum() > MOST_SWEEPS * height > 0)


class Steps(NamedTuple):
    """Each value holds from its time until the next. The times are in order, and may repeat."""

    times: Floats
    values: Floats

    def at(self, times: Floats) -> Floats:
        return self.values[np.searchsorted(self.times, times, side="right") - 1]

    def lasting(self) -> "Steps":
        """Return the steps without the values that held for no time."""
        is_last = np.append(self.times[1:] > self.times[:-1], True)
        return Steps(self.times[is_last], self.values[is_last])

    def mean(self, edges: Floats) -> Floats:
        """Return the mean over time from each of these times to the next."""
        times = np.append(self.times, max(edges[-1], self.times[-1]))
        areas = np.append(0.0, np.cumsum(self.values * np.diff(times)))
        return np.asarray(np.diff(np.interp(edges, times, areas)) / np.diff(edges))

    def least(self, edges: Floats) -> Floats:
        """Return the lowest value from each of these times to the next."""
        return self._extremes(np.minimum, edges)

    def most(self, edges: Floats) -> Floats:
        """Return the highest value from each of these times to the next."""
        return self._extremes(np.maximum, edges)

    def _extremes(self, pick: np.ufunc, edges: Floats) -> Floats:
        in_force = np.searchsorted(self.times, edges, side="right") - 1
        before_next = pick.reduceat(self.values, in_force[:-1])
        return np.asarray(pick(before_next, self.values[in_force[1:]]))
