"""A problem in round numbers, about its depot.

The search takes another path at the least change in its input. With this it takes the same one
wherever the field lies.
"""

import math
from dataclasses import replace

import numpy as np

from wrsn_sim.control.problem import Problem

DECIMALS = 4  # of a metre
BITS = 17  # of a demand


def coarsened(problem: Problem) -> Problem:
    """What is in range in the result is in range in `problem` too."""
    reach = problem.law.range
    decimals = max(DECIMALS, math.ceil(4 - math.log10(min(reach, 1.0)))) if reach else 15
    fractions, exponents = np.frexp(problem.demands)
    return replace(
        problem,
        positions=np.round(problem.positions - problem.depot, decimals),
        demands=np.ldexp(np.round(fractions * 2**BITS), exponents - BITS),
        depot=(0.0, 0.0),
        law=replace(problem.law, range=max(reach - 10.0**-decimals, 0.0)),
    )
