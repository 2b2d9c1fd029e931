"""BC-OPT: the tour of BC, with its anchors moved by Algorithm 3."""

from functools import partial
from numbers import Real

from wrsn_sim.algorithms.bundles import NODE_LIMIT, Generator
from wrsn_sim.control.problem import Plan, Problem, path_length
from wrsn_sim.planners.bc import bundle_route
from wrsn_sim.planners.bc_opt.anchors import MaxShift, optimise_anchors
from wrsn_sim.planners.parts.costs import Prices, Slowness
from wrsn_sim.planners.parts.radius import Radius, with_radius
from wrsn_sim.planners.parts.route import Route
from wrsn_sim.support.errors import InputError


def plan_bc_opt(
    problem: Problem,
    radius: Radius = 40.0,
    bundles: Generator = "greedy",
    node_limit: int = NODE_LIMIT,
    time_cost: float = 0.0,
    max_shift: MaxShift = None,
) -> Plan:
    """Bundle charging, with each stop moved towards its shortcut while that saves energy.

    `max_shift` is how far a stop may move from its bundle's centre. It is metres, or `"bundle"` for
    the radius of the bundle's own smallest disk, or `None` for no limit.
    """
    _check_max_shift(max_shift)
    prices = Prices.of(problem, time_cost)
    table = Slowness.of(problem)
    plan_at = partial(
        plan_at_radius,
        problem,
        prices,
        table,
        bundles=bundles,
        node_limit=node_limit,
        max_shift=max_shift,
    )
    return with_radius(problem, plan_at, radius, time_cost)


def _check_max_shift(given: object) -> None:
    """A call from Python has not been through the scenario's checks."""
    if given is None:
        return
    is_metres = isinstance(given, Real) and not isinstance(given, bool) and float(given) >= 0
    is_word = isinstance(given, str) and given == "bundle"
    if not (is_metres or is_word):
        raise InputError(
            f"max_shift: {given!r:.40} will not do. Give None, 'bundle', or metres as a number, "
            "0 or more."
        )


def plan_at_radius(
    problem: Problem,
    prices: Prices,
    table: Slowness,
    radius: float,
    bundles: Generator = "greedy",
    node_limit: int = NODE_LIMIT,
    max_shift: MaxShift = None,
) -> Plan:
    centred = bundle_route(problem, radius, bundles, node_limit)
    path = optimise_anchors(problem, centred, prices, table, max_shift)
    moved = Route(centred.rows, centred.starts, path)
    # The search reads the law from a table, so the law itself has the last word.
    centred_dwells = centred.dwells(problem)
    moved_dwells = moved.dwells(problem)
    if _cost(moved, moved_dwells, prices) < _cost(centred, centred_dwells, prices):
        return moved.plan(problem, radius, moved_dwells)
    return centred.plan(problem, radius, centred_dwells)


def _cost(route: Route, dwells: list[float], prices: Prices) -> float:
    return prices.cost(path_length(route.path.tolist()), sum(dwells))
