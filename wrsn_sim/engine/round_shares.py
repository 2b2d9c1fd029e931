"""Sharing one round among several chargers."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wrsn_sim.support.arrays import Point

BISECTIONS = 40


def share_round(
    places: Sequence[Point],
    seconds: Sequence[float],
    waits: Sequence[float],
    depot: Point,
    speed: float,
) -> list[slice]:
    """Cut a tour into stretches, at most one for each charger, so that the last ends soonest.

    `seconds` is what the stop at each place takes. `waits` is how long it is until each charger is
    free: 0 for the first, and rising.
    """
    if len(waits) == 1 or len(places) < 2:
        return [slice(len(places))] if places else []
    points = np.array(places)
    home = np.hypot(*(points - depot).T) / speed
    legs = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T) / speed
    done = np.cumsum(legs + seconds)
    # The stops from i to j take back[j] - start[i]; back rises by the triangle inequality.
    start = done - seconds - home
    back = np.maximum.accumulate(done + home)

    def cuts(longest: float) -> list[int]:
        """Return where the stretches begin, if each charger may take so long."""
        firsts = [0]
        for wait in waits:
            end = int(np.searchsorted(back, start[firsts[-1]] + longest - wait, side="right"))
            if wait and end <= firsts[-1]:
                break
            firsts.append(max(end, firsts[-1] + 1))
            if firsts[-1] == len(places):
                break
        return firsts

    too_short = 0.0
    enough = 2 * float(back[-1] - start[0])
    for _ in range(BISECTIONS):
        middle = (too_short + enough) / 2
        if cuts(middle)[-1] == len(places):
            enough = middle
        else:
            too_short = middle
    # The slack keeps rounding from deciding between cuts that are equally good.
    return [slice(first, end) for first, end in pairwise(cuts(enough * (1 + 1e-9)))]
