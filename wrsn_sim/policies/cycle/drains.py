"""What the policy has learned of the drains, from each sensor's energy so far."""

import math

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats
from wrsn_sim.policies.cycle.hours import DAY, shares_for_pauses
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.workload import usable_joules

MEMORY = 0.5  # of a battery: the mean is over about the last so much that the sensor used
FADING = 20.0  # batteries, over which a high mean, a surprise or the sun is forgotten
SUN_COUNTS = 0.85  # of its mean: dull days come, and on bright ones a full battery loses some
LEAST_NEED = 0.02  # of its drain, for a sensor that lives on sunlight
MARGIN = 0.02  # of a battery: the least reserve
MOST_MARGIN = 0.4


class Drains:
    """What each sensor needs from the chargers, in watts.

    Attributes:
        in_the_dark: The highest recent mean of its drain, less what beacons give.
    """

    def __init__(self, state: wrsn.State) -> None:
        usable = usable_joules(state)
        drains = state.drain_rates
        self._beacons = state.beacon_rates  # unlike the sun, they never fail
        self._recent = drains.copy()
        # The time that each mean stands for, which is its weight against the next look.
        self._seconds = MEMORY / 2 * usable / np.where(drains > 0, drains, np.inf)
        self._sun_seconds = DAY / 2
        self._sun = np.zeros(len(drains))
        self._surprise = 0.0  # the most of a battery used beyond `in_the_dark` between two looks
        self.in_the_dark = self._beyond_beacons(drains)
        self._last_rates = drains
        self._remember(state)

    @property
    def highs(self) -> Floats:
        """The highest recent mean drain, less the income that can be counted on."""
        return _less_the_sun(self.in_the_dark, SUN_COUNTS * self._sun)

    @property
    def means(self) -> Floats:
        """The recent mean drain, less the mean income."""
        return _less_the_sun(self._beyond_beacons(self._recent), self._sun)

    @property
    def margin(self) -> float:
        """The share of each battery to keep in reserve."""
        return min(MARGIN + 2 * self._surprise, MOST_MARGIN)

    def usable(self, state: wrsn.State, kind: Kind) -> Floats:
        """Return the joules that each sensor can use, less those that it keeps for a pause."""
        joules = usable_joules(state)
        charger = kind.charger
        if not (charger.hours or charger.repair_time):
            return joules
        paces = self.in_the_dark / joules
        return joules * (1 - shares_for_pauses(charger, paces, kind.nights, kind.in_shifts))

    def is_rerouted(self, state: wrsn.State) -> bool:
        return self._next_hop is not None and bool((self._next_hop != state.next_hop).any())

    def look(self, state: wrsn.State) -> None:
        """Learn from what has happened since the last look."""
        highest = self.in_the_dark
        if self.is_rerouted(state):  # which is a step that lasts, unlike a burst
            steps = state.on * (state.drain_rates - self._last_rates)
            self._recent = np.maximum(self._recent + steps, 0.0)
            rises = self._beyond_beacons(state.drain_rates) - self._beyond_beacons(self._last_rates)
            highest = highest + state.on * rises
        elif state.time > self.time:
            highest = highest * self._average(state)
        self.in_the_dark = np.maximum(highest, self._beyond_beacons(self._recent))
        self._last_rates = np.where(state.on, state.drain_rates, self._last_rates)
        self._remember(state)

    def _average(self, state: wrsn.State) -> Floats:
        """Bring the means up to date. Return the share of each high mean that is not forgotten."""
        span = state.time - self.time
        used = state.consumed - self._consumed
        was_off_between = (self._lifetimes < span) & (used < self._last_rates * span * (1 - 1e-6))
        was_on = self._on & state.on & ~was_off_between
        usable = usable_joules(state)
        seconds = was_on * span
        used *= was_on
        expected = self.in_the_dark * seconds
        batteries = np.maximum(used, expected) / usable
        fading = math.exp(-batteries.mean() / FADING)

        surprises = (used - self._beacons * seconds - expected) / usable
        self._surprise = max(self._surprise * fading, surprises.max())

        kept = self._seconds * _decay(batteries / MEMORY)
        self._seconds = np.maximum(kept + seconds, 1e-9)
        self._recent = np.where(was_on, (self._recent * kept + used) / self._seconds, self._recent)

        sun_kept = self._sun_seconds * fading
        self._sun_seconds = sun_kept + span
        self._sun = (self._sun * sun_kept + state.harvested - self._harvested) / self._sun_seconds
        return _decay(batteries / FADING)

    def _beyond_beacons(self, drains: Floats) -> Floats:
        return np.maximum(drains - self._beacons, 0.0)

    def _remember(self, state: wrsn.State) -> None:
        self.time = state.time
        self._on = state.on
        self._lifetimes = state.lifetimes
        self._next_hop = state.next_hop
        self._consumed = state.consumed
        self._harvested = state.harvested


def _less_the_sun(drains: Floats, sun: Floats) -> Floats:
    return np.maximum(drains - sun, LEAST_NEED * drains)


def _decay(spans: Floats) -> Floats:
    """Return exp(-spans), but not by NumPy, whose last bit depends on the processor."""
    return np.fromiter(map(math.exp, (-spans).tolist()), float, len(spans))
