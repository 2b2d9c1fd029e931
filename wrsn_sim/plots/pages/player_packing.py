"""Arrays packed small for a page. player_data.js unpacks them."""

import base64
import math
import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wrsn_sim.support.arrays import Floats, Indices

GRID = 65_535  # steps along the longer side of the field, to which places are rounded
MOST_TICKS = 4e9  # in a run, so that a time fits in four bytes
NEVER = 2**32 - 1  # the tick that stands for infinity

Packed = dict[str, Any]


class Grid(NamedTuple):
    """A grid over the field, on which a coordinate fits in two bytes."""

    origin: Floats
    step: float  # metres

    @classmethod
    def over(cls, places: Floats) -> "Grid":
        side = float(np.ptp(places, axis=0).max())  # 0 if everything is at one point
        return cls(places.min(axis=0), side / GRID or 1e-4)

    def steps_to(self, points: ArrayLike) -> NDArray[np.uint16]:
        return np.asarray(np.rint((np.asarray(points) - self.origin) / self.step), np.uint16)


class Clock(NamedTuple):
    """It rounds times to ticks. A tick is a power of ten of a second."""

    ticks_per_second: float

    @classmethod
    def until(cls, end: float) -> "Clock":
        return cls(10.0 ** math.floor(math.log10(MOST_TICKS / max(end, 1.0))))

    def ticks(self, times: ArrayLike) -> Indices:
        ticks = np.rint(np.asarray(times, float) * self.ticks_per_second)
        return np.asarray(ticks.clip(max=NEVER), np.int64)

    def rounded(self, time: float) -> float:
        return float(self.ticks(time) / self.ticks_per_second)

    def packed(self, times: ArrayLike) -> Packed:
        return self.packed_ticks(self.ticks(times))

    def packed_ticks(self, ticks: Indices) -> Packed:
        return packed_steps(ticks.astype(np.uint32)) | {"ticksPerSecond": self.ticks_per_second}

    def packed_shared(self, times: Floats) -> Packed:
        """Each distinct time is stored once. That is smaller where many rows share a time."""
        distinct, places = np.unique(self.ticks(times), return_inverse=True)
        return packed_steps(places.astype(np.uint32)) | {"table": self.packed_ticks(distinct)}


def packed(array: NDArray[Any]) -> Packed:
    """The numbers' first bytes come first, then their second, and so on, which compresses well."""
    little_endian = array.ravel().astype(array.dtype.newbyteorder("<"))
    planes = little_endian.view(np.uint8).reshape(-1, array.itemsize).T
    deflated = zlib.compress(planes.tobytes())
    return {"type": array.dtype.name, "deflated": base64.b64encode(deflated).decode()}


def packed_steps(array: NDArray[Any]) -> Packed:
    """For whole numbers that change little. Their differences are stored, and wrap around."""
    return packed(np.diff(array.ravel(), prepend=array.dtype.type(0))) | {"isSteps": True}


def packed_firsts(owners: ArrayLike, count: int) -> Packed:
    """Pack the first row of each sensor or charger, in a table that is sorted by them."""
    firsts = np.searchsorted(np.asarray(owners), np.arange(count + 1))
    return packed_steps(firsts.astype(np.uint32))
