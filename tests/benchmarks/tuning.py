"""`tune` of the radius of `bc`, on five years of `paper` after a warm-up of one."""

import time

from tests.benchmarks.unit import Figure
from wrsn_sim import compare, load_scenario, sweep, tune
from wrsn_sim.study import runner

KEY = "planner.radius"
ALONE = {"jobs": 1, "progress": False}


def tuned_with_its_overhead(scenario):
    """Each run is timed inside the tuning, so that both times share any noise."""
    perform = runner.perform
    in_runs = []

    def timed(task):
        start = time.process_time()
        outcome = perform(task)
        in_runs.append(time.process_time() - start)
        return outcome

    runner.perform = timed
    start = time.process_time()
    try:
        best = tune(scenario, "bc", {KEY: (10, 200)}, trials=30, **ALONE)
    finally:
        runner.perform = perform
    return best, (time.process_time() - start) / sum(in_runs) - 1


def measure():
    scenario = load_scenario("paper", {"horizon": "5 y", "warm_up": "1 y"})
    grid = sweep(scenario, {KEY: range(10, 201, 5)}, "bc", 10, **ALONE)
    best, overhead = tuned_with_its_overhead(scenario)
    yield Figure("CPU time that tuning adds, as a share of that of its runs", overhead, most=0.1)
    energy = compare(scenario, best.planners, 10, **ALONE).energy_j.mean()
    least = grid.groupby(KEY).energy_j.mean().min()
    yield Figure("energy on fresh seeds, against the best of 39 radii", energy / least, most=1.03)
