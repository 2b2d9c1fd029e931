"""The charging law: what share of a charger's power arrives at a distance (Eq. 1)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.algorithms.rounding import largest, widened
from wrsn_sim.model.sectors import is_in_sector, unit_vector
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.border import as_floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.jit import inlined

Gain = Callable[[Floats], Floats]

FARTHEST = 1e9  # metres; beyond any field
ALL_ROUND = 360.0  # the width of a beam that has no direction, in degrees


@dataclass(frozen=True)
class Friis:
    """The gain of Eq. 1."""

    alpha: float = 36.0
    beta: float = 30.0

    def __call__(self, distance: Floats) -> Floats:
        return friis_gain(self.alpha, self.beta, distance)


@inlined
def friis_gain(alpha: float, beta: float, distance: Floats) -> Floats:
    """Return Eq. 1 for an array of distances, or in compiled code for one."""
    offset = distance + beta
    return alpha / (offset * offset)


@dataclass(frozen=True)
class OwnGain:
    """A user's function, whose results are checked. Beyond `reach` any value will do."""

    function: Gain
    reach: float = -math.inf

    def __call__(self, distance: Floats) -> Floats:
        metres = np.asarray(distance, float)
        if not metres.size:
            return np.empty(metres.shape)
        own = metres.flatten() if metres.ndim else metres.copy()  # the function may write in it
        gains = as_floats(self.function(own), "charging.law")
        if gains.size not in (1, metres.size):
            raise InputError(
                f"charging.law gave {gains.size} gains for {metres.size} distances. Give one for "
                "each distance."
            )
        if gains.size == 1:
            gains = gains.repeat(metres.size)
        gains = gains.reshape(metres.shape)
        is_sound = (gains >= 0) & (gains < math.inf)
        if np.count_nonzero(is_sound) < gains.size:
            self._refuse_in_reach(metres[~is_sound], gains[~is_sound])
        return gains

    def _refuse_in_reach(self, metres: Floats, gains: Floats) -> None:
        nearest = metres.argmin()
        if metres[nearest] <= self.reach:
            raise InputError(
                f"charging.law gave {gains[nearest]} at {metres[nearest]:g} m. Give a real, finite "
                "gain of 0 or more, or set charging.range below that distance."
            )


@dataclass(frozen=True)
class Raised:
    """The gain of a charger at a height, by the distance on the ground."""

    gain: Gain
    height: float

    def __call__(self, distance: Floats) -> Floats:
        return self.gain(np.sqrt(distance * distance + self.height * self.height))


@dataclass(frozen=True)
class ChargingLaw:
    """A gain that falls with distance, cut to zero beyond `range`."""

    gain: Gain = Friis()
    range: float = math.inf
    broadcast: bool = True  # or else only a stop's members receive
    beam: float = ALL_ROUND  # its full width

    def __call__(self, distance: ArrayLike) -> Floats:
        metres = np.asarray(distance, dtype=float)
        return np.where(metres <= self.range, self.gain(metres), 0.0)

    def between(self, charger: ArrayLike, points: Floats, facing: ArrayLike = math.nan) -> Floats:
        """Return the gain at each point. One that is exactly at the range is inside it.

        A charger whose `facing` is NaN is taken to face each point.
        """
        places = np.asarray(charger, dtype=float)
        offsets = (points - places).T  # indexing it is quicker than unpacking it
        dx = offsets[0]
        dy = offsets[1]
        metres = np.hypot(dx, dy)
        is_reached = metres <= widened(self.range, largest(places))
        if self.beam < ALL_ROUND:
            radians = np.radians(facing)
            vector = np.cos(radians), np.sin(radians)
            is_ahead = is_in_sector(dx, dy, vector, unit_vector(self.beam / 2))
            is_reached &= is_ahead | np.isnan(radians)
        return np.where(is_reached, self.gain(metres), 0.0)

    def raised(self, height: float) -> "ChargingLaw":
        """Return this law for a charger at that height, by the distance on the ground."""
        if not height:
            return self
        if height > self.range:
            raise InputError(
                f"From a height of {height:g} m no power reaches the ground, since the charging "
                f"range is {self.range:g} m. Lower the height, or change charging.law."
            )
        reach = math.sqrt((self.range - height) * (self.range + height))
        return replace(self, gain=Raised(self.gain, height), range=reach)

    def above(self, least_gain: float) -> "ChargingLaw":
        """Return this law, with its range cut to where the gain is at least that, and not 0."""

        def heard(distance: float) -> bool:
            gain = self.gain(np.array([distance]))[0]
            return bool(gain > 0 and gain >= least_gain)

        near = 0.0
        far = min(self.range, FARTHEST)
        if heard(far):
            return self
        for _ in range(128):
            middle = (near + far) / 2
            if heard(middle):
                near = middle
            else:
                far = middle
        return replace(self, range=near)


def friis_alpha(
    transmit_gain_dbi: float,
    receive_gain_dbi: float,
    wavelength: float,
    rectifier_efficiency: float = 1.0,
    polarisation_loss_db: float = 0.0,
) -> float:
    """Alpha in m², by Friis. Eq. 1 prints λ/4π where Friis has (λ/4π)²."""
    antennas = 10 ** ((transmit_gain_dbi + receive_gain_dbi - polarisation_loss_db) / 10)
    return antennas * rectifier_efficiency * (wavelength / (4 * math.pi)) ** 2
