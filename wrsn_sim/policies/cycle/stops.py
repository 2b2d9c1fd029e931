"""Where to stop, and for what share of the time, with no regard yet to the batteries' sizes."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths
from wrsn_sim.policies.cycle.solver import capped, least_shares
from wrsn_sim.policies.cycle.workload import EVERYONE, LITTLE_DRIVING, Workload

NEIGHBOURS = 24  # of a sensor, with which it forms places to try
JOINT_EFFORT = 0.3  # of the effort of `cycle`
MOST_IN_RANGE = 60  # sensors, on average; with more, only `joint` suggests places
PRICING_ROUNDS = 12  # in which more places may join the linear program
PULLS = 20  # of one stop, to bring it inside the range of its sensors


class Stops(NamedTuple):
    """Places to dwell at, in the order of a tour from the depot."""

    places: Floats
    targets: Indices  # a sensor's row, or EVERYONE
    shares: Floats  # of all the time

    def only(self, rows: Indices | Mask) -> "Stops":
        return Stops(self.places[rows], self.targets[rows], self.shares[rows])

    def in_order(self) -> "Stops":
        return self.only(wrsn.visiting_order((0, 0), self.places))

    def metres(self) -> float:
        return float(lengths(np.diff(self.places, axis=0, prepend=0, append=0)).sum())

    def ratios(self, workload: Workload) -> sparse.csr_array:
        return workload.ratios(self.places, self.targets)

    def shortest_lives(self, workload: Workload) -> Floats:
        return workload.shortest_lives(self.ratios(workload), self.shares)


def choose_stops(workload: Workload, effort: float) -> Stops:
    if not workload.law.broadcast:
        rows = np.arange(len(workload))
        shares = 1 / workload.ratios_at(rows, np.zeros(len(rows)))
        return Stops(workload.positions, rows, shares).in_order()
    period = float(np.median(workload.lives))
    metre, second = workload.prices

    def driving(stops: Stops) -> float:
        return metre * stops.metres() / period

    def cost(stops: Stops) -> float:
        return float(driving(stops) + second * stops.shares.sum())

    if _is_dense(workload):
        return _of_one_round(workload, period, effort)
    places = np.vstack([workload.positions, _at_edges(workload)])
    quickest = _least_dwelling(workload, places, len(workload)).in_order()
    if effort * driving(quickest) < LITTLE_DRIVING * cost(quickest):
        return quickest
    return min(_of_one_round(workload, period, effort), quickest, key=cost)


def stops_to_try(workload: Workload, places: Floats) -> Stops:
    """Return stops from which the best for any of the sensors can be chosen. These come first."""
    if not workload.law.broadcast:
        return choose_stops(workload, 0.0)
    places = np.vstack([places, workload.positions])
    if not _is_dense(workload):
        places = np.vstack([places, _at_edges(workload)])
    count = len(places)
    return Stops(workload.within_reach(places), np.full(count, EVERYONE), np.zeros(count))


def _is_dense(workload: Workload) -> bool:
    pairs_in_range = workload.tree.count_neighbors(workload.tree, workload.law.range)
    return bool(pairs_in_range >= MOST_IN_RANGE * len(workload))


def _of_one_round(workload: Workload, period: float, effort: float) -> Stops:
    """Return the stops of `joint`, for what the sensors drain in `period` seconds."""
    problem = wrsn.Problem(
        workload.positions,
        workload.drains * period / workload.powers,
        law=workload.law,
        power=1.0,
        move_cost=workload.prices.metre,
        draw=workload.prices.second,
    )
    stops = wrsn.get_planner("joint")(problem, effort=JOINT_EFFORT * effort).stops
    places = np.array([stop.position for stop in stops])
    places = workload.within_reach(_just_inside(workload, places))
    ratios = workload.ratios(places, np.full(len(places), EVERYONE))
    is_unreached = np.diff(ratios.indptr) == 0
    places = np.vstack([places, workload.positions[is_unreached]])
    found = _least_dwelling(workload, places, len(places))
    return found.in_order() if is_unreached.any() else found


def _just_inside(workload: Workload, places: Floats) -> Floats:
    """Pull in the stops that a planner has put exactly at the range of a sensor."""
    if np.isinf(workload.law.range):
        return places
    in_range = workload.tree.query_ball_point(places, workload.law.range * (1 + 1e-9))
    for row, near in enumerate(in_range):
        if not near:
            continue
        for _ in range(PULLS):
            offsets = workload.positions[near] - places[row]
            metres = lengths(offsets)
            far = metres.argmax()
            if metres[far] <= workload.inner_range:
                break
            places[row] += offsets[far] * 1.5 * (1 - workload.inner_range / metres[far])
    return places


def _at_edges(workload: Workload) -> Floats:
    """Return places that serve two sensors at once.

    They are where the range of one comes nearest the other, and where both ranges end.
    """
    reach = workload.inner_range
    positions = workload.positions
    metres, others = workload.tree.query(positions, NEIGHBOURS + 1, distance_upper_bound=2 * reach)
    rows, columns = np.nonzero((metres > 0) & (metres < 2 * reach) & np.isfinite(reach))
    own = positions[rows]
    apart = metres[rows, columns, None]
    along = (positions[others[rows, columns]] - own) / apart
    across = along[:, ::-1] * (1, -1) * np.sqrt(reach**2 - apart**2 / 4)
    nearest = (own + along * (apart - reach))[apart[:, 0] > reach]
    crossings = own + along * apart / 2 + across
    return np.vstack([nearest, crossings])


def _least_dwelling(workload: Workload, places: Floats, first: int) -> Stops:
    """Return those of the places that serve everyone with the least dwelling.

    The `first` places reach everyone. Others join the program when its dual prices favour them.
    """
    places = workload.within_reach(places)
    targets = np.full(len(places), EVERYONE)
    ratios: Any = workload.ratios(places, targets).tocsc()
    used = np.arange(first)
    for _ in range(PRICING_ROUNDS):
        shares, prices = least_shares(ratios[:, used])
        stops = Stops(places[used], targets[used], shares)
        earnings = prices @ capped(ratios)  # the dwell elsewhere that a second there would save
        joining = min((earnings > 1.001).sum(), 4 * len(workload))
        if not joining:
            break
        best_first = np.argsort(-earnings, kind="stable")
        used = np.append(used, best_first[:joining])
    return stops.only(stops.shares > 0)
