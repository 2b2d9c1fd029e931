"""Geometry that gives the same answers wherever the points lie.

At UTM coordinates floats are a nanometre apart, so distances that should be equal are not.
"""

import numpy as np

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.jit import compiled, direct, inlined

DECIMALS = 6  # of a metre: lengths that are equal to a micrometre are a tie


@inlined
def widened(reach: float, coordinate: float) -> float:
    """Return a reach that holds a point exactly at its edge, among coordinates of that size."""
    return reach * (1 + 1e-12) + 1e-15 * coordinate


def largest(*points: Floats) -> float:
    """Return the greatest absolute coordinate in these arrays, or 0."""
    return max([_largest(np.asarray(some, float).ravel()) for some in points])


@direct
@compiled
def _largest(values: Floats) -> float:
    most = 0.0
    for value in values:
        most = np.maximum(most, abs(value))
    return float(most)


def for_ties(metres: Floats) -> Floats:
    """Return the lengths in a form that rounding does not reorder."""
    return np.round(metres, DECIMALS)
