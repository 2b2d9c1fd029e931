"""What a cycle is planned for: some sensors, their drains, and one charger."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths, rows_of
from wrsn_sim.policies.cycle.kinds import Kind

# The target of a visit is the row of the one sensor that it charges, or one of these.
HOME = -1
EVERYONE = -2

INSIDE = 1e-4  # metres by which a stop keeps within a range, against rounding
LEAST_LOAD = 0.02  # of the charger's battery, that a trip to any stop leaves for charging
LITTLE_DRIVING = 0.05  # of the cost; under this, an effort of 1 does not try to shorten it


class Prices(NamedTuple):
    """Joules for a metre driven and for a second of dwell."""

    metre: float
    second: float


@dataclass(frozen=True, eq=False)
class Workload:
    """The sensors that one charger is to keep on. Arrays have a row for each of them."""

    sensors: Indices  # their numbers in the run
    positions: Floats  # metres from the depot
    drains: Floats  # joules in a second of working time, above 0
    lives: Floats  # seconds from a full battery down to the reserve
    powers: Floats  # watts into the battery, at a gain of 1
    rations: Floats  # the share of the time for which it is to be on; `drains` allow for that
    law: Any
    charger: Any  # as `State.charger`; only its settings are read
    time_cost: float
    everyone: Floats  # the positions of all the run's sensors, in metres from the depot

    @classmethod
    def of(
        cls, state: wrsn.State, kind: Kind, drains: Floats, usable: Floats, time_cost: float
    ) -> Self:
        """Take the sensors that drain. Each may use its `usable` joules."""
        sensors = np.flatnonzero(drains > 0)
        charger = kind.charger
        drains = drains / kind.working_shares
        positions = state.positions - charger.depot
        # Rounded, so that the plan is the same wherever the field lies. But from a height that
        # equals the range, only the exact place will do.
        if charger.law.range:
            positions = np.round(positions, 6)
        return cls(
            sensors=sensors,
            positions=positions[sensors],
            drains=drains[sensors],
            lives=usable[sensors] / drains[sensors],
            powers=kind.charge_rates[sensors] / charger.law(0.0),
            rations=np.ones(len(sensors)),
            law=charger.law,
            charger=charger,
            time_cost=time_cost,
            everyone=positions,
        )

    def __len__(self) -> int:
        return len(self.sensors)

    def only(self, rows: Indices | Mask) -> Self:
        names = ("sensors", "positions", "drains", "lives", "powers", "rations")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def rationed(self, rations: Floats, factors: Floats) -> Self:
        """Return the sensors that have a ration, with their drains times `factors`."""
        kept = replace(self, rations=rations).only(rations > 0)
        factors = factors[rations > 0]
        return replace(kept, drains=kept.drains * factors, lives=kept.lives / factors)

    @cached_property
    def has_partial_rations(self) -> bool:
        return bool((self.rations < 1).any())

    @cached_property
    def prices(self) -> Prices:
        speed = self.charger.speed
        metre = self.charger.move_cost
        second = self.charger.draw
        # Nothing is free, or the charger might waste any amount of time on it.
        if not second:
            second = 1e-3 * metre * speed or 1.0
        metre = max(metre, 0.1 * second / speed)
        return Prices(metre + self.time_cost / speed, second + self.time_cost)

    @cached_property
    def tree(self) -> Any:
        return KDTree(self.positions)

    @property
    def inner_range(self) -> float:
        """The metres within which a stop keeps, a little less than the charging range."""
        return float(max(self.law.range - INSIDE, self.law.range / 2))

    def within_reach(self, places: Floats) -> Floats:
        """Return the places, each pulled towards the depot until the charger's battery lasts."""
        there_and_back = 2 * self.charger.move_cost * lengths(places)
        with np.errstate(divide="ignore"):
            scale = np.minimum(self.charger.capacity * (1 - LEAST_LOAD) / there_and_back, 1.0)
        return np.asarray(places * scale[:, None])

    def draws(self, places: Floats) -> Floats:
        """Return the watts that the charger spends while it dwells at each place."""
        charger = self.charger
        if not (charger.pays_received and self.law.broadcast):
            return np.full(len(places), charger.draw)
        gains = [self.law(lengths(self.everyone - place)).sum() for place in places]
        return np.asarray(charger.power * np.array(gains))

    def with_refills(self, places: Floats) -> Floats:
        """Return the seconds that a second of dwell takes at each place, with trips to refill."""
        charger = self.charger
        if charger.capacity == np.inf:
            return np.ones(len(places))
        homes = lengths(places)
        trips = self.draws(places) / charger.spare_joules(homes)
        return np.asarray(1 + trips * refill_trip_seconds(charger, homes))

    def rough_driving(self) -> Floats:
        """Return roughly the metres a second that each sensor adds to the driving."""
        count = len(self)
        homes = lengths(self.within_reach(self.positions))
        to_neighbours = self.tree.query(self.positions, [min(2, count)])[0][:, 0]
        # A tour through n points is about sqrt(n) times as long as the field is wide.
        return np.asarray((to_neighbours + homes / np.sqrt(count)) / self.lives)

    def ratios_at(self, rows: Indices, metres: Floats) -> Floats:
        """Return how many times its drain each sensor receives from so far, were it in range."""
        return np.asarray(self.law.gain(metres) * self.powers[rows] / self.drains[rows])

    def ratios(self, places: Floats, targets: Indices) -> sparse.csr_array:
        """Return the ratios, with a row for each sensor and a column for each place.

        A place with the target HOME charges nobody. Without broadcast, each charges its target.
        """
        columns = np.flatnonzero(targets != HOME)
        rows = targets[columns]
        if self.law.broadcast:
            reach = (self.law.range + self.inner_range) / 2
            pairs = self.tree.sparse_distance_matrix(
                KDTree(places[columns]), reach, output_type="ndarray"
            )
            rows = pairs["i"]
            columns = columns[pairs["j"]]
        values = self.ratios_at(rows, lengths(places[columns] - self.positions[rows]))
        found = sparse.csr_array((values, (rows, columns)), (len(self), len(places)))
        found.eliminate_zeros()
        return found

    def shortest_lives(self, ratios: sparse.csr_array, shares: Floats) -> Floats:
        """Return, for each place, the shortest life among the sensors that rely on it.

        If none does, it is the shortest life of all. `shares` are of the time, at each place.
        """
        lives = np.full(len(shares), np.inf)
        relied = relied_on(ratios, shares, 0.98)
        np.minimum.at(lives, ratios.indices[relied], self.lives[rows_of(ratios)[relied]])
        return np.where(np.isinf(lives), self.lives.min(), lives)


def relied_on(ratios: sparse.csr_array, shares: Floats, enough: float) -> Mask:
    """Return, for each entry of `ratios`, whether its sensor relies on its place.

    A sensor relies on its largest gifts, until they add up to `enough` times its drain.
    """
    rows = rows_of(ratios)
    gifts = np.minimum(ratios.data * shares[ratios.indices], enough)
    order = np.lexsort((-gifts, rows))
    before = np.cumsum(gifts[order]) - gifts[order]
    before_in_row = before - before[ratios.indptr[rows]]
    is_needed = np.empty(len(gifts), bool)
    is_needed[order] = before_in_row < enough * (1 - 1e-6)
    return np.asarray(is_needed & (gifts > 0))


def refill_trip_seconds(charger: Any, metres: Floats) -> Floats:
    """Return the seconds to go home from so far away, refill an empty battery, and come back."""
    return np.asarray(2 * metres / charger.speed + charger.refill_seconds(charger.capacity))


def usable_joules(state: wrsn.State) -> Floats:
    """Return what each sensor can use between a full battery and going off."""
    return state.capacities - state.cutoff_levels
