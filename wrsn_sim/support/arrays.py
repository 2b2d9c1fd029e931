"""Names for the array types used throughout, and a sum that every processor rounds alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Point = tuple[float, float]


def weighted_sum(values: NDArray[np.number[Any]], weights: Floats) -> Floats:
    """`values @ weights`, without BLAS, whose rounding varies with the processor."""
    return np.asarray((values * weights).sum(axis=-1))
