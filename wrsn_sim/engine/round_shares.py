"""Sharing one round among several chargers."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wrsn_sim.control.problem import Stop
from wrsn_sim.support.arrays import Point

BISECTIONS = 40


def share_round(
    stops: Sequence[Stop],
    seconds: Sequence[float],
    waits: Sequence[float],
    depot: Point,
    speed: float,
) -> list[Sequence[Stop]]:
    """Cut the tour into stretches, at most one a charger, so that the last ends soonest.

    `seconds` is what each stop takes. `waits` is how long it is until each charger is free: 0 for
    the first, and rising.
    """
    if len(waits) == 1 or len(stops) < 2:
        return [stops] if stops else []
    points = np.array([stop.position for stop in stops])
    home = np.hypot(*(points - depot).T) / speed
    legs = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T) / speed
    done = np.cumsum(legs + seconds)
    # The stops from i to j take back[j] - start[i]; back rises by the triangle inequality.
    start, back = done - seconds - home, np.maximum.accumulate(done + home)

    def cuts(longest: float) -> list[int]:
        places = [0]
        for wait in waits:
            end = int(np.searchsorted(back, start[places[-1]] + longest - wait, side="right"))
            if wait and end <= places[-1]:
                break
            places.append(max(end, places[-1] + 1))
            if places[-1] == len(stops):
                break
        return places

    low, high = 0.0, 2 * float(back[-1] - start[0])
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if cuts(middle)[-1] == len(stops) else (middle, high)
    # The slack keeps rounding from deciding between cuts that are equally good.
    return [stops[first:end] for first, end in pairwise(cuts(high * (1 + 1e-9)))]
