"""Single charging: a tour through every sensor."""

import numpy as np

from wrsn_sim.algorithms.tour import visiting_order
from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.planners.parts.route import Route


def plan_sc(problem: Problem) -> Plan:
    """Single charging: stop at every sensor, along a short tour."""
    order = visiting_order(problem.depot, problem.positions, problem.seed)
    return Route.through_centres(problem, np.argsort(order)).plan(problem, None)
