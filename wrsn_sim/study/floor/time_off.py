"""The least number of sensors that are off, on average over time.

Put any prices on the sensors' joules, and let a second of being on be worth 1. The sensors can be
on for no longer than they gain by it at those prices, plus what their income and the chargers' best
positions are worth. As for the floor, a linear program suggests prices, and a search proves them.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.study.floor.budget import Budget
from wrsn_sim.study.floor.plane import MOST_ROUNDS, TOLERANCE, Haul, Plane, best_gains, neediest
from wrsn_sim.support import highs
from wrsn_sim.support.arrays import Floats

LEAST_WAGE = 1e-9  # since the search divides by it


class Crew(NamedTuple):
    """The chargers of one kind. `size` is the mean number of them that can work."""

    size: float
    power: float
    law: ChargingLaw
    haul: Haul


def least_off(points: Floats, budget: Budget, crews: list[Crew]) -> float:
    """The budget is in watts at the antennas, and each sensor's income is under its mean drain."""
    if not len(points):
        return 0.0
    each = (crew.power * best_gains(crew.law, points, crew.haul) for crew in crews)
    best_watts = reduce(np.maximum, each, np.zeros(len(points)))
    unreached = np.flatnonzero(best_watts == 0)
    off = _off_alone(budget.of(unreached))
    reached = np.flatnonzero(best_watts)
    if not len(reached):
        return off
    needs = (budget.mean - budget.income)[reached] / best_watts[reached]
    kept = reached[neediest(points[reached], needs, max(crew.law.range for crew in crews))]
    # With these watts as each sensor's unit, no number in the program is over 1.
    units = np.maximum(best_watts, budget.most)[kept]
    planes = [Plane(points[kept], units / crew.power, crew.law, [crew.haul]) for crew in crews]
    scaled = Budget(*(watts / units for watts in budget.of(kept)))
    return off + _off_when_sharing(scaled, planes, np.array([crew.size for crew in crews]))


def _off_at(prices: Floats, budget: Budget) -> Floats:
    """Return each sensor's least share of time off that those prices prove, with no charger."""
    drains, shares = budget.two_drains()
    return np.asarray(
        (shares * np.minimum(prices * drains, 1.0)).sum(axis=0) - prices * budget.income
    )


def _off_alone(budget: Budget) -> float:
    """With no charger, the best price makes one of the two drains cost just what it is worth."""
    lowest = np.where(budget.least > 0, budget.least, budget.most)
    return float(np.maximum(_off_at(1 / lowest, budget), _off_at(1 / budget.most, budget)).sum())


def _off_when_sharing(budget: Budget, planes: list[Plane], sizes: Floats) -> float:
    stops = [plane.at_sensors() for plane in planes]
    bound = 0.0
    for _ in range(MOST_ROUNDS):
        suggested = _suggest(budget, stops, sizes)
        if suggested is None:
            break
        prices, wages = suggested
        without_chargers = _off_at(prices, budget).sum()
        hoped = without_chargers - sizes @ wages
        if hoped <= bound:
            break
        searches = (plane.search(prices / wage) for plane, wage in zip(planes, wages, strict=True))
        times_the_wage, better = zip(*searches, strict=True)
        bound = max(bound, without_chargers - sizes @ (wages * times_the_wage))
        is_close = hoped - bound <= 3 * TOLERANCE * (sizes @ wages)
        if is_close or not any(new.shape[0] for new in better):
            break
        stops = [sparse.vstack(both, format="csr") for both in zip(stops, better, strict=True)]
    return float(bound)


def _suggest(
    budget: Budget, stops: list[sparse.csr_array], sizes: Floats
) -> tuple[Floats, Floats] | None:
    """Return the best prices if there were only these stops, and the most that each crew earns.

    The other unknowns are what a sensor gains in a second of being on, at each of its two drains.
    """
    drains, shares = budget.two_drains()
    count = len(budget.income)
    costs_of_drains = sparse.vstack([sparse.diags_array(row) for row in drains])
    crew_of_stop: Any = sparse.block_diag([np.ones((one.shape[0], 1)) for one in stops])
    blocks: Any = [
        [-costs_of_drains, None, -sparse.eye_array(2 * count)],  # gain >= 1 - price * drain
        [sparse.vstack(stops), -crew_of_stop, None],  # no stop earns more than its crew's wage
    ]
    found = highs.minimise(
        np.concatenate([budget.income, sizes, shares.ravel()]),
        sparse.block_array(blocks),
        np.append(-np.ones(2 * count), np.zeros(crew_of_stop.shape[0])),
        otherwise="the ceiling is still true, but may be far too high",
    )
    if found is None:
        return None
    return found[:count], np.maximum(found[count : count + len(sizes)], LEAST_WAGE)
