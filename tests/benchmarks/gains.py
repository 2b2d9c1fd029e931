"""One round of `paper`, seeds 1 to 20: mean energy in kJ, and mean duration in days."""

import numpy as np

from tests.benchmarks.unit import Figure
from wrsn_sim import load_scenario
from wrsn_sim.simulation.one_round import plan_round

PLANNERS = {
    "sc": {},
    "css": {},
    "bc": {},
    "bc-opt": {},
    "bc-opt, dwell shared": {"planner.dwell": "shared"},
    "bc-opt, radius auto": {"planner.radius": "auto"},
    "joint": {},
}


def rounds(name, reach):
    changes = {"planner.name": name.partition(",")[0], "charging.range": reach} | PLANNERS[name]
    plans = (plan_round(load_scenario("paper", changes | {"seed": seed})) for seed in range(1, 21))
    return np.array(
        [(plan.measures()["energy_j"], plan.measures()["duration_s"]) for plan in plans]
    ).T


def measure():
    for reach in (None, 300, 100, 40):
        energies = {}
        for name in PLANNERS:
            energies[name], seconds = rounds(name, reach)
            yield Figure(f"range {reach}: {name}, kJ", energies[name].mean() / 1000)
            if not reach:
                yield Figure(f"range {reach}: {name}, days", seconds.mean() / 86_400)
        shares = energies["joint"] / energies["bc-opt, radius auto"]
        mean = round(shares.mean(), 3)
        yield Figure("joint against radius auto, mean", mean, most=None if reach else 0.783)
        yield Figure("joint against radius auto, worst", shares.max(), most=1)
