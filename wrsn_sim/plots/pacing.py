"""The times of a film's frames, which lie closer together while something happens."""

import numpy as np

from wrsn_sim.support.arrays import Floats


def paced_times(start: float, end: float, count: int, slow: Floats, share: float) -> Floats:
    """Return `count` times from `start` to `end`.

    `slow` has rows of start and end. Those spans get that extra share of the times.
    """
    slow = slow.clip(start, end)
    edges = np.unique(np.append([start, end], slow))
    begun = np.searchsorted(np.sort(slow[:, 0]), edges[:-1], "right")
    ended = np.searchsorted(np.sort(slow[:, 1]), edges[:-1], "right")
    within = np.diff(edges) * (begun > ended)
    weights = (1 - share) * np.diff(edges) / (end - start)
    weights += share * within / (within.sum() or 1)
    clock = np.append(0.0, np.cumsum(weights))
    return np.asarray(np.interp(np.linspace(0, clock[-1], count), clock, edges))
