"""The search for the best bundle radius (Section IV-C)."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from wrsn_sim.algorithms.disk import smallest_disk
from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.planners.parts.costs import Prices

Radius = float | Literal["auto"]

# The first radii, as shares of the widest.
SCAN = (0.0, 1 / 64, 1 / 32, 1 / 16, 0.09, 0.125, 0.18, 0.25, 0.35, 0.5, 0.6, 0.7, 0.85, 1.0)
REFINEMENTS = 3
REFINED_RADII = 2


def with_radius(
    problem: Problem, plan_at: Callable[[float], Plan], radius: Radius, time_cost: float
) -> Plan:
    """Return the plan at that radius, or at the best one if it is "auto"."""
    if not len(problem):
        return Plan(())
    if radius != "auto":
        return plan_at(float(radius))
    return plans_by_cost(problem, plan_at, Prices.of(problem, time_cost))[0]


def plans_by_cost(problem: Problem, plan_at: Callable[[float], Plan], prices: Prices) -> list[Plan]:
    """Return the plan of each radius tried, cheapest first.

    Cost has many dips in r. So scan up to the disk that holds every sensor, or to the range, and
    then halve the gaps beside the best few radii.
    """
    _, around_all = smallest_disk(problem.positions)
    widest = min(around_all, problem.law.range)
    plans: dict[float, Plan] = {}
    costs: dict[float, float] = {}
    radii = [share * widest for share in SCAN]
    for _ in range(REFINEMENTS + 1):
        for radius in radii:
            if radius not in plans:
                plans[radius] = plan_at(radius)
                costs[radius] = prices.total(problem, plans[radius])
        radii = _beside_the_best(costs)
    cheapest_first = sorted(plans, key=lambda radius: (costs[radius], radius))
    return [plans[radius] for radius in cheapest_first]


def _beside_the_best(costs: dict[float, float]) -> list[float]:
    """Return the radii halfway from the cheapest few to the next that were tried on each side."""
    tried = sorted(costs)
    best = np.argsort([costs[radius] for radius in tried], kind="stable")[:REFINED_RADII]
    radii = []
    for place in best:
        if place > 0:
            radii.append((tried[place - 1] + tried[place]) / 2)
        if place + 1 < len(tried):
            radii.append((tried[place] + tried[place + 1]) / 2)
    return radii
