"""The first-order radio model (Heinzelman, Chandrakasan and Balakrishnan)."""

import math
from dataclasses import dataclass

import numpy as np

from wrsn_sim.support.arrays import Floats


@dataclass(frozen=True)
class Radio:
    """Joules for a bit: to receive, to send, and for the amplifier by d² and by d⁴."""

    receive: float = 50e-9
    send: float = 50e-9
    free_space: float = 10e-12
    multipath: float = 0.0013e-12

    def sending(self, distance: Floats) -> Floats:
        crossover = math.sqrt(self.free_space / self.multipath) if self.multipath else math.inf
        square = distance * distance  # NumPy's powers vary with the processor
        near = self.free_space * square
        far = self.multipath * (square * square)
        return self.send + np.where(distance <= crossover, near, far)
