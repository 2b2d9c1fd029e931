"""The `joint` planner: Eq. 3 as a whole, with no bundles and no radius.

See docs/background/joint.md for the method.

`search` starts from BC-OPT's plans and a `close_enough` tour, and changes them by random `moves`.
After each move, `draft` descends to a local optimum: `lagrangian` moves all stops and dwells, and
`feasible` mends what that leaves short.
"""

import math

from wrsn_sim.control.problem import Plan, Problem
from wrsn_sim.control.shared_dwell import require_broadcast
from wrsn_sim.planners.joint.search import Search
from wrsn_sim.planners.parts.costs import Prices
from wrsn_sim.support.errors import PlannerError

BISECTIONS = 7


def plan_joint(
    problem: Problem,
    effort: float = 1.0,
    time_cost: float = 0.0,
    max_round_time: float | None = None,
) -> Plan:
    """Optimise the positions of the stops, their order and their dwells together."""
    require_broadcast(problem, "joint")
    if not len(problem):
        return Plan(())
    prices = Prices.of(problem, time_cost)
    plan = Search(problem, prices, effort).run()
    if max_round_time is None or problem.duration(plan) <= max_round_time:
        return plan
    return _within(problem, prices, effort, plan, max_round_time)


def _within(problem: Problem, prices: Prices, effort: float, slow: Plan, limit: float) -> Plan:
    """Raise the price of time, by bisection, just enough for the round to fit."""
    quick = Search(problem, Prices(metre=1 / problem.speed, second=1.0), effort).run()
    if problem.duration(quick) > limit:
        raise PlannerError(
            f"planner.max_round_time of {limit:,.6g} s cannot be met: the quickest plan found for "
            f"these {len(problem)} requests takes {problem.duration(quick):,.6g} s. Raise it, "
            "lower trigger.count, or give the charger more speed or power."
        )
    # The search is centred on the price at which the two extremes cost the same.
    extra = prices.total(problem, quick) - prices.total(problem, slow)
    even = max(extra, 0.0) / (problem.duration(slow) - problem.duration(quick))
    if not even:
        return quick
    fitting = [quick]
    low = even / 100
    high = even * 100
    for _ in range(BISECTIONS):
        watts = math.sqrt(low * high)
        dearer = Prices(prices.metre + watts / problem.speed, prices.second + watts)
        plan = Search(problem, dearer, effort / 2).run()
        if problem.duration(plan) <= limit:
            fitting.append(plan)
            high = watts
        else:
            low = watts
    return min(fitting, key=lambda plan: prices.total(problem, plan))
