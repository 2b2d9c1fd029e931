"""One charger's cycle of visits, and what it costs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths
from wrsn_sim.policies.cycle.needs import needs_of
from wrsn_sim.policies.cycle.workload import HOME, Workload


@dataclass(frozen=True, eq=False)
class Schedule:
    """Arrays have a row for each visit. The first visit is home.

    Times are shares of the `period`. A visit's dwell is spread evenly from its start to its end.
    """

    workload: Workload
    places: Floats  # metres from the depot
    targets: Indices  # a sensor's row, HOME or EVERYONE
    dwells: Floats
    times: Floats  # the start and the end
    period: float  # seconds
    may_pause: bool = False  # whether a visit may pause, in all for up to its `shortest_lives`
    has_refills: bool = False  # if not, it ignores the charger's battery
    shortfall: float = 0.0  # the time that it takes beyond what there is

    def __len__(self) -> int:
        return len(self.places)

    def only(self, visits: Indices | Mask) -> Self:
        names = ("places", "targets", "dwells", "times")
        return replace(self, **{name: getattr(self, name)[visits] for name in names})

    def without_refills(self) -> Self:
        """Return it with no visit home but the first."""
        return self.only(np.append(0, np.flatnonzero(~self.is_home)))

    @cached_property
    def ratios(self) -> sparse.csr_array:
        return self.workload.ratios(self.places, self.targets)

    @cached_property
    def shortest_lives(self) -> Floats:
        """For each visit, the shortest life among the sensors that rely on it, in seconds."""
        return self.workload.shortest_lives(self.ratios, self.dwells)

    @cached_property
    def depths(self) -> Floats:
        """The share of its battery that each sensor must use. Above 1, it does not last."""
        most = needs_of(self.ratios, self.dwells, self.times).amounts.max(axis=1)
        return np.asarray(most * self.period / self.workload.lives)

    @cached_property
    def draws(self) -> Floats:
        """The watts that the charger spends while it dwells at each visit."""
        return self.workload.draws(self.places)

    @cached_property
    def legs(self) -> Floats:
        """Metres from each visit to the next."""
        return lengths(np.roll(self.places, -1, axis=0) - self.places)

    @property
    def is_home(self) -> Mask:
        return np.asarray(self.targets == HOME)

    @property
    def trips(self) -> Indices:
        """The number of each visit's trip. A trip begins with a visit home."""
        return np.asarray(self.is_home.cumsum() - 1)

    @property
    def driving_cost(self) -> float:
        """The mean watts for driving."""
        return float(self.workload.prices.metre * self.legs.sum() / self.period)

    @property
    def cost(self) -> float:
        """The mean watts for driving and dwelling."""
        return float(self.driving_cost + self.workload.prices.second * self.dwells.sum())

    def rank(self) -> tuple[float, float]:
        """Return a key by which the best schedule is the least."""
        return self.shortfall, self.cost

    @property
    def work(self) -> Floats:
        """For each visit, the share of the time that it takes with the drive from it."""
        charger = self.workload.charger
        seconds = self.legs / charger.speed
        if charger.capacity < np.inf:
            refills = charger.refill_seconds(np.bincount(self.trips, self.joules))
            seconds[self.is_home] += np.roll(refills, 1)  # a trip's refill begins the next trip
        return np.asarray(self.dwells + seconds / self.period)

    @property
    def skips_refills(self) -> bool:
        """Whether the charger goes home only when it must, to gain time for partial rations."""
        return bool(self.workload.has_partial_rations and self.trips[-1])

    @property
    def time_gained(self) -> float:
        """The share of the time that it gains so, since its trips are then fuller than planned."""
        if not self.skips_refills:
            return 0.0
        charger = self.workload.charger
        joules = self.joules
        # A trip ends at a visit that the battery cannot pay for, with about half of that left.
        left = joules @ joules / joules.sum() / 2
        skipped = self.is_home.sum() - joules.sum() / (charger.capacity - left)
        return float(max(skipped, 0.0) * charger.refill_time / self.period)

    @property
    def joules(self) -> Floats:
        """What the charger spends on each visit, and on the drive from it."""
        charger = self.workload.charger
        return np.asarray(self.draws * self.dwells * self.period + charger.move_cost * self.legs)
