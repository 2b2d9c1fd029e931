"""Routes to the base station over the live sensors, and the drain of the traffic on them.

The graph is made once. Routes change at every death and restart, so they are found in compiled
code.
"""

import math

import numpy as np

from wrsn_sim.model.radio import Radio
from wrsn_sim.model.rounding import for_ties
from wrsn_sim.model.topology import Adjacency, Routing, adjacency, radio_graph
from wrsn_sim.model.tournament import new_tournament, set_key
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.jit import compiled


class Routes:
    def __init__(
        self, positions: Floats, base: Point, reach: float, routing: Routing, radio: Radio
    ) -> None:
        count = len(positions)
        graph = radio_graph(positions, base, reach, routing)
        self._links = adjacency(graph, np.vstack([positions, base]))
        self._radio, self._sending = radio, radio.sending(self._links.lengths)
        self._weights = np.ones_like(self._sending)
        if routing == "min-energy":
            self._weights = radio.sending(for_ties(self._links.lengths)) + radio.receive
        self._queue, self._costs = new_tournament(count + 1), np.empty(count + 1)
        self._order = np.empty(count + 1, np.int64)  # nearest the base station first
        self._uplink = np.empty(count + 1, np.int64)
        self._carried = np.empty(count + 1)
        self.connected_count = 0

    @property
    def connected(self) -> Mask:
        return self._uplink[:-1] >= 0

    @property
    def next_hop(self) -> Indices:
        """-1 with no route; the number of sensors stands for the base station."""
        return np.append(self._links.others, -1)[self._uplink[:-1]]

    def reroute(self, alive: Mask) -> None:
        self.connected_count = _route(
            self._links, self._weights, alive, *self._queue, self._costs, self._order, self._uplink
        )

    def drain(self, traffic: Floats) -> Floats:
        """Watts, given each sensor's own bits a second. With no route a sensor sends nothing."""
        watts = np.zeros(len(traffic))
        _carry(
            self._order[1 : self.connected_count + 1], self._uplink, self._links.others,
            self._sending, self._radio.receive, traffic, self._carried, watts,
        )  # fmt: skip
        return watts


@compiled
def _route(
    links: Adjacency,
    weights: Floats,
    alive: Mask,
    keys: Floats,
    winners: Indices,
    costs: Floats,
    order: Indices,
    uplink: Indices,
) -> int:
    """Dijkstra's search from the base station. Of equally good next hops, the nearest is taken."""
    base, reached = len(alive), 0
    for node in range(base + 1):
        costs[node], uplink[node] = math.inf, -1
    set_key(keys, winners, base, 0.0)
    while keys[winners[1]] < math.inf:
        node = winners[1]
        cost, cheapest = keys[node], math.inf
        set_key(keys, winners, node, math.inf)
        for link in range(links.starts[node], links.starts[node + 1]):
            other = links.others[link]
            if costs[other] < math.inf:
                if costs[other] + weights[link] < cheapest:
                    cheapest, uplink[node] = costs[other] + weights[link], link
            elif alive[other] and cost + weights[link] < keys[other]:
                set_key(keys, winners, other, cost + weights[link])
        costs[node], order[reached] = cost, node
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
    for node in range(len(carried)):
        carried[node] = 0.0
    for place in range(len(order) - 1, -1, -1):
        sensor = order[place]
        bits = carried[sensor] + traffic[sensor]
        watts[sensor] = carried[sensor] * receiving + bits * sending[uplink[sensor]]
        carried[others[uplink[sensor]]] += bits
