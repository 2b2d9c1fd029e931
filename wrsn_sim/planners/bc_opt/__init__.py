"""BC-OPT: the tour of BC, with its anchors moved by Algorithm 3."""

from functools import partial

from wrsn_sim.planners.bc import bundle_route
from wrsn_sim.planners.bc_opt.anchors import optimise_anchors
from wrsn_sim.planning.bundles import NODE_LIMIT, Generator
from wrsn_sim.planning.problem import Plan, Problem, path_length
from wrsn_sim.planning.rounds.costs import Prices, Slowness
from wrsn_sim.planning.rounds.radius import Radius, with_radius
from wrsn_sim.planning.rounds.route import Route


def plan_bc_opt(
    problem: Problem,
    radius: Radius = 40.0,
    bundles: Generator = "greedy",
    node_limit: int = NODE_LIMIT,
    time_cost: float = 0.0,
) -> Plan:
    """Bundle charging, with each stop moved towards its shortcut while that saves energy."""
    prices, table = Prices.of(problem, time_cost), Slowness.of(problem)
    plan_at = partial(
        plan_at_radius, problem, prices, table, bundles=bundles, node_limit=node_limit
    )
    return with_radius(problem, plan_at, radius, time_cost)


def plan_at_radius(
    problem: Problem,
    prices: Prices,
    table: Slowness,
    radius: float,
    bundles: Generator = "greedy",
    node_limit: int = NODE_LIMIT,
) -> Plan:
    centred = bundle_route(problem, radius, bundles, node_limit)
    moved = Route(centred.rows, centred.starts, optimise_anchors(problem, centred, prices, table))
    # The search reads the law from a table, so the law itself has the last word.
    route, dwells = min(
        ((route, route.dwells(problem)) for route in (centred, moved)),
        key=lambda pair: prices.cost(path_length(pair[0].path.tolist()), sum(pair[1])),
    )
    return route.plan(problem, radius, dwells)
