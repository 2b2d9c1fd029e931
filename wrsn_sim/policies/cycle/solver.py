"""Every linear program of `cycle` is solved here, with a limit to its numbers and to its work.

A policy has only the public interface, so this calls SciPy itself.
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats

WIDEST = 1e5  # the greatest ratio between numbers of one kind; the solver's tolerance is 1e-7
STEPS = 10  # of the solver, for each row and column; a sound program takes under one
# A method, and whether to presolve. Where one way fails, another often does not.
WAYS: Any = (("highs", True), ("highs", False), ("highs-ipm", True))


class Answer(NamedTuple):
    """The best values of the variables, and what a unit more of each row's limit would save."""

    values: Floats
    prices: Floats


def minimise(costs: Floats, rows: Any, limits: Floats, bounds: Any = (0, np.inf)) -> Answer | None:
    """Return the least `costs @ x` for which `rows @ x <= limits`, or None if none is found.

    It warns if that is the solver's failure, and not because the limits contradict each other.
    """
    for method, presolve in WAYS:
        options: Any = {"maxiter": STEPS * sum(rows.shape), "presolve": presolve}
        found: Any = linprog(costs, rows, limits, bounds=bounds, method=method, options=options)
        if found.success:
            return Answer(found.x, -found.ineqlin.marginals)
    if "infeasible" not in found.message:  # the status is the same as for a refused program
        warnings.warn(
            "The solver HiGHS failed, so `cycle` goes on with a simpler plan, which may cost more "
            "or let sensors die. Look for drains or batteries that are many orders of magnitude "
            "from the rest, and bring them nearer.",
            wrsn.WrsnWarning,
            stacklevel=2,
        )
    return None


def capped(ratios: Any) -> Any:
    """Return the ratios, but at most `WIDEST` times the most that the neediest sensor can get.

    A sensor that needs next to nothing then gets a little too much, which does no harm.
    """
    best = ratios.max(axis=1).toarray()
    neediest = best.min(where=best > 0, initial=np.inf)
    counted = ratios.copy()
    counted.data = np.minimum(ratios.data, WIDEST * neediest)
    return counted


def least_shares(ratios: Any) -> Answer:
    """Return the least shares of time at the stops (columns) that give each sensor its drain."""
    sensors, stops = ratios.shape
    counted = capped(ratios)
    scale = np.median(counted.max(axis=1).toarray())
    found = minimise(np.ones(stops), counted / -scale, -np.ones(sensors))
    shares, prices = found or Answer(np.zeros(stops), np.zeros(sensors))
    shares = shares / scale
    # What the solver left short is made up at each sensor's best stop.
    lacking = 1 - ratios @ shares
    lacking[lacking < 1e-3] = 0.0
    extra = np.zeros(stops)
    np.maximum.at(extra, ratios.argmax(axis=1), lacking / ratios.max(axis=1).toarray())
    return Answer(shares + extra, prices / scale)
