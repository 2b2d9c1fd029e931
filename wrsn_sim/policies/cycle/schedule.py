"""A cycle of visits, and the charge that each sensor needs along it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.field import (
    HOME,
    Field,
    Floats,
    Indices,
    Mask,
    lengths,
    rows_of,
    shortest_lives,
)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays have a row for each visit. The first visit is home.

    Times are shares of the `period`. A visit's dwell is spread evenly from its start to its end.
    """

    field: Field
    places: Floats
    targets: Indices
    dwells: Floats
    times: Floats  # the start and the end
    period: float
    may_pause: bool = False  # for as long in all as its `shortest_lives`; or else not at all
    has_refills: bool = False  # or else it ignores the charger's battery
    shortfall: float = 0.0  # the time that it takes beyond what there is

    def __len__(self) -> int:
        return len(self.places)

    def only(self, visits: Indices | Mask) -> Self:
        names = ("places", "targets", "dwells", "times")
        return replace(self, **{name: getattr(self, name)[visits] for name in names})

    @cached_property
    def ratios(self) -> sparse.csr_array:
        return self.field.ratios(self.places, self.targets)

    @cached_property
    def shortest_lives(self) -> Floats:
        """For each visit, among the sensors that rely on it."""
        return shortest_lives(self.field, self.ratios, self.dwells)

    @cached_property
    def depths(self) -> Floats:
        """How much of its battery each sensor must use."""
        most = needs_of(self.ratios, self.dwells, self.times).amounts.max(axis=1)
        return np.asarray(most * self.period / self.field.lives)

    @cached_property
    def legs(self) -> Floats:
        """Metres from each visit to the next."""
        return lengths(np.roll(self.places, -1, axis=0) - self.places)

    @property
    def is_home(self) -> Mask:
        return np.asarray(self.targets == HOME)

    @property
    def driving_cost(self) -> float:
        return float(self.field.prices[0] * self.legs.sum() / self.period)

    @property
    def cost(self) -> float:
        """Watts."""
        return float(self.driving_cost + self.field.prices[1] * self.dwells.sum())

    def rank(self) -> tuple[float, float]:
        """Less is better."""
        return self.shortfall, self.cost

    @property
    def work(self) -> Floats:
        """For each visit, the share of the time that it takes with the drive from it."""
        charger = self.field.charger
        seconds = self.legs / self.field.charger.speed
        if charger.capacity < np.inf:
            trips = self.is_home.cumsum() - 1  # each is made up for where the next begins
            refills = charger.refill_seconds(np.bincount(trips, self.joules))
            seconds[self.is_home] += np.roll(refills, 1)
        return np.asarray(self.dwells + seconds / self.period)

    @property
    def joules(self) -> Floats:
        """What the charger spends on each visit, and on the drive from it."""
        charger = self.field.charger
        return np.asarray(charger.draw * self.dwells * self.period + charger.move_cost * self.legs)


class Needs(NamedTuple):
    """A row for each sensor, with the starts and ends of the visits that reach it, in order.

    Visit v starts with event 2v and ends with event 2v + 1.
    Short rows repeat their last event.
    """

    events: Indices
    amounts: Floats  # the charge that it must hold then, as the share of a period that it lasts


def needs_of(ratios: sparse.csr_array, dwells: Floats, times: Floats, period: float = 1.0) -> Needs:
    """A sensor must hold the most that it will ever lose from then on."""
    rows = rows_of(ratios)
    counts = np.diff(ratios.indptr)
    width = max(counts.max(), 1)
    places = np.arange(len(rows)) - ratios.indptr[rows]
    events = np.zeros((len(counts), width, 2), np.int64)
    events[rows, places] = 2 * ratios.indices[:, None] + (0, 1)
    gifts = np.zeros(events.shape)
    gifts[rows, places, 1] = ratios.data * dwells[ratios.indices]
    events = np.maximum.accumulate(events.reshape(len(counts), -1), axis=1)
    received = gifts.reshape(events.shape).cumsum(axis=1)
    lost = times.ravel()[events] - received
    # A cycle gives each at least its drain, so the greatest loss comes within the next one.
    lost = np.hstack([lost, lost + np.minimum(period - received[:, -1:], 0.0)])
    most = np.maximum.accumulate(lost[:, ::-1], axis=1)[:, ::-1]
    return Needs(events, (most - lost)[:, : 2 * width])
