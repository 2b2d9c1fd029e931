"""The charge that each sensor must hold along a cycle, so that it never runs empty."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.arrays import Floats, Indices, ranks_in_rows, rows_of


class Needs(NamedTuple):
    """A row for each sensor, with the starts and ends of the visits that reach it, in order.

    Visit v starts with event 2v and ends with event 2v + 1. Short rows repeat their last event.
    """

    events: Indices
    amounts: Floats  # the charge that it must hold then, as the share of a period that it lasts


def needs_of(ratios: sparse.csr_array, dwells: Floats, times: Floats, length: float = 1.0) -> Needs:
    """Return the most that each sensor will ever lose, from each of its events on.

    `dwells`, `times` and the `length` of one cycle are shares of the period.
    """
    rows = rows_of(ratios)
    ranks = ranks_in_rows(ratios)
    counts = np.diff(ratios.indptr)
    width = max(counts.max(), 1)
    starts_and_ends = np.zeros((len(counts), width, 2), np.int64)
    starts_and_ends[rows, ranks] = 2 * ratios.indices[:, None] + (0, 1)
    events = np.maximum.accumulate(starts_and_ends.reshape(len(counts), -1), axis=1)
    gifts = np.zeros(events.shape)
    gifts[rows, 2 * ranks + 1] = ratios.data * dwells[ratios.indices]
    received = gifts.cumsum(axis=1)
    lost = times.ravel()[events] - received
    # A cycle gives each at least its drain, so the greatest loss comes within the next one.
    lost_next_cycle = lost + np.minimum(length - received[:, -1:], 0.0)
    lost = np.hstack([lost, lost_next_cycle])
    most_from_then = np.maximum.accumulate(lost[:, ::-1], axis=1)[:, ::-1]
    return Needs(events, (most_from_then - lost)[:, : 2 * width])


class Ahead(NamedTuple):
    """Seconds from the start of one visit, for each sensor."""

    must_last: Floats  # on the charge that it holds then
    until_gift: Floats


class NeedsByVisit:
    """The needs at any visit, also of the sensors that it does not reach.

    The arguments are those of `needs_of`, and the `period` in seconds.
    """

    def __init__(
        self, ratios: sparse.csr_array, dwells: Floats, times: Floats, length: float, period: float
    ) -> None:
        self._needs = needs_of(ratios, dwells, times, length)
        self._ratios = ratios
        self._times = times
        self._length = length
        self._period = period
        self._gift_counts = np.diff(ratios.indptr)
        # A gift's key is its sensor's key plus its visit. The keys rise, so one search finds
        # every sensor's next gift.
        self._sensor_keys = np.arange(ratios.shape[0]) * len(dwells)
        self._gift_keys = self._sensor_keys[rows_of(ratios)] + ratios.indices
        self._last_asked: dict[int, Ahead] = {}

    def at_start_of(self, visit: int) -> Ahead:
        if visit not in self._last_asked:
            self._last_asked = {visit: self._ahead(visit)}
        return self._last_asked[visit]

    def _ahead(self, visit: int) -> Ahead:
        next_gifts = np.searchsorted(self._gift_keys, self._sensor_keys + visit)
        passed = next_gifts - self._ratios.indptr[:-1]
        is_next_cycle = passed >= self._gift_counts
        rows = np.arange(len(passed))
        columns = np.where(is_next_cycle, 0, 2 * passed)
        starts = self._times.ravel()[self._needs.events[rows, columns]]
        until = starts + self._length * is_next_cycle - self._times[visit, 0]
        must_last = self._needs.amounts[rows, columns] + until
        return Ahead(must_last * self._period, until * self._period)

    def after_gifts(self) -> Floats:
        """Return the seconds that the sensor must last after each gift, in the order of visits."""
        ratios = self._ratios
        amounts = self._needs.amounts[rows_of(ratios), 2 * ranks_in_rows(ratios) + 1]
        return np.asarray(amounts[ratios.indices.argsort(kind="stable")] * self._period)
