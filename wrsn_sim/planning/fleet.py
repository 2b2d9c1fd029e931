"""Sharing one round among several chargers."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from wrsn_sim.arrays import Floats, Indices, Point
from wrsn_sim.planning.problem import Problem, Stop

BISECTIONS = 40
ROUNDING = 1e-9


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


def relisted(problem: Problem, shares: list[Sequence[Stop]]) -> list[Sequence[Stop]]:
    """With each sensor that counts on several stops listed by the last of them to end.

    Stretches are driven side by side, so that is no longer the stop that the plan named.
    """
    stops = [stop for share in shares for stop in share]
    waiting = pooling_members(problem, stops)
    ends = np.concatenate([_end_times(problem, share) for share in shares])
    missing, moved = problem.demands[waiting] * (1 - ROUNDING), dict[int, int]()
    for place in np.argsort(ends, kind="stable").tolist():
        missing -= stops[place].dwell * problem.received_power(stops[place].position, waiting)
        moved |= dict.fromkeys(waiting[missing <= 0].tolist(), place)
        waiting, missing = waiting[missing > 0], missing[missing > 0]
    members = [[row for row in stop.members if row not in moved] for stop in stops]
    for row, place in moved.items():
        members[place].append(row)
    listed = iter(members)
    return [[stop._replace(members=next(listed)) for stop in share] for share in shares]


def pooling_members(problem: Problem, stops: Sequence[Stop]) -> Indices:
    """The sensors that get less than their demand from the stop that lists them."""
    rows = np.array([row for stop in stops for row in stop.members], np.int64)
    own = np.array([(*stop.position, stop.dwell) for stop in stops for _ in stop.members])
    x, y, dwells = own.reshape(-1, 3).T
    gains = problem.law(np.hypot(problem.positions[rows, 0] - x, problem.positions[rows, 1] - y))
    return np.unique(rows[dwells * problem.power * gains < problem.demands[rows] * (1 - ROUNDING)])


def _end_times(problem: Problem, share: Sequence[Stop]) -> Floats:
    path = np.array([problem.depot, *(stop.position for stop in share)])
    driving = np.hypot(*np.diff(path, axis=0).T) / problem.speed
    return np.cumsum(driving + [stop.dwell for stop in share])
