"""Values that change in steps, such as the number of sensors that are off."""

from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats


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
