"""What each sensor needs from the chargers, if all sensors stay on."""

import contextlib

import numpy as np

from wrsn_sim.engine.clock import ClosingEnvironment
from wrsn_sim.engine.load import Load
from wrsn_sim.engine.network import Network
from wrsn_sim.engine.pace import check_events
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Floats, Indices


class _Sums:
    """Takes the load in place of batteries, and so never runs empty."""

    def __init__(self, efficiency: Floats) -> None:
        self.everyone = np.arange(len(efficiency))
        self._efficiency = efficiency
        self.watts, self._joules, self._since = np.zeros((3, len(efficiency)))
        self.is_steady = True

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
        watts = drain[sensors] - solar[sensors] * self._efficiency[sensors]
        self.is_steady &= not now or bool((watts == self.watts[sensors]).all())
        self._joules[sensors] += self.watts[sensors] * (now - self._since[sensors])
        self.watts[sensors] = watts
        self._since[sensors] = now

    def means(self, end: float) -> Floats:
        return np.asarray((self._joules + self.watts * (end - self._since)) / end)


def mean_net_drain(world: World) -> tuple[Floats, bool]:
    """Drain less income over the horizon, in watts and at least 0; and whether it is constant."""
    horizon = world.scenario.horizon
    sums = _Sums(world.sensors.efficiency)
    with (
        Surroundings(world.scenario.seed).entered(),
        contextlib.closing(ClosingEnvironment()) as env,
    ):
        routes = world.routes()
        alive = np.ones(world.count, bool)
        load = Load(env, world, sums, Network(world, routes, Buffers(), alive) if routes else None)
        while env.peek() < horizon:
            env.step()
            if not load.steps % 1024:
                check_events(load.steps, env.now, world)
    return np.maximum(sums.watts if sums.is_steady else sums.means(horizon), 0.0), sums.is_steady
