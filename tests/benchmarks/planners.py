"""One BC-OPT round at r = 40."""

import numpy as np

from tests.benchmarks.scale import peak_megabytes
from tests.benchmarks.unit import Figure, best_times, timeouts
from tests.support import uniform
from wrsn_sim import Problem, get_planner


def plan(sensors, side):
    return get_planner("bc-opt")(Problem(np.random.default_rng(1).random((sensors, 2)) * side, 2.0))


def measure():
    problem = Problem(uniform(200), 2.0)

    def usual():
        get_planner("bc-opt")(problem)

    yield Figure("200 sensors, in timeouts", timeouts(usual, 20), most=30_000)
    small, large = best_times(usual, lambda: plan(10_000, 1000 * 50**0.5))
    yield Figure("10,000 sensors at the same density, against that", large / small, most=100)
    dense = timeouts(lambda: plan(2000, 100), 2)
    yield Figure("2,000 sensors on 100 m × 100 m, in timeouts", dense, most=1e7)
    yield Figure("its memory, MB", peak_megabytes("planners", "plan(2000, 100)"), most=1000)
