"""Who passes on whose data, and what that costs. Sensors that are off keep their last routes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask

CUT_OFF = 0.01  # the worth of a sensor whose data cannot reach the base station


class Relays(NamedTuple):
    """Some sensors' routes. A matrix has a row for each relay, and a column for each sender."""

    paths: sparse.csr_array  # 1 where the relay is on the sender's route
    loads: sparse.csr_array  # the part of the relay's drain that the sender takes while it is on
    own: Floats  # the part of each drain that none of these senders takes
    worths: Floats  # the sensors that are connected if it is on: itself, and others than these

    @classmethod
    def none(cls, count: int) -> "Relays":
        empty = sparse.csr_array((count, count))
        return cls(empty, empty, np.ones(count), np.ones(count))

    def drains(self, on_shares: Floats) -> Floats:
        """Return how many times its present drain each has, if all are on for those shares."""
        return np.asarray(self.own * on_shares + self.loads @ on_shares)


class Routes:
    """The route that each sensor of the run last had."""

    def __init__(self, count: int) -> None:
        self._hops = np.full(count, -1)
        self._joules_a_bit = np.zeros(count)  # that a relay spends to pass one on

    def look(self, state: wrsn.State) -> None:
        if state.next_hop is None:
            return
        is_sending = state.next_hop >= 0
        self._hops = np.where(is_sending, state.next_hop, self._hops)
        bits = _paths(self._hops) @ (state.traffic * is_sending)
        np.divide(state.relay_drain_rates, bits, out=self._joules_a_bit, where=bits > 0)

    def relays(self, state: wrsn.State, sensors: Indices, drains: Floats, usable: Mask) -> Relays:
        """Return the routes among `sensors`. The other arrays have a row for each of the run."""
        if state.next_hop is None:
            return Relays.none(len(sensors))
        is_sending = state.next_hop >= 0
        paths = _paths(self._hops)
        is_broken = ~usable | (self._hops < 0)
        has_route = ~is_broken & (paths.T @ is_broken == 0)
        paths = sparse.csr_array(paths * has_route)
        is_other = ~np.isin(np.arange(len(usable)), sensors)
        worths = np.where(has_route, 1.0 + paths @ is_other, CUT_OFF)[sensors]

        paths = paths[sensors][:, sensors]
        share_a_bit = self._joules_a_bit[sensors] / drains[sensors]
        loads = sparse.csr_array(paths * share_a_bit[:, None] * state.traffic[sensors])
        # The drain of a relay that is off was last seen while its senders used it.
        seen = np.where(state.on[sensors], loads @ is_sending[sensors], loads.sum(axis=1))
        return Relays(paths, loads, np.maximum(1 - seen, 1e-3), worths)


def _paths(hops: Indices) -> sparse.csr_array:
    """Return a matrix with a 1 for each relay (a row) on the route of each sender (a column)."""
    count = len(hops)
    senders = np.flatnonzero((hops >= 0) & (hops < count))
    step = sparse.csr_array((np.ones(len(senders)), (hops[senders], senders)), (count, count))
    paths = step
    further = step
    for _ in range(count):
        further = step @ further
        if not further.nnz:
            break
        paths = paths + further
    return paths
