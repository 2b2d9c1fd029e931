"""Single charging: a tour through every sensor."""

import numpy as np

from wrsn_sim.planning.problem import Plan, Problem
from wrsn_sim.planning.rounds.route import Route
from wrsn_sim.planning.tour import visiting_order


def plan_sc(problem: Problem) -> Plan:
    """Single charging: stop at every sensor, along a short tour."""
    order = visiting_order(problem.depot, problem.positions, problem.seed)
    return Route.through_centres(problem, np.argsort(order)).plan(problem, None)
