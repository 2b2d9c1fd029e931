"""The times of a film's frames, which lie closer together while something happens."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats


class SlowMotion(NamedTuple):
    """Spans of time that get an extra share of the frames."""

    spans: Floats  # rows of start and end
    share: float


def paced_times(start: float, end: float, count: int, slow: Sequence[SlowMotion]) -> Floats:
    """Return `count` times from `start` to `end`."""
    slow = [SlowMotion(spans.clip(start, end), share) for spans, share in slow]
    edges = np.unique(np.concatenate([[start, end], *(part.spans.ravel() for part in slow)]))
    even_share = 1 - sum(part.share for part in slow)
    weights = even_share * np.diff(edges) / (end - start)
    for spans, share in slow:
        begun = np.searchsorted(np.sort(spans[:, 0]), edges[:-1], "right")
        ended = np.searchsorted(np.sort(spans[:, 1]), edges[:-1], "right")
        within = np.diff(edges) * (begun > ended)
        weights += share * within / (within.sum() or 1)
    clock = np.append(0.0, np.cumsum(weights))
    return np.asarray(np.interp(np.linspace(0, clock[-1], count), clock, edges))
