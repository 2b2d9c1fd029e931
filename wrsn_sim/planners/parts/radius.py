"""The search for the best bundle radius (Section IV-C)."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from wrsn_sim.algorithms.disk import smallest_disk
from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.planners.parts.costs import Prices

Radius = float | Literal["auto"]

SCAN = (0.0, 1 / 64, 1 / 32, 1 / 16, 0.09, 0.125, 0.18, 0.25, 0.35, 0.5, 0.6, 0.7, 0.85, 1.0)
REFINEMENTS = 3
REFINED_RADII = 2


def with_radius(
    problem: Problem, plan_at: Callable[[float], Plan], radius: Radius, time_cost: float
) -> Plan:
    if not len(problem):
        return Plan(())
    if radius != "auto":
        return plan_at(float(radius))
    return plans_by_cost(problem, plan_at, Prices.of(problem, time_cost))[0]


def plans_by_cost(problem: Problem, plan_at: Callable[[float], Plan], prices: Prices) -> list[Plan]:
    """The plan of each radius tried, cheapest first.

    Cost has many dips in r. So scan up to the disk that holds every sensor, or to the range, and
    then halve the gaps beside the best few radii.
    """
    widest = min(smallest_disk(problem.positions)[1], problem.law.range)
    plans: dict[float, Plan] = {}
    costs: dict[float, float] = {}
    radii = [share * widest for share in SCAN]
    for _ in range(REFINEMENTS + 1):
        for radius in radii:
            if radius not in plans:
                plans[radius] = plan_at(radius)
                costs[radius] = prices.total(problem, plans[radius])
        tried = sorted(plans)
        best = np.argsort([costs[radius] for radius in tried], kind="stable")[:REFINED_RADII]
        gaps = [
            tried[max(place + side, 0) : place + side + 2] for place in best for side in (-1, 0)
        ]
        radii = [math.fsum(gap) / len(gap) for gap in gaps]
    return [plans[radius] for radius in sorted(plans, key=lambda radius: (costs[radius], radius))]
