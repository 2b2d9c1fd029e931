"""Bundles as the cells of a grid from (0, 0), each the largest square in a disk of the radius."""

import math

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices


def grid_bundles(points: Floats, radius: float) -> Indices:
    cells = np.floor(points / (radius * math.sqrt(2))) if radius else points
    return np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True)[1]
