"""L-BFGS with a backtracking line search, for compiled code.

It is compiled with its objective, since a call from scipy's would cost more than an evaluation.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.jit import inlined

Data = TypeVar("Data")

MEMORY = 8  # steps, from which the curvature is estimated
ENOUGH = 1e-4  # of the fall that the slope promises, for a step to be taken
SHRINK = 0.3  # of a step that is not taken
SHORTEST = 1e-6  # of a full step
STALLS = 3  # steps in a row that gain next to nothing, after which it ends

# The rows of `Workspace.vectors`. The caller sets the first two.
POINT = 0
SCALE = 1  # a guess at the inverse curvature along each unknown
GRADIENT = 2
DIRECTION = 3
TRIAL = 4
TRIAL_GRADIENT = 5
MOVES = 6  # MEMORY rows, with the last steps
CHANGES = MOVES + MEMORY  # MEMORY rows, with the change of the gradient in each of those


class Workspace(NamedTuple):
    """The arrays of one search, since compiled code makes none."""

    vectors: Floats  # a column for each unknown
    inverse_curves: Floats  # for each remembered step, 1 / (move · change)
    weights: Floats  # of each remembered step in the next direction

    @classmethod
    def of(cls, unknowns: int) -> "Workspace":
        return cls(np.zeros((CHANGES + MEMORY, unknowns)), np.empty(MEMORY), np.empty(MEMORY))


@inlined
def lbfgs(
    objective: Callable[[Data, Floats, Floats], float],
    data: Data,
    space: Workspace,
    most_evaluations: int,
    tolerance: float,
) -> int:
    """Move the row POINT towards a minimum, and return the number of evaluations.

    `objective(data, point, gradient)` is `inlined`. It returns the value and writes the gradient.
    Its last call is always at the final point.
    """
    point = space.vectors[POINT]
    scale = space.vectors[SCALE]
    gradient = space.vectors[GRADIENT]
    direction = space.vectors[DIRECTION]
    trial = space.vectors[TRIAL]
    trial_gradient = space.vectors[TRIAL_GRADIENT]
    moves = space.vectors[MOVES:CHANGES]
    changes = space.vectors[CHANGES:]
    inverse_curves = space.inverse_curves
    weights = space.weights
    size = len(point)
    stored = 0
    evaluations = 0
    stalls = 0
    value = math.inf
    length = 0.0
    slope = 0.0
    stretch = 1.0  # of `scale`, by the curvature of the last step
    while True:
        # Shorten the step until the value falls enough. A step of 0 returns to the best point.
        for unknown in range(size):
            trial[unknown] = point[unknown] + length * direction[unknown]
        tried = objective(data, trial, trial_gradient)
        evaluations += 1
        if not length and evaluations > 1:
            return evaluations
        if not tried <= value + ENOUGH * length * slope:
            length = SHRINK * length if length > SHORTEST else 0.0
            continue

        # Remember the step, if the objective curves upwards along it.
        curve = 0.0
        norm = 0.0
        for unknown in range(size):
            change = trial_gradient[unknown] - gradient[unknown]
            curve += length * direction[unknown] * change
            norm += change * change * scale[unknown]
        if curve > 0:
            slot = stored % MEMORY
            for unknown in range(size):
                moves[slot, unknown] = length * direction[unknown]
                changes[slot, unknown] = trial_gradient[unknown] - gradient[unknown]
            inverse_curves[slot] = 1 / curve
            stretch = curve / norm
            stored += 1

        # Take the step.
        stalls = stalls + 1 if value - tried <= tolerance * abs(tried) else 0
        value = tried
        for unknown in range(size):
            point[unknown] = trial[unknown]
            gradient[unknown] = trial_gradient[unknown]
            direction[unknown] = -gradient[unknown]
        if stalls == STALLS or evaluations >= most_evaluations:
            return evaluations

        # Bend the direction by the remembered steps: the two-loop recursion.
        for age in range(min(stored, MEMORY)):
            slot = (stored - 1 - age) % MEMORY
            weights[slot] = inverse_curves[slot] * _dot(moves[slot], direction)
            _add(direction, -weights[slot], changes[slot])
        for unknown in range(size):
            direction[unknown] *= stretch * scale[unknown]
        for age in range(min(stored, MEMORY) - 1, -1, -1):
            slot = (stored - 1 - age) % MEMORY
            correction = inverse_curves[slot] * _dot(changes[slot], direction)
            _add(direction, weights[slot] - correction, moves[slot])
        length = 1.0
        slope = _dot(gradient, direction)


@inlined
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for place in range(len(a)):
        total += a[place] * b[place]
    return total


@inlined
def _add(target: Floats, factor: float, source: Floats) -> None:
    for place in range(len(target)):
        target[place] += factor * source[place]
