"""Sharing one round among several chargers."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wrsn_sim.arrays import Point
from wrsn_sim.planning.problem import Stop

BISECTIONS = 40


def share_round(
    stops: Sequence[Stop], chargers: int, depot: Point, speed: float
) -> list[Sequence[Stop]]:
    """Cut the tour into at most `chargers` stretches, so that the longest takes least time."""
    if chargers == 1 or len(stops) < 2:
        return [stops] if stops else []
    points, dwells = np.array([stop.position for stop in stops]), [stop.dwell for stop in stops]
    home = np.hypot(*(points - depot).T) / speed
    legs = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T) / speed
    done = np.cumsum(legs + dwells)
    # The stops from i to j take back[j] - start[i]; back rises by the triangle inequality.
    start, back = done - dwells - home, np.maximum.accumulate(done + home)

    def cuts(longest: float) -> list[int]:
        places = [0]
        while places[-1] < len(stops) and len(places) <= chargers:
            end = int(np.searchsorted(back, start[places[-1]] + longest, side="right"))
            places.append(max(end, places[-1] + 1))
        return places

    low, high = 0.0, 2 * float(back[-1] - start[0])
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if cuts(middle)[-1] == len(stops) else (middle, high)
    return [stops[first:end] for first, end in pairwise(cuts(high))]
