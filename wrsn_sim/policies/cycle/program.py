"""The cheapest period, dwells and waits for given visits, by linear programming.

Divided by the period, all is linear in the shares of time and in the number of cycles a second.
Every sensor must receive its drain over a cycle. Those whose batteries turn out to matter are also
followed from visit to visit.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from wrsn_sim.policies.cycle.field import Floats, Indices, Mask, rows_of
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.solver import WIDEST, capped, minimise

LONGEST = 8.0  # times the period that it starts from, and at most times the longest life
LATENESS = 1e3  # the price of time that the charger does not have, in times its dearest work
DEAREST = 1e7  # in times the cost: the most that this price can be
PAUSING = 1e-4  # of the cost, for pausing all the time: a tie goes to the visit that does not
TOLERANCE = 0.003  # of the cost
FEW = 600  # pairs of a sensor and a visit, that are followed at first


class Shifts(NamedTuple):
    """Further variables, which move the visits: a column for each x, and then for each y."""

    ratios: Any  # in place of the schedule's
    slopes: Floats  # what they add to the gift of each entry of those, by x and y
    costs: Floats
    rows: Any
    limits: Floats  # of those rows


def timed(guess: Schedule) -> Schedule:
    found = guess
    followed = np.zeros(len(guess.field), bool)
    entries = np.diff(guess.ratios.indptr)
    while True:
        # The worst go first, since they often decide for the rest.
        worst = np.argsort(np.where(followed, 0.0, -found.depths), kind="stable")
        batch = max(FEW, entries[followed].sum() / 2)
        followed[worst[entries[worst].cumsum() - entries[worst] < batch]] = True
        found, _ = solve(guess, followed)
        if np.isinf(found.shortfall) or (found.depths <= 1 + _tolerance(found))[~followed].all():
            return found


def _tolerance(schedule: Schedule) -> float:
    """A charger makes up for a need that is over a battery by waiting less, and so driving more."""
    idle = max(1 - schedule.work.sum(), 0.0)
    return float(min(TOLERANCE * schedule.cost / (schedule.driving_cost or 1e-300), idle / 8))


def solve(guess: Schedule, followed: Mask, shifts: Shifts | None = None) -> tuple[Schedule, Floats]:
    """The best schedule for the batteries of those sensors, and the `shifts`, from -1 to 1."""
    field = guess.field
    count = len(guess)
    ratios = capped(shifts.ratios if shifts else guess.ratios)
    unit = guess.dwells.sum() / count  # of dwells, which may be tiny
    visits = ratios.indices
    sensors = rows_of(ratios)
    gifts = sparse.diags_array(unit * ratios.data) @ _picks(visits, count)
    by_sensor = _picks(sensors, len(field)).T.tocsr()[np.flatnonzero(~followed)]

    # For each visit to a followed sensor, a variable says when that sensor would have been full,
    # had it come to its level on arrival with no charge since.
    own = np.flatnonzero(followed[sensors])
    is_last = np.diff(sensors[own], append=-1) != 0
    following = np.arange(1, len(own) + 1)
    following[is_last] = np.flatnonzero(np.roll(is_last, 1))
    full = _picks(np.arange(len(own)), len(own))
    next_full = _picks(following, len(own))
    lives = np.minimum(field.lives[sensors[own], None] / guess.period, WIDEST)

    each = _picks(np.arange(count), count)
    order = np.arange(count)
    starts = _picks(2 * order, 2 * count)
    ends = _picks(2 * order + 1, 2 * count)
    by_dwell, fixed, trips, spare = _refills(guess)
    fixed = fixed + guess.legs / field.charger.speed / guess.period
    pauses = np.minimum(guess.shortest_lives / guess.period, WIDEST)
    pauses *= guess.may_pause * ~guess.is_home
    # The columns are dwells, times, lacking time, cycles in the guessed period, and times of full.
    rules: list[tuple[list[Any], Any]] = [
        ([-by_sensor @ gifts, None, None, None, None], np.full(by_sensor.shape[0], -1)),
        ([-gifts[own], None, None, None, next_full - full], -1.0 * is_last),
        ([None, -ends[visits[own]], None, None, next_full], -1.0 * is_last),  # overflow
        ([None, starts[visits[own]], None, -lives, -full], np.zeros(len(own))),  # never empty
        (
            [unit * by_dwell, ends - starts[np.roll(order, -1)], -each, fixed[:, None], None],
            order == count - 1,
        ),
        ([unit * each, starts - ends, None, None, None], np.zeros(count)),
        ([-unit * each, ends - starts, None, -pauses[:, None], None], np.zeros(count)),
        ([unit * trips, None, None, -spare[:, None], None], np.zeros(len(spare))),
    ]
    metre, second = field.prices
    lateness = min(LATENESS * max(second, metre * field.charger.speed), DEAREST * guess.cost)
    columns = [  # their costs, and their least values
        (np.full(count, unit * second), 0.0),
        (PAUSING * guess.cost * np.tile([-1, 1], count), -np.inf),
        (np.full(count, lateness), 0.0),
        (np.array([guess.driving_cost]), max(guess.period / field.lives.max(), 1) / LONGEST),
        (np.zeros(len(own)), -np.inf),
    ]
    bounds = np.vstack([np.tile([least, np.inf], (len(one), 1)) for one, least in columns])
    bounds[count] = 0.0  # the cycle starts at home
    costs = [one for one, _ in columns]
    if shifts:
        is_exact = ratios.data == shifts.ratios.data  # a small move changes no gift that is capped
        slopes = by_axis(shifts.slopes * is_exact[:, None], visits, count)
        more = [-by_sensor @ slopes, -slopes[own], *[None] * (len(rules) - 2)]
        rules = [([*row, one], most) for (row, most), one in zip(rules, more, strict=True)]
        rules.append(([*[None] * len(columns), shifts.rows], shifts.limits))
        costs.append(shifts.costs)
        bounds = np.vstack([bounds, np.tile([-1, 1], (2 * count, 1))])
    rows, limits = zip(*rules, strict=True)
    matrix: Any = sparse.block_array(rows, format="csr")
    found = minimise(np.concatenate(costs) / guess.cost, matrix, np.concatenate(limits), bounds)
    if not found:
        return replace(guess, shortfall=np.inf), np.zeros(2 * count)
    dwells, times, lacking, cycles, _, moves = np.split(
        found.values, np.cumsum([len(one) for one, _ in columns])
    )
    solved = replace(
        guess,
        dwells=np.where(guess.is_home, 0.0, unit * np.maximum(dwells, 0.0)),
        times=times.reshape(-1, 2),
        period=guess.period / cycles[0],
        shortfall=lacking.sum() if lacking.sum() > 1e-7 else 0.0,
    )
    return solved, moves


def by_axis(values: Floats, visits: Indices, count: int) -> Any:
    """Rows with two entries each, in the columns of a visit's shifts."""
    columns = (visits[:, None] + (0, count)).ravel()
    starts = 2 * np.arange(len(visits) + 1)
    return sparse.csr_array((values.ravel(), columns, starts), (len(visits), 2 * count))


def _picks(columns: Indices, count: int) -> Any:
    entries = np.ones(len(columns)), columns, np.arange(len(columns) + 1)
    return sparse.csr_array(entries, (len(columns), count))


def _refills(guess: Schedule) -> tuple[Any, Floats, Any, Floats]:
    """Each visit's time to refill, by the dwells and fixed; each trip's dwells, and their limit.

    The last two are in batteries. With no limit to the battery, all are 0 or empty.
    """
    charger = guess.field.charger
    count = len(guess)
    homes = np.flatnonzero(guess.is_home)
    if not guess.has_refills or charger.capacity == np.inf:
        none = sparse.csr_array((count, count))
        return none, np.zeros(count), none[:0], np.zeros(0)
    trips = _picks(guess.is_home.cumsum() - 1, len(homes)).T.tocsr()
    driving = charger.move_cost * (trips @ guess.legs)
    ends = _picks(np.roll(homes, -1), count).T
    by_dwell = ends @ trips * (charger.draw / charger.refill_power)
    fixed = ends @ charger.refill_seconds(driving) / guess.period
    batteries = charger.draw * guess.period / charger.capacity
    return by_dwell, fixed, trips * batteries, (1 - 1e-6) - driving / charger.capacity
