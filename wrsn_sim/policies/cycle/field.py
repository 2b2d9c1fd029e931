"""What a cycle is planned for: some sensors, their drains, and one charger."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

import wrsn_sim as wrsn

Floats = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

HOME, EVERYONE = -1, -2  # targets of a visit, beside a sensor's row
INSIDE = 1e-4  # metres by which a stop keeps within a range, against rounding
LEAST_LOAD = 0.02  # of the charger's battery, that a trip to any stop leaves for charging
LITTLE_DRIVING = 0.05  # of the cost; under this, an effort of 1 does not try to shorten it


@dataclass(frozen=True, eq=False)
class Field:
    """Arrays have a row for each of `sensors`. Positions are from the depot."""

    sensors: Indices
    positions: Floats
    drains: Floats  # watts, above 0
    lives: Floats  # seconds from a full battery down to the reserve
    powers: Floats  # watts into the battery, at a gain of 1
    law: Any
    charger: Any  # only its settings are read
    time_cost: float

    @classmethod
    def of(cls, state: wrsn.State, drains: Floats, usable: Floats, time_cost: float) -> Self:
        """Those that drain and can be charged."""
        sensors = np.flatnonzero(state.chargeable & (drains > 0))
        # Rounded, so that the plan is the same wherever the field lies.
        positions = np.round(state.positions[sensors] - state.depot, 6)
        powers = state.charge_rates[sensors] / state.law(0.0)
        drains = drains[sensors]
        lives = usable[sensors] / drains
        return cls(sensors, positions, drains, lives, powers, state.law, state.charger, time_cost)

    def __len__(self) -> int:
        return len(self.sensors)

    def only(self, rows: Indices | Mask) -> Self:
        names = ("sensors", "positions", "drains", "lives", "powers")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    @cached_property
    def prices(self) -> tuple[float, float]:
        """Of a metre, and of a second of dwell."""
        speed = self.charger.speed
        metre = self.charger.move_cost
        second = self.charger.draw
        # Nothing is free, or the charger might waste any amount of time on it.
        second = second or 1e-3 * metre * speed or 1.0
        metre = max(metre, 0.1 * second / speed)
        return metre + self.time_cost / speed, second + self.time_cost

    @property
    def inner_range(self) -> float:
        return float(max(self.law.range - INSIDE, self.law.range / 2))

    def within_reach(self, places: Floats) -> Floats:
        """The nearest places to which the charger's battery lasts."""
        joules = 2 * self.charger.move_cost * lengths(places)
        with np.errstate(divide="ignore"):
            scale = np.minimum(self.charger.capacity * (1 - LEAST_LOAD) / joules, 1.0)
        return np.asarray(places * scale[:, None])

    def ratios_at(self, rows: Indices, metres: Floats) -> Floats:
        """How many times its drain each sensor receives from so far away, were it in range."""
        return np.asarray(self.law.gain(metres) * self.powers[rows] / self.drains[rows])

    def ratios(self, places: Floats, targets: Indices) -> sparse.csr_array:
        """A row for each sensor, and a column for each place.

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

    @cached_property
    def tree(self) -> Any:
        return KDTree(self.positions)


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def rows_of(matrix: sparse.csr_array) -> Indices:
    """The row of each entry."""
    return np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))


def relied_on(ratios: sparse.csr_array, shares: Floats, enough: float) -> Mask:
    """For each entry: is it among a sensor's largest gifts, which together cover so much of it?"""
    rows = rows_of(ratios)
    gifts = np.minimum(ratios.data * shares[ratios.indices], enough)
    order = np.lexsort((-gifts, rows))
    before = np.cumsum(gifts[order]) - gifts[order]
    is_needed = np.empty(len(gifts), bool)
    is_needed[order] = before - before[ratios.indptr[rows]] < enough * (1 - 1e-6)
    return np.asarray(is_needed & (gifts > 0))


def shortest_lives(field: Field, ratios: sparse.csr_array, shares: Floats) -> Floats:
    """For each column, among the sensors that rely on it; or of all, if none does."""
    lives = np.full(len(shares), np.inf)
    relied = relied_on(ratios, shares, 0.98)
    np.minimum.at(lives, ratios.indices[relied], field.lives[rows_of(ratios)[relied]])
    return np.where(np.isinf(lives), field.lives.min(), lives)
