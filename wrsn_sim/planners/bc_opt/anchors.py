"""Algorithm 3: shift each anchor from its bundle's centre towards the shortcut, while it pays."""

import math
from typing import Literal

import numpy as np

from wrsn_sim.algorithms.geometry import at, distance, nearest_on_segment, tangent_point
from wrsn_sim.control.problem import Problem
from wrsn_sim.planners.bc_opt.anchor_cost import NO_GAIN, anchor_cost
from wrsn_sim.planners.bc_opt.in_disk import settle_in_disks
from wrsn_sim.planners.parts.costs import Prices, Slowness
from wrsn_sim.planners.parts.route import Route
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.jit import compiled, inlined

MaxShift = float | Literal["bundle"] | None  # the paper's "max d"

SCANNED_SHIFTS = 6
REFINEMENTS = 14  # golden sections about the best scanned shift
GOLDEN = (3 - math.sqrt(5)) / 2
MOST_PASSES = 200


def optimise_anchors(
    problem: Problem, route: Route, prices: Prices, table: Slowness, max_shift: MaxShift
) -> Floats:
    """Return the path of `route`, whose anchors must be at the centres, after the shifts."""
    sensors = np.concatenate([problem.positions, problem.demands[:, None]], axis=1)
    members = sensors.take(route.rows, axis=0)
    path = route.path.copy()
    limits = _shift_limits(problem, route, max_shift)
    unsettled = np.ones(len(path), bool)
    _optimise(path, route.path, limits, members, route.starts, prices, table, unsettled)
    if max_shift == "bundle":
        settle_in_disks(path, route.path, limits, members, route.starts, prices, table)
    return path


def _shift_limits(problem: Problem, centred: Route, max_shift: MaxShift) -> Floats:
    """Return how far each bundle's anchor may be from its centre."""
    if max_shift == "bundle":
        return np.maximum.reduceat(centred.distances(problem), centred.starts[:-1])
    return np.full(len(centred.anchors), math.inf if max_shift is None else float(max_shift))


@compiled
def _optimise(
    path: Floats,
    centres: Floats,
    limits: Floats,
    members: Floats,
    starts: Indices,
    prices: Prices,
    table: Slowness,
    unsettled: Mask,
) -> None:
    for _ in range(MOST_PASSES):
        gained = False
        for stop in range(1, len(path) - 1):
            if not unsettled[stop]:
                continue
            unsettled[stop] = False
            a = at(path, stop - 1)
            b = at(path, stop + 1)
            bundle = members[starts[stop - 1] : starts[stop]]
            before = anchor_cost(a, b, at(path, stop), bundle, prices, table)
            centre = at(centres, stop)
            anchor, after = _best_shift(a, b, centre, limits[stop - 1], bundle, prices, table)
            if after < before:
                path[stop, 0], path[stop, 1] = anchor
            if after < before * (1 - NO_GAIN):
                gained = True
                unsettled[stop - 1] = unsettled[stop + 1] = True
        if not gained:
            return


@inlined
def _best_shift(
    a: Point, b: Point, centre: Point, limit: float, bundle: Floats, prices: Prices, table: Slowness
) -> tuple[Point, float]:
    """Return the cheapest anchor and its cost: scan some shifts, and then refine the best."""
    best = centre
    least = anchor_cost(a, b, centre, bundle, prices, table)
    best_shift = 0.0
    to_shortcut = distance(centre, nearest_on_segment(a, b, centre))
    longest = min(to_shortcut * (1 - 1e-9), table.reach, limit)
    if longest <= 0:
        return best, least
    spacing = longest / SCANNED_SHIFTS
    low = 0.0
    high = longest
    for trial in range(1, SCANNED_SHIFTS + REFINEMENTS + 1):
        if trial == SCANNED_SHIFTS + 1:
            low = max(best_shift - spacing, 0.0)
            high = min(best_shift + spacing, longest)
        if trial <= SCANNED_SHIFTS:
            shift = trial * spacing * (1 - 1e-9)
        else:
            far_end = high if high - best_shift > best_shift - low else low
            shift = best_shift + GOLDEN * (far_end - best_shift)
        anchor = tangent_point(a, b, centre, shift)
        cost = anchor_cost(a, b, anchor, bundle, prices, table)
        if cost < least:
            best = anchor
            least = cost
            best_shift, shift = shift, best_shift
        # Now `shift` is the worse of the two, so the best is not beyond it.
        if shift < best_shift:
            low = shift
        else:
            high = shift
    return best, least
