"""Who passes on whose data, and what that costs. Sensors that are off keep their last routes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask

CUT_OFF = 0.01  # the worth of a sensor whose data cannot reach the base station
LEAST_OWN = 1e-3  # of a relay's drain, since its mean may be under its present load


class Relays(NamedTuple):
    """Some sensors' routes. A matrix has a row for each relay, and a column for each sender."""

    paths: sparse.csr_array  # 1 where the relay is on the sender's route
    loads: sparse.csr_array  # the part of the relay's drain that the sender takes while it is on
    own: Floats  # the part of each drain that none of these senders takes
    worths: Floats  # the sensors that are connected if it is on: itself, and others than these


class Routes:
    """The route that each sensor of the run last had, unless it is broken for good."""

    def __init__(self, count: int) -> None:
        self._hops = np.full(count, -1)
        self._joules_a_bit = np.zeros(count)  # that a relay spends to pass one on
        self._has_route = np.ones(count, bool)
        # As in `Relays`, for all sensors. The loads are in watts.
        self._paths = sparse.csr_array((count, count))
        self._loads = self._paths
        self._missing = np.zeros(count)

    def look(self, state: wrsn.State, expected: Mask) -> None:
        """Note the present routes. Sensors that are not `expected` are lost for good."""
        if state.next_hop is None:
            return
        is_sending = state.next_hop >= 0
        self._hops = np.where(is_sending, state.next_hop, self._hops)
        paths = _paths(self._hops)
        bits = paths @ (state.traffic * is_sending)
        np.divide(state.relay_drain_rates, bits, out=self._joules_a_bit, where=bits > 0)
        is_broken = ~expected | (self._hops < 0)
        self._has_route = ~is_broken & (is_broken @ paths == 0)
        self._paths = sparse.csr_array(paths * self._has_route)
        self._paths.eliminate_zeros()
        self._loads = sparse.csr_array(self._paths * self._joules_a_bit[:, None] * state.traffic)
        # The drain of a relay that is off was last seen while its senders used it.
        self._missing = state.on * (self._loads @ ~is_sending)

    def with_all_on(self, drains: Floats) -> Floats:
        """Return the drains with what relays would spend on the sensors that are now off."""
        return drains + self._missing

    def among(self, sensors: Indices, drains: Floats) -> Relays:
        """Return the routes among `sensors`. All of the run have these drains while all are on."""
        is_other = ~np.isin(np.arange(len(drains)), sensors)
        worths = np.where(self._has_route, 1.0 + self._paths @ is_other, CUT_OFF)
        loads = sparse.csr_array(self._loads[sensors][:, sensors] / drains[sensors, None])
        own = np.maximum(1 - loads.sum(axis=1), LEAST_OWN)
        return Relays(self._paths[sensors][:, sensors], loads, own, worths[sensors])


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
