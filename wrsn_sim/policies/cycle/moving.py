"""Moving the visits to where the whole cycle costs least.

Each step is the timing's linear program, with gifts and lengths taken as linear in small moves.
"""

from dataclasses import replace

import numpy as np

from wrsn_sim.policies.cycle.field import Floats, Indices, Mask, lengths, relied_on, rows_of
from wrsn_sim.policies.cycle.program import Shifts, by_axis, solve, timed
from wrsn_sim.policies.cycle.schedule import Schedule

GROWTH, CUT, FADING = 1.25, 0.5, 0.93  # of a move's limit: same way, reversed, and always
FIRST_MOVE = 0.3  # of the distance at which the gain has halved, or of a leg
TIGHT = 0.93  # of a battery: a sensor that needs this much is followed
SETTLED = 3e-4  # of the cost: a few steps that change it by less are the last
KEPT_STEPS = 4  # for which a sensor is followed after it was last tight


def moved(start: Schedule, steps: int) -> Schedule:
    """The result is timed, and costs no more than `start`."""
    if not steps:
        return start
    schedule = start
    last = np.zeros((len(start), 2))
    seen = [start.depths > TIGHT]
    first = FIRST_MOVE * min(start.legs.mean(), start.field.law.range / 2)
    limits = np.where(start.is_home[:, None], 0.0, last + first)
    calm = 0
    for _ in range(steps):
        cost = schedule.cost
        schedule, moves = _step(schedule, np.any(seen[-KEPT_STEPS:], axis=0), limits)
        seen.append(schedule.depths > TIGHT)
        limits *= FADING * np.where(moves * last < 0, CUT, np.where(abs(moves) > 0.99, GROWTH, 1))
        last = moves
        calm = (calm + 1) * (abs(schedule.cost / cost - 1) < SETTLED)
        if calm == KEPT_STEPS:
            break
    if not np.diff(schedule.ratios.indptr).all():
        return start
    return min(start, timed(schedule), key=Schedule.rank)


def _step(schedule: Schedule, followed: Mask, limits: Floats) -> tuple[Schedule, Floats]:
    field = schedule.field
    count = len(schedule)
    ratios = schedule.ratios.copy()
    rows = rows_of(ratios)
    visits = ratios.indices.copy()
    offsets = schedule.places[visits] - field.positions[rows]
    metres = lengths(offsets)
    away = _directions(offsets) * limits[visits]

    # Near the edge of the range, a sensor that relies on a visit holds it. Others are let go.
    is_near_edge = metres + lengths(limits)[visits] > field.inner_range
    holds = is_near_edge & relied_on(ratios, schedule.dwells, 1.2)
    ratios.data[is_near_edge & ~holds] = 0.0
    small = 1e-4 * (metres + limits.max())
    slopes = (field.ratios_at(rows, metres + small) - ratios.data) / small * (ratios.data > 0)
    ahead = _directions(np.roll(schedule.places, -1, axis=0) - schedule.places)
    longer = (np.roll(ahead, 1, axis=0) - ahead) * limits
    shifts = Shifts(
        ratios,
        away * (slopes * schedule.dwells[visits])[:, None],
        longer.T.ravel() * field.prices[0] / schedule.period,
        by_axis(away[holds], visits[holds], count),
        np.maximum(field.inner_range - metres[holds], 0.0),
    )
    solved, flat = solve(schedule, followed, shifts)
    moves = flat.reshape(2, -1).T
    places = field.within_reach(schedule.places + moves * limits)
    places = _kept_in_range(schedule, places, visits[holds], field.positions[rows[holds]])
    return replace(solved, places=places), moves


def _kept_in_range(before: Schedule, places: Floats, visits: Indices, sensors: Floats) -> Floats:
    """A move along the edge of a range leaves it by a little."""
    field = before.field
    for _ in range(8):
        offsets = places[visits] - sensors
        excess = np.maximum(lengths(offsets) - field.inner_range, 0.0)
        np.subtract.at(places, visits, 1.2 * excess[:, None] * _directions(offsets))
    places = field.within_reach(places)
    lost = visits[lengths(places[visits] - sensors) > field.inner_range * (1 + 1e-9)]
    places[lost] = before.places[lost]
    return places


def _directions(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(lengths(vectors), 1e-12)[:, None])
