"""What each sensor needs from the chargers, if all sensors stay on."""

import contextlib

import numpy as np

from wrsn_sim.engine.clock import ClosingEnvironment
from wrsn_sim.engine.load import Consumers, Load, RadioDrain
from wrsn_sim.engine.network import Network
from wrsn_sim.engine.pace import check_events
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.model.charger import ROUNDING
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Floats, Indices

STEPS_BETWEEN_CHECKS = 1024


class _Sums:
    """Adds up each sensor's net drain. It stands in for batteries, and never runs empty."""

    def __init__(self, efficiency: Floats) -> None:
        self.everyone = np.arange(len(efficiency))
        self._efficiency = efficiency
        self.watts = np.zeros(len(efficiency))
        self._joules = np.zeros(len(efficiency))
        self._since = np.zeros(len(efficiency))
        self.is_steady = True

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
        watts = drain[sensors] - solar[sensors] * self._efficiency[sensors]
        if now and (watts != self.watts[sensors]).any():
            self.is_steady = False
        self._joules[sensors] += self.watts[sensors] * (now - self._since[sensors])
        self.watts[sensors] = watts
        self._since[sensors] = now

    def means(self, end: float) -> Floats:
        return np.asarray((self._joules + self.watts * (end - self._since)) / end)


def play_drains(world: World, listener: Consumers, radio_drain: RadioDrain | None) -> None:
    """Tell the listener of each change of the rates, up to the horizon."""
    with contextlib.closing(ClosingEnvironment()) as env:
        load = Load(env, world, listener, radio_drain)
        while env.peek() < world.scenario.horizon:
            env.step()
            if load.steps % STEPS_BETWEEN_CHECKS == 0:
                check_events(load.steps, env.now, world)


def mean_net_drain(world: World) -> tuple[Floats, bool]:
    """Drain less income over the horizon, in watts and at least 0; and whether it is constant."""
    horizon = world.scenario.horizon
    sums = _Sums(world.sensors.efficiency)
    with Surroundings(world.scenario.seed).entered():
        if routes := world.routes():
            Network(world, routes, Buffers(), np.ones(world.count, bool))  # finds the routes
        play_drains(world, sums, routes.drain if routes else None)
    watts = sums.watts if sums.is_steady else sums.means(horizon)
    # A beacon that just covers a drain must not leave a rounding error for a charger.
    from_beacons = world.sensors.beacon * world.sensors.efficiency * ROUNDING
    return np.maximum(watts - from_beacons, 0.0), sums.is_steady
