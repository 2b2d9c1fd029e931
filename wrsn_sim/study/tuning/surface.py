"""Guessing better settings from smooth surfaces through the trials so far.

The best setting mostly lies just where the requirement is about to be missed. Optuna's sampler
finds that region, but it only ranks trials, so it is slow to follow the line.
"""

import numpy as np
from numpy.random import Generator
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from wrsn_sim.study.tuning.goal import Score
from wrsn_sim.support.arrays import Floats

CANDIDATES = 500
STEPS = (0.03, 0.1, 0.3)  # of a range: how far candidates lie from the best trial
LEAST_GAP = 0.005  # from any place that was tried, or there is little to learn
SMOOTHING = 1e-6  # which lets two trials have one place


def promising(places: Floats, scores: list[Score], pending: Floats, random: Generator) -> Floats:
    """Places near the best trial, the most promising first. Too few trials give none.

    `places` has a row for each score, and a column for each range. `pending` are being tried now.
    """
    count, ranges = places.shape
    failed = np.array([bool(score.error) for score in scores])
    if not ranges or count - failed.sum() < ranges + 2:
        return places[:0]
    costs = np.array([score.cost for score in scores])
    costs[failed] = costs[~failed].max()
    misses = np.array([score.miss for score in scores])
    typical = _typical_size(misses[~failed])
    misses[failed] = max(typical, misses[~failed].max())
    misses[misses == 0] = -typical  # such a trial passed, but it is not known by how much
    heights = np.column_stack([_tamed(costs - np.median(costs)), _tamed(misses)])
    try:
        surfaces = RBFInterpolator(places, heights, smoothing=SMOOTHING)
    except np.linalg.LinAlgError:  # the places lie on one line
        return places[:0]
    best = min(range(count), key=lambda row: scores[row].rank)
    steps = random.normal(size=(CANDIDATES, ranges)) * random.choice(STEPS, (CANDIDATES, 1))
    candidates: Floats = np.clip(places[best] + steps, 0, 1)
    candidates = candidates[cdist(candidates, np.vstack([places, pending])).min(1) > LEAST_GAP]
    cost, miss = surfaces(candidates).T
    return np.take(candidates, np.lexsort((cost, np.maximum(miss, 0))), axis=0)


def _tamed(values: Floats) -> Floats:
    """The same order and signs, but a few huge values no longer bend the whole surface."""
    return np.arcsinh(values / _typical_size(values))


def _typical_size(values: Floats) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0
