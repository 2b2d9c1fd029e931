"""Routes to the base station over the live sensors, and the drain of the traffic on them.

The links are found once. Routes change at every death and restart, so they are found in compiled
code.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from wrsn_sim.algorithms.rounding import for_ties
from wrsn_sim.algorithms.tournament import new_tournament, set_key
from wrsn_sim.model.radio import Radio
from wrsn_sim.model.topology import Adjacency, adjacency, radio_links
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.jit import compiled


class Routes:
    """Each sensor's link towards the base station. Subclasses choose them."""

    _ends: Indices  # of each link
    _sending: Floats  # joules for a bit over each link

    def __init__(self, count: int, radio: Radio) -> None:
        self._radio = radio
        self._order = np.empty(count + 1, np.int64)  # the base station, then each after its hop
        self._uplink = np.empty(count + 1, np.int64)
        self._carried = np.empty(count + 1)
        self._least_sending = np.zeros(count)  # joules for each bit of its own, on any routes
        self.connected_count = 0

    @property
    def connected(self) -> Mask:
        return self._uplink[:-1] >= 0

    @property
    def next_hop(self) -> Indices:
        """Where each sensor sends, or -1. The number of sensors stands for the base station."""
        return np.append(self._ends, -1)[self._uplink[:-1]]

    def reroute(self, alive: Mask) -> None:
        raise NotImplementedError

    def drain(self, traffic: Floats) -> Floats:
        """Return the radios' watts, given each sensor's own bits a second."""
        watts = np.zeros(len(traffic))
        _carry(
            self._order[1 : self.connected_count + 1], self._uplink, self._ends,
            self._sending, self._radio.receive, traffic, self._carried, watts,
        )  # fmt: skip
        return watts

    def least_drain(self, traffic: Floats) -> Floats:
        """Return the watts that each radio surely uses while it is on, whoever else is off."""
        return traffic * self._least_sending

    def relay_drain(self, traffic: Floats) -> Floats:
        """Return the part of `drain` that goes to receiving and sending on the bits of others."""
        self.drain(traffic)  # fills in `_carried`
        sensors = np.flatnonzero(self.connected)
        joules_per_bit = self._radio.receive + self._sending[self._uplink[sensors]]
        watts = np.zeros(len(traffic))
        watts[sensors] = self._carried[sensors] * joules_per_bit
        return watts


class SearchedRoutes(Routes):
    """Routes that one of the built-in rules finds."""

    def __init__(
        self, positions: Floats, base: Point, reach: float, routing: str, radio: Radio
    ) -> None:
        count = len(positions)
        super().__init__(count, radio)
        points = np.vstack([positions, base])
        links = adjacency(radio_links(points, reach, routing), points)
        self._ends = links.others
        self._sending = radio.sending(links.lengths)
        # Only the neighbours of the base station cannot be cut off.
        of_base = slice(links.starts[count], None)
        self._least_sending[links.others[of_base]] = self._sending[of_base]
        self._search: Callable[..., int]
        if routing == "greedy":
            to_base = np.append(for_ties(np.hypot(*(positions - base).T)), -1.0)
            self._search = partial(_route_greedily, links, to_base, to_base.argsort(kind="stable"))
            return
        weights = np.ones_like(self._sending)
        if routing == "min-energy":
            weights = radio.sending(for_ties(links.lengths)) + radio.receive
            # Even they may send to another sensor, if that is cheaper.
            to_sensor = links.others < count
            np.minimum.at(self._least_sending, links.others[to_sensor], self._sending[to_sensor])
        queue = new_tournament(count + 1)
        self._search = partial(_route, links, weights, *queue, np.empty(count + 1))

    def reroute(self, alive: Mask) -> None:
        self.connected_count = self._search(alive, self._order, self._uplink)


@compiled
def _route_greedily(
    links: Adjacency,
    to_base: Floats,
    by_distance: Indices,
    alive: Mask,
    order: Indices,
    uplink: Indices,
) -> int:
    """Of neighbours that are equally near the base station, the nearest to the sensor is taken."""
    base = len(alive)
    reached = 0
    order[0] = base
    uplink[base] = -1
    for node in by_distance[1:]:
        nearest = node
        uplink[node] = -1
        for link in range(links.starts[node], links.starts[node + 1] if alive[node] else 0):
            other = links.others[link]
            if to_base[other] < to_base[nearest] and (other == base or alive[other]):
                nearest = other
                uplink[node] = link
        if nearest == base or (nearest != node and uplink[nearest] >= 0):
            reached += 1
            order[reached] = node
        else:
            uplink[node] = -1
    return reached


@compiled
def _route(
    links: Adjacency,
    weights: Floats,
    keys: Floats,
    winners: Indices,
    costs: Floats,
    alive: Mask,
    order: Indices,
    uplink: Indices,
) -> int:
    """Dijkstra's search from the base station. Of equally good next hops, the nearest is taken."""
    base = len(alive)
    reached = 0
    for node in range(base + 1):
        costs[node] = math.inf
        uplink[node] = -1
    set_key(keys, winners, base, 0.0)
    while keys[winners[1]] < math.inf:
        node = winners[1]
        cost = keys[node]
        cheapest = math.inf
        set_key(keys, winners, node, math.inf)
        for link in range(links.starts[node], links.starts[node + 1]):
            other = links.others[link]
            if costs[other] < math.inf:
                if costs[other] + weights[link] < cheapest:
                    cheapest = costs[other] + weights[link]
                    uplink[node] = link
            elif alive[other] and cost + weights[link] < keys[other]:
                set_key(keys, winners, other, cost + weights[link])
        costs[node] = cost
        order[reached] = node
        reached += 1
    return reached - 1


@compiled
def _carry(
    order: Indices,
    uplink: Indices,
    others: Indices,
    sending: Floats,
    receiving: float,
    traffic: Floats,
    carried: Floats,
    watts: Floats,
) -> None:
    """Pass the bits from the leaves to the base station. With no route a sensor sends nothing."""
    for node in range(len(carried)):
        carried[node] = 0.0
    for place in range(len(order) - 1, -1, -1):
        sensor = order[place]
        bits = carried[sensor] + traffic[sensor]
        watts[sensor] = carried[sensor] * receiving + bits * sending[uplink[sensor]]
        carried[others[uplink[sensor]]] += bits
