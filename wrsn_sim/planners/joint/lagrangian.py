"""Move every stop and dwell at once: an augmented Lagrangian for Eq. 3, minimised by L-BFGS.

A stop's unknowns are x, y and the square root of its dwell, which then needs no bound. Under a
finite range one stop, the holder, must stay in range of each sensor; the power of the others
fades out just inside the range, which keeps the objective smooth. The L-BFGS is compiled with the
objective, since a call from scipy's would cost more than an evaluation.
"""

import math
from typing import NamedTuple

import numpy as np

from wrsn_sim.algorithms.geometry import at, distance
from wrsn_sim.planners.parts.costs import Prices, Slowness, look_up
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled, inlined

MEMORY = 8
FADE = 0.03  # of the range
MARGIN = 1e-4  # of the range, left for what the penalty does not enforce
DEMAND, RANGE = range(2)


class Links(NamedTuple):
    near: Indices  # the stops that count for each sensor; a row ends at the number of stops
    holder: Indices


class Model(NamedTuple):
    depot: Point
    sensors: Floats  # x, y and demand
    links: Links
    prices: Prices
    table: Slowness
    blur: float  # metres by which the cusps at zero distance are rounded
    duals: Floats  # a row for the demands, and one for the ranges
    stiffness: Floats  # of each penalty
    forces: Floats  # the duals that the last evaluation implies
    scratch: Floats


def minimise(
    depot: Point,
    stops: Floats,
    duals: Floats,
    sensors: Floats,
    links: Links,
    prices: Prices,
    table: Slowness,
    thorough: bool,
) -> float:
    """Improve `stops` and `duals` in place. Returns the work done."""
    count = len(sensors)
    blur = (1e-5 if thorough else 1e-4) * min(len(table.values) / table.per_metre, table.reach)
    both, stiffness, forces = np.zeros((3, 2, count))
    both[DEMAND] = duals
    scratch = np.empty((links.near.shape[1], 3))
    model = Model(
        depot, sensors, links, prices, table, blur + 1e-12, both, stiffness, forces, scratch
    )
    vectors = np.zeros((2 * MEMORY + 6, stops.size))
    schedule = (8, 150, 1e-9) if thorough else (4, 25 + len(stops), 1e-6)
    evaluations = _solve(model, stops, vectors, np.empty((2, MEMORY)), *schedule)
    duals[:] = model.duals[DEMAND]
    return float(evaluations * (np.sum(links.near < len(stops)) + 2 * count + 20 * len(stops) + 50))


@compiled
def _solve(
    model: Model,
    stops: Floats,
    vectors: Floats,
    numbers: Floats,
    updates: int,
    steps: int,
    tolerance: float,
) -> int:
    point = vectors[0]
    scale = vectors[1]
    _condition(model, stops, scale)
    for stop in range(len(stops)):
        point[3 * stop], point[3 * stop + 1] = at(stops, stop)
        point[3 * stop + 2] = math.sqrt(stops[stop, 2])
    evaluations = 0
    for _ in range(updates):
        evaluations += _lbfgs(model, vectors, numbers, steps, tolerance)
        for kind in range(2):
            for sensor in range(len(model.sensors)):
                model.duals[kind, sensor] = model.forces[kind, sensor]
                model.stiffness[kind, sensor] *= 2
    for stop in range(len(stops)):
        stops[stop, 0] = point[3 * stop]
        stops[stop, 1] = point[3 * stop + 1]
        stops[stop, 2] = point[3 * stop + 2] ** 2
    return evaluations


@inlined
def _condition(model: Model, stops: Floats, scale: Floats) -> None:
    """Set the penalties, and a guess at the inverse curvature along each unknown."""
    metre, second = model.prices
    leg = distance(model.depot, at(stops, 0))
    for stop in range(1, len(stops)):
        leg += distance(at(stops, stop - 1), at(stops, stop))
    leg = leg / len(stops) + 100 * model.blur
    typical = 0.0
    for sensor in range(len(model.sensors)):
        metres = distance(at(stops, model.links.holder[sensor]), at(model.sensors, sensor))
        slowness, slope = look_up(model.table, metres)
        alone = second * model.sensors[sensor, 2] * slowness**2
        model.stiffness[DEMAND, sensor] = 2 * alone
        model.stiffness[RANGE, sensor] = 20 * (metre + alone * slope / slowness) / model.table.reach
        typical += alone * (slope / slowness) ** 2 / len(model.sensors)
    for stop in range(len(stops)):
        curvature = 2 * metre / leg + 5 * metre / model.table.reach + 4 * typical
        scale[3 * stop] = scale[3 * stop + 1] = 1 / curvature
        scale[3 * stop + 2] = 1 / (8 * second)


@inlined
def _lbfgs(model: Model, vectors: Floats, numbers: Floats, steps: int, tolerance: float) -> int:
    point = vectors[0]
    scale = vectors[1]
    gradient = vectors[2]
    way = vectors[3]
    trial = vectors[4]
    trial_gradient = vectors[5]
    moves = vectors[6 : 6 + MEMORY]
    changes = vectors[6 + MEMORY :]
    size = len(point)
    stored = 0
    evaluations = 0
    stalls = 0
    value = math.inf
    length = 0.0
    slope = 0.0
    gamma = 1.0
    while True:
        for unknown in range(size):
            trial[unknown] = point[unknown] + length * way[unknown]
        tried = _evaluate(model, trial, trial_gradient)
        evaluations += 1
        if not length and evaluations > 1:
            return evaluations
        if not tried <= value + 1e-4 * length * slope:
            # With no step left, the last evaluation is at the best point, as the duals need.
            length = 0.3 * length if length > 1e-6 else 0.0
            continue
        slot = stored % MEMORY
        curve = 0.0
        norm = 0.0
        for unknown in range(size):
            change = trial_gradient[unknown] - gradient[unknown]
            curve += length * way[unknown] * change
            norm += change * change * scale[unknown]
        if curve > 0:
            for unknown in range(size):
                moves[slot, unknown] = length * way[unknown]
                changes[slot, unknown] = trial_gradient[unknown] - gradient[unknown]
            numbers[0, slot] = 1 / curve
            gamma = curve / norm
            stored = stored + 1
        stalls = stalls + 1 if value - tried <= tolerance * abs(tried) else 0
        for unknown in range(size):
            point[unknown] = trial[unknown]
            gradient[unknown] = trial_gradient[unknown]
            way[unknown] = -gradient[unknown]
        if stalls == 3 or evaluations >= steps:
            return evaluations
        for age in range(min(stored, MEMORY)):
            slot = (stored - 1 - age) % MEMORY
            numbers[1, slot] = numbers[0, slot] * _dot(moves[slot], way)
            _add(way, -numbers[1, slot], changes[slot])
        for unknown in range(size):
            way[unknown] *= gamma * scale[unknown]
        for age in range(min(stored, MEMORY) - 1, -1, -1):
            slot = (stored - 1 - age) % MEMORY
            _add(way, numbers[1, slot] - numbers[0, slot] * _dot(changes[slot], way), moves[slot])
        value = tried
        length = 1.0
        slope = _dot(gradient, way)


@inlined
def _evaluate(model: Model, point: Floats, gradient: Floats) -> float:
    metre, second = model.prices
    count = len(point) // 3
    value = 0.0
    x, y = model.depot
    for stop in range(count + 1):
        to_x, to_y = (point[3 * stop], point[3 * stop + 1]) if stop < count else model.depot
        leg = math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2 + model.blur**2)
        pull_x = metre * (to_x - x) / leg
        pull_y = metre * (to_y - y) / leg
        value = value + metre * leg
        x = to_x
        y = to_y
        if stop:
            gradient[3 * stop - 3] -= pull_x
            gradient[3 * stop - 2] -= pull_y
        if stop < count:
            value += second * point[3 * stop + 2] ** 2
            gradient[3 * stop] = pull_x
            gradient[3 * stop + 1] = pull_y
            gradient[3 * stop + 2] = 2 * second * point[3 * stop + 2]
    for sensor in range(len(model.sensors)):
        value += _penalise(model, sensor, point, gradient)
    return value


@inlined
def _penalise(model: Model, sensor: int, point: Floats, gradient: Floats) -> float:
    """One sensor's terms of the objective; their gradient is added."""
    x = model.sensors[sensor, 0]
    y = model.sensors[sensor, 1]
    demand = model.sensors[sensor, 2]
    reach = model.table.reach
    holder = model.links.holder[sensor]
    scratch = model.scratch
    received = 0.0
    linked = 0
    value = 0.0
    for stop in model.links.near[sensor]:
        if 3 * stop == len(point):
            break
        dx = point[3 * stop] - x
        dy = point[3 * stop + 1] - y
        metres = math.sqrt(dx * dx + dy * dy + model.blur**2)
        slowness, slope = look_up(model.table, metres)
        quickness = 1 / slowness
        watts = quickness * quickness
        fall = -2 * watts * slope * quickness
        if stop == holder and reach < math.inf:
            force, value = _force(model, RANGE, sensor, metres - reach * (1 - MARGIN))
            gradient[3 * stop] += force * dx / metres
            gradient[3 * stop + 1] += force * dy / metres
        elif metres > reach * (1 - FADE):
            left = max(reach - metres, 0.0) / (reach * FADE)
            fade = left * left * (3 - 2 * left)
            fading = 6 * left * (left - 1) / (reach * FADE)
            watts, fall = watts * fade, fall * fade + watts * fading
        scratch[linked, 0] = watts
        scratch[linked, 1] = fall
        scratch[linked, 2] = metres
        received += watts * point[3 * stop + 2] ** 2
        linked += 1
    force, penalty = _force(model, DEMAND, sensor, 1 - received / demand)
    for link in range(linked if force else 0):
        stop = model.links.near[sensor, link]
        root = point[3 * stop + 2]
        pull = -force / demand * root * root * scratch[link, 1] / scratch[link, 2]
        gradient[3 * stop] += pull * (point[3 * stop] - x)
        gradient[3 * stop + 1] += pull * (point[3 * stop + 1] - y)
        gradient[3 * stop + 2] -= 2 * force / demand * root * scratch[link, 0]
    return value + penalty


@inlined
def _force(model: Model, kind: int, sensor: int, excess: float) -> tuple[float, float]:
    """The derivative and the value of the penalty on a constraint `excess` <= 0."""
    stiffness = model.stiffness[kind, sensor]
    force = max(model.duals[kind, sensor] + stiffness * excess, 0.0)
    model.forces[kind, sensor] = force
    return force, force * force / (2 * stiffness) if force else 0.0


@inlined
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for place in range(len(a)):
        total += a[place] * b[place]
    return total


@inlined
def _add(target: Floats, factor: float, source: Floats) -> None:
    for place in range(len(target)):
        target[place] += factor * source[place]
