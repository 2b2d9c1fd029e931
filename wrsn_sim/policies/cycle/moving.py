"""Moving the visits to where the whole cycle costs least.

Each step is the timing's linear program, with gifts and lengths taken as linear in small moves.
"""

from dataclasses import replace

import numpy as np

from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask, lengths, rows_of
from wrsn_sim.policies.cycle.program import Rule, Shifts, by_axis, solve, timed
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.workload import relied_on

GROWTH = 1.25  # of a move's limit, after a move that went all the way to it
CUT = 0.5  # of that limit, after a move that turned back
FADING = 0.93  # of every limit, at every step
FIRST_MOVE = 0.3  # of half the range, or of a mean leg if that is less
TIGHT = 0.93  # of a battery: a sensor that needs this much is followed
SETTLED = 3e-4  # of the cost: a few steps that change it by less are the last
KEPT_STEPS = 4  # for which a sensor is followed after it was last tight


def moved(start: Schedule, steps: int) -> Schedule:
    """Return the schedule after so many steps. It is timed, and costs no more than `start`."""
    if not steps:
        return start
    schedule = start
    last_moves = np.zeros((len(start), 2))
    were_tight = [start.depths > TIGHT]
    first_limit = FIRST_MOVE * min(start.legs.mean(), start.workload.law.range / 2)
    limits = np.full((len(start), 2), first_limit)  # metres, along x and y
    limits[start.is_home] = 0.0
    calm_steps = 0
    for _ in range(steps):
        cost = schedule.cost
        followed = np.any(were_tight[-KEPT_STEPS:], axis=0)
        schedule, moves = _step(schedule, followed, limits)
        were_tight.append(schedule.depths > TIGHT)
        factors = np.where(abs(moves) > 0.99, GROWTH, 1.0)
        factors[moves * last_moves < 0] = CUT
        limits *= FADING * factors
        last_moves = moves
        is_calm = abs(schedule.cost / cost - 1) < SETTLED
        calm_steps = calm_steps + 1 if is_calm else 0
        if calm_steps == KEPT_STEPS:
            break
    if not np.diff(schedule.ratios.indptr).all():  # a sensor is left with no visit in range
        return start
    return min(start, timed(schedule), key=Schedule.rank)


def _step(schedule: Schedule, followed: Mask, limits: Floats) -> tuple[Schedule, Floats]:
    """Return the schedule after one move of each visit, and the moves as shares of `limits`."""
    workload = schedule.workload
    count = len(schedule)
    ratios = schedule.ratios.copy()
    rows = rows_of(ratios)
    visits = ratios.indices.copy()
    offsets = schedule.places[visits] - workload.positions[rows]
    metres = lengths(offsets)
    away = _directions(offsets) * limits[visits]

    # Near the edge of the range, a sensor that relies on a visit holds it. Others are let go.
    is_near_edge = metres + lengths(limits)[visits] > workload.inner_range
    holds = is_near_edge & relied_on(ratios, schedule.dwells, 1.2)
    ratios.data[is_near_edge & ~holds] = 0.0

    # How the ratios and the length of the tour change with a small move.
    small = 1e-4 * (metres + limits.max())
    slopes = (workload.ratios_at(rows, metres + small) - ratios.data) / small * (ratios.data > 0)
    ahead = _directions(np.roll(schedule.places, -1, axis=0) - schedule.places)
    longer = (np.roll(ahead, 1, axis=0) - ahead) * limits
    shifts = Shifts(
        ratios,
        slopes=away * (slopes * schedule.dwells[visits])[:, None],
        costs=longer.T.ravel() * workload.prices.metre / schedule.period,
        in_range=Rule(
            shifts=by_axis(away[holds], visits[holds], count),
            at_most=np.maximum(workload.inner_range - metres[holds], 0.0),
        ),
    )
    solved, flat = solve(schedule, followed, shifts)
    moves = flat.reshape(2, -1).T
    places = workload.within_reach(schedule.places + moves * limits)
    places = _kept_in_range(schedule, places, visits[holds], workload.positions[rows[holds]])
    return replace(solved, places=places), moves


def _kept_in_range(before: Schedule, places: Floats, visits: Indices, sensors: Floats) -> Floats:
    """Pull each visit back towards its sensor, since a move along a range's edge leaves it."""
    workload = before.workload
    for _ in range(8):
        offsets = places[visits] - sensors
        excess = np.maximum(lengths(offsets) - workload.inner_range, 0.0)
        np.subtract.at(places, visits, 1.2 * excess[:, None] * _directions(offsets))
    places = workload.within_reach(places)
    lost = visits[lengths(places[visits] - sensors) > workload.inner_range * (1 + 1e-9)]
    places[lost] = before.places[lost]
    return places


def _directions(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(lengths(vectors), 1e-12)[:, None])
