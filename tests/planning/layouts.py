"""Awkward and ordinary layouts, and checks on plans that share no code with the planners."""

import math

import numpy as np
from hypothesis import strategies as st

from wrsn_sim import Problem
from wrsn_sim.model.charging import ChargingLaw

_ANGLES = np.arange(12) * math.pi / 6
AWKWARD = {
    "one": [[30, 40]],
    "on the depot": [[0, 0]],
    "all on the depot": [[0, 0]] * 12,
    "equal": [[5, 5]] * 15 + [[90, 5]] * 3,
    "in a row": [[10 * k, 0] for k in range(20)],
    "in a column": [[3, 10 * k] for k in range(20)],
    "on a diagonal": [[7 * k, 7 * k] for k in range(20)],
    "on a circle": np.column_stack([50 + 20 * np.cos(_ANGLES), 50 + 20 * np.sin(_ANGLES)]),
    "a grid": [[20 * i, 20 * j] for i in range(5) for j in range(5)],
    "far from the origin": 5e6 + np.random.default_rng(0).random((15, 2)) * 100,
}

coordinates = st.one_of(st.integers(0, 8).map(lambda k: 25.0 * k), st.floats(0, 200, width=32))
points = st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=25).map(np.array)


@st.composite
def problems(draw):
    positions = draw(points)
    demands = st.lists(st.floats(0.1, 5), min_size=len(positions), max_size=len(positions))
    return Problem(
        positions,
        np.array(draw(demands)),
        depot=draw(st.tuples(coordinates, coordinates)),
        law=ChargingLaw(range=draw(st.sampled_from([math.inf, 5, 25, 60]))),
        draw=draw(st.sampled_from([0.015, 0.3, 0])),
        move_cost=draw(st.sampled_from([5.59, 0.1, 0])),
        seed=draw(st.integers(0, 9)),
    )


def received(problem, stop, sensor):
    """Eq. 1 with the paper's constants."""
    metres = math.dist(stop.position, problem.positions[sensor])
    return stop.dwell * problem.power * 36 / (metres + 30) ** 2 * (metres <= problem.law.range)


def assert_meets_demands(problem, plan):
    """Each sensor is listed once, and has its demand by the end of that stop."""
    listed = [(sensor, place) for place, stop in enumerate(plan.stops) for sensor in stop.members]
    assert sorted(sensor for sensor, _ in listed) == list(range(len(problem)))
    for sensor, place in listed:
        total = sum(received(problem, stop, sensor) for stop in plan.stops[: place + 1])
        assert total >= problem.demands[sensor] * (1 - 1e-9)
