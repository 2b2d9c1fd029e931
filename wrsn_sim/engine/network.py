"""Connection and coverage, as sensors die and restart."""

import math
from collections.abc import Iterable
from contextlib import nullcontext

import numpy as np

from wrsn_sim.engine.surroundings import GlobalGenerators
from wrsn_sim.model.routing import Routes, SearchedRoutes
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Mask
from wrsn_sim.support.errors import warn

NAMES_SHOWN = 12


class Network:
    """The routes of a run, and the record of how many sensors and targets they serve."""

    def __init__(self, world: World, routes: Routes, buffers: Buffers, alive: Mask) -> None:
        self.routes = routes
        self._world = world
        self._buffers = buffers
        self.first_disconnect = self.first_uncovered = math.nan
        is_own = not isinstance(routes, SearchedRoutes)
        seed = world.scenario.seed
        self._surroundings = GlobalGenerators(seed, "routing") if is_own else nullcontext()
        self._targets = len(world.targets)
        self._since = self._covered_time = 0.0
        self._connected = -1  # so that the first update is recorded
        self._covered = 0
        covered = self.update(0.0, alive)
        if len(cut_off := np.flatnonzero(alive & ~routes.connected)):
            warn(
                f"At the start no route leads to the base station from {len(cut_off)} of the "
                f"sensors: {listed(world.ids[sensor] for sensor in cut_off)}. Raise "
                "network.radio_range, or move network.base_station."
            )
        if len(unwatched := np.flatnonzero(~covered)):
            warn(
                f"At the start no connected sensor watches {len(unwatched)} of the targets: "
                f"{listed(map(str, unwatched))}. Raise network.sensing_range, or add sensors."
            )

    def update(self, now: float, alive: Mask) -> Mask:
        """Find the routes again. Return which targets are covered."""
        with self._surroundings:
            self.routes.reroute(alive)
        sensors, targets = self._world.watched
        covered = np.zeros(self._targets, bool)
        covered[targets[self.routes.connected[sensors]]] = True
        connected_count = self.routes.connected_count
        covered_count = int(np.count_nonzero(covered))
        if connected_count < np.count_nonzero(alive) and math.isnan(self.first_disconnect):
            self.first_disconnect = now
        if covered_count < self._targets and math.isnan(self.first_uncovered):
            self.first_uncovered = now
        if (connected_count, covered_count) != self.counts:
            self._covered_time += self._covered * (now - self._since)
            self._connected = connected_count
            self._covered = covered_count
            self._since = now
            self._buffers.network.append((now, connected_count, covered_count))
        return covered

    @property
    def counts(self) -> tuple[int, int]:
        """The numbers of connected sensors and of covered targets."""
        return self._connected, self._covered

    def covered_time(self, now: float) -> float:
        """Return the seconds for which the mean target has been covered; NaN with no targets."""
        seconds = self._covered_time + self._covered * (now - self._since)
        return seconds / self._targets if self._targets else math.nan


def listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - NAMES_SHOWN} more" if len(every) > NAMES_SHOWN else ""
    return ", ".join(every[:NAMES_SHOWN]) + more
