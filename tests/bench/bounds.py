"""Scores that no method can beat. docs/reference/benchmark.md says why they hold."""

import numpy as np

from wrsn_sim import energy_floor, load_scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.ceiling import ceiling_of
from wrsn_sim.study.floor.mean_drain import mean_net_drain


def with_drains(scenario, watts):
    drain = [{"kind": "constant", "power": watts.tolist()}]
    return load_scenario(scenario, {"drain": drain, "network": None})


def least_energy(scenario):
    """A round, repeated after each horizon, would keep on sensors that drain its demands."""
    demands = World(scenario).sensors.capacity * (1 - 1e-6)
    return energy_floor(with_drains(scenario, demands / scenario.horizon)) * scenario.horizon


def least_power(scenario):
    """The floor, if each sensor gets one full battery for nothing."""
    world = World(scenario)
    drains, is_steady = mean_net_drain(world)
    lighter = with_drains(
        scenario, np.maximum(drains - world.sensors.capacity / scenario.horizon, 0)
    )
    if not is_steady:  # then nothing says how often a sensor must be visited
        lighter = load_scenario(lighter, {"charger.move_cost": 0})
    return energy_floor(lighter)


def most_service(scenario):
    return None if scenario.network else ceiling_of(World(scenario)).run_ceiling


BOUNDS = {"round": least_energy, "perpetual": least_power, "overload": most_service}
