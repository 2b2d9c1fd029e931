"""The planner `joint` at default effort."""

import numpy as np

from tests.benchmarks.unit import Figure, timeouts
from tests.support import uniform
from wrsn_sim import Problem, get_planner, load_scenario, simulate
from wrsn_sim.simulation.one_round import plan_round


def energy(seed, planner, **changes):
    scenario = load_scenario("paper", {"seed": seed, "planner.radius": "auto", **changes})
    return plan_round(scenario, planner).measures()["energy_j"]


def measure():
    for sensors, most in ((40, 150_000), (200, 2e6)):
        problem = Problem(uniform(sensors), 2.0)
        cost = timeouts(lambda problem=problem: get_planner("joint")(problem))
        yield Figure(f"a round of {sensors} sensors, in timeouts", cost, most=most)
    yield Figure(
        "ten years of `paper`, in timeouts", timeouts(lambda: simulate("paper", "joint"), 1)
    )
    shares = [energy(seed, "joint") / energy(seed, "bc-opt") for seed in range(1, 21)]
    yield Figure("energy against BC-OPT with radius auto, mean of 20", np.mean(shares), most=0.78)
    yield Figure("the same, worst of 20", max(shares), most=1)
