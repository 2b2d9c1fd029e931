"""Where to stop, and for what share of the time, with no regard yet to the batteries' sizes."""

from typing import Any, NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.field import (
    EVERYONE,
    LITTLE_DRIVING,
    Field,
    Floats,
    Indices,
    Mask,
    lengths,
)
from wrsn_sim.policies.cycle.solver import capped, least_shares

NEIGHBOURS = 24  # of a sensor, with which it forms places to try
JOINT_EFFORT = 0.3
MOST_IN_RANGE = 60  # sensors, on average; with more, only `joint` suggests places
PRICING_ROUNDS = 12


class Stops(NamedTuple):
    """In the order of a tour from the depot."""

    places: Floats
    targets: Indices
    shares: Floats

    def only(self, rows: Indices | Mask) -> "Stops":
        return Stops(self.places[rows], self.targets[rows], self.shares[rows])

    def in_order(self) -> "Stops":
        return self.only(wrsn.visiting_order((0, 0), self.places))

    def metres(self) -> float:
        return float(lengths(np.diff(self.places, axis=0, prepend=0, append=0)).sum())


def choose_stops(field: Field, effort: float) -> Stops:
    if not field.law.broadcast:
        rows = np.arange(len(field))
        return Stops(
            field.positions, rows, 1 / field.ratios_at(rows, np.zeros(len(rows)))
        ).in_order()
    period = float(np.median(field.lives))
    (metre, second) = field.prices

    def driving(stops: Stops) -> float:
        return metre * stops.metres() / period

    def cost(stops: Stops) -> float:
        return float(driving(stops) + second * stops.shares.sum())

    tried = []
    if field.tree.count_neighbors(field.tree, field.law.range) < MOST_IN_RANGE * len(field):
        places = np.vstack([field.positions, _at_edges(field)])
        tried.append(_least_dwelling(field, places, len(field)).in_order())
        if effort * driving(tried[0]) < LITTLE_DRIVING * cost(tried[0]):
            return tried[0]
    return min([_of_one_round(field, period, effort), *tried], key=cost)


def _of_one_round(field: Field, period: float, effort: float) -> Stops:
    """Those of `joint`, for what the sensors drain in a typical life."""
    problem = wrsn.Problem(
        field.positions,
        field.drains * period / field.powers,
        law=field.law,
        power=1.0,
        move_cost=field.prices[0],
        draw=field.prices[1],
    )
    stops = wrsn.get_planner("joint")(problem, effort=JOINT_EFFORT * effort).stops
    places = field.within_reach(_just_inside(field, np.array([stop.position for stop in stops])))
    is_left = np.diff(field.ratios(places, np.full(len(places), EVERYONE)).indptr) == 0
    places = np.vstack([places, field.positions[is_left]])
    found = _least_dwelling(field, places, len(places))
    return found.in_order() if is_left.any() else found


def _just_inside(field: Field, places: Floats) -> Floats:
    """A planner may put a stop exactly at the range of a sensor."""
    for row, near in enumerate(field.tree.query_ball_point(places, field.law.range * (1 + 1e-9))):
        for _ in range(20 if near and np.isfinite(field.law.range) else 0):
            offsets = field.positions[near] - places[row]
            far = (metres := lengths(offsets)).argmax()
            if metres[far] <= field.inner_range:
                break
            places[row] += offsets[far] * 1.5 * (1 - field.inner_range / metres[far])
    return places


def _at_edges(field: Field) -> Floats:
    """For two sensors: where the range of one is nearest the other, and where both ranges end."""
    reach = field.inner_range
    metres, others = field.tree.query(field.positions, NEIGHBOURS + 1, 0, 2, 2 * reach)
    rows, columns = np.nonzero((metres > 0) & (metres < 2 * reach) & np.isfinite(reach))
    own = field.positions[rows]
    apart = metres[rows, columns, None]
    along = (field.positions[others[rows, columns]] - own) / apart
    across = along[:, ::-1] * (1, -1) * np.sqrt(reach**2 - apart**2 / 4)
    nearest = (own + along * (apart - reach))[apart[:, 0] > reach]
    return np.vstack([nearest, own + along * apart / 2 + across])


def _least_dwelling(field: Field, places: Floats, first: int) -> Stops:
    """The `first` places reach everyone. Others join the program when their prices favour them."""
    places, targets = field.within_reach(places), np.full(len(places), EVERYONE)
    ratios: Any = field.ratios(places, targets).tocsc()
    used = np.arange(first)
    for _ in range(PRICING_ROUNDS):
        shares, prices = least_shares(ratios[:, used])
        stops = Stops(places[used], targets[used], shares)
        earnings = prices @ capped(ratios)
        better = np.argsort(-earnings, kind="stable")[
            : min((earnings > 1.001).sum(), 4 * len(field))
        ]
        if not len(better):
            break
        used = np.append(used, better)
    return stops.only(stops.shares > 0)
