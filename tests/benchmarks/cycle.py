"""The policy `cycle`, over seeds 1 to 10."""

import numpy as np

import wrsn_sim as wrsn
from tests.benchmarks.unit import Figure, public_data, timeouts
from tests.policies.one_at_a_time import LAYOUT, one_at_a_time

SEEDS = range(1, 11)


def against_bc_opt(name, scenario, most=None):
    runs = wrsn.compare(scenario, ["cycle", "bc-opt"], seeds=SEEDS, jobs=2)
    own, other = (runs[runs.planner == one].set_index("seed") for one in ("cycle", "bc-opt"))
    watts = own.energy_j / (scenario.horizon - scenario.warm_up)
    floors = [wrsn.energy_floor(wrsn.load_scenario(scenario, {"seed": seed})) for seed in own.index]
    yield Figure(f"{name}: runs with no death", (own.deaths == 0).sum(), least=len(SEEDS))
    yield Figure(f"{name}: availability, %", 100 * own.availability.mean())
    yield Figure(f"{name}: BC-OPT's availability, %", 100 * other.availability.mean())
    yield Figure(f"{name}: watts", watts.mean())
    yield Figure(f"{name}: energy against BC-OPT's", (own.energy_j / other.energy_j).mean(), most)
    yield Figure(
        f"{name}: energy against the floor",
        np.mean(watts / floors),
        most=1.12 if name == "multihop" else None,
    )


def measure():
    yield Figure(
        "ten years of `paper`, in timeouts",
        timeouts(lambda: wrsn.simulate("paper", "cycle", "t.h5", force=True), 2),
        most=1e7,
    )
    for name, warm_up, most in (
        ("paper", "1 y", 0.7),
        ("multihop", "20 d", 0.92),
        ("bursts", 0, None),
        ("solar", 0, None),
        ("fleet", 0, None),
    ):
        yield from against_bc_opt(name, wrsn.load_scenario(name, {"warm_up": warm_up}), most)
    runs = wrsn.compare(one_at_a_time(public_data(LAYOUT)), ["cycle"], seeds=SEEDS)
    yield Figure("one at a time: runs with no death", (runs.deaths == 0).sum(), least=len(SEEDS))
    yield Figure("one at a time: busy, %", 100 * runs.utilisation.max(), most=12.9)
