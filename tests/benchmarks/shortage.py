"""The policy `cycle` with too few chargers, and under the sun, over seeds 101 to 110."""

import numpy as np

import wrsn_sim as wrsn
from tests.benchmarks.unit import Figure
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.ceiling import ceiling_of

SEEDS = range(101, 111)
DOUBLED = {
    "drain.0.rate": {"uniform": ["10 kbit/s", "70 kbit/s"]},
    "drain.1.power": {"uniform": ["10 mW", "80 mW"]},
}


def means(scenario, *planners):
    runs = wrsn.compare(scenario, planners, seeds=SEEDS, jobs=2)
    return runs.groupby("planner").mean(numeric_only=True)


def each_seed(scenario):
    return [wrsn.load_scenario(scenario, {"seed": seed}) for seed in SEEDS]


def one_charger_for_a_fleet():
    scenario = wrsn.load_scenario("fleet", {"charger.count": 1})
    found = 100 * means(scenario, "cycle", "cycle(aim=worst)", "njnp", "edf")
    ceiling = 100 * np.mean([ceiling_of(World(one)).run_ceiling for one in each_seed(scenario)])
    yield Figure("fleet: the ceiling, %", ceiling)
    for planner, row in found.iterrows():
        least = ceiling - 2 if planner == "cycle" else None
        yield Figure(f"fleet, {planner}: availability, %", row.availability, least=least)
        least = found.least_availability["edf"] if "worst" in planner else None
        yield Figure(f"fleet, {planner}: the worst sensor, %", row.least_availability, least=least)


def twice_the_drain():
    found = 100 * means(wrsn.load_scenario("on-demand", DOUBLED), "cycle", "njnp", "edf")
    for planner, connectivity in found.connectivity.items():
        least = 60 if planner == "cycle" else None
        yield Figure(f"on-demand doubled, {planner}: connectivity, %", connectivity, least=least)


def under_the_sun():
    scenario = wrsn.load_scenario("solar", {"warm_up": "60 d"})
    seconds = scenario.horizon - scenario.warm_up
    floor = np.mean([wrsn.energy_floor(one) for one in each_seed(scenario)])
    yield Figure("solar: the floor, MJ", floor * seconds / 1e6)
    for planner, row in means(scenario, "cycle", "njnp", "edf").iterrows():
        most = 0.67 if planner == "cycle" else None
        yield Figure(f"solar, {planner}: energy, MJ", row.energy_j / 1e6, most)
        yield Figure(f"solar, {planner}: deaths", row.deaths)


def measure():
    yield from one_charger_for_a_fleet()
    yield from twice_the_drain()
    yield from under_the_sun()
