"""The sensors of a stored run, played again under its stored stops. No planner is needed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from simpy import Environment

from wrsn_sim.engine.load import Load
from wrsn_sim.engine.network import Network
from wrsn_sim.model.beams import Beam
from wrsn_sim.model.energy import Batteries
from wrsn_sim.model.energy.crossings import NEVER
from wrsn_sim.model.routing import SearchedRoutes
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Indices
from wrsn_sim.trace.tables import Tables

FAILS, IS_REPLACED, ENDS, BEGINS = range(4)
_NOBODY: Indices = np.empty(0, np.int64)


class Happenings:
    """The failures and replacements, and the two ends of each dwell, in the order of time.

    Attributes:
        times: One for each, and infinity after the last.
        kinds: FAILS, IS_REPLACED, ENDS or BEGINS.
        rows: The sensor that fails or is replaced, or the row of the stop.
    """

    def __init__(self, tables: Tables) -> None:
        stops = tables["stops"]
        wear = tables.wear
        lasting = np.flatnonzero(stops["dwell_s"] > 0)
        starts = stops["arrive_s"][lasting]
        ends = np.maximum(tables.stop_ends[lasting], np.nextafter(starts, math.inf))
        times = np.concatenate([wear.time, ends, starts])  # in their order within an instant
        of_wear = np.where(wear.is_failure, FAILS, IS_REPLACED)
        kinds = np.append(of_wear, np.repeat([ENDS, BEGINS], len(lasting)))
        order = np.argsort(times, kind="stable")
        # A memoryview gives plain numbers, as a list would, in a quarter of the memory.
        self.times = np.append(times[order], math.inf).data
        self.kinds = kinds[order].data
        self.rows = np.concatenate([wear.sensor, lasting, lasting])[order].data
        self._stops = stops
        self._members = tables["members"]
        self._firsts = np.searchsorted(self._members["stop"], np.arange(len(stops["x"]) + 1))

    def beam(self, stop: int, world: World) -> tuple[Beam, float]:
        """Return whom that stop reaches, and the watts that its charger sends."""
        place = self._stops["x"].item(stop), self._stops["y"].item(stop)
        members = self._members["sensor"][self._firsts[stop] : self._firsts[stop + 1]]
        charger = world.charger_types[self._stops["charger"].item(stop)]
        facing = self._stops["facing_deg"].item(stop)
        return world.field.antenna(charger).beam(place, members.tolist(), facing), charger.power


class Bookmark(NamedTuple):
    """All that changes in a replay whose drains are steady."""

    time: float
    batteries: Batteries
    happened: int
    dwells: dict[int, tuple[Beam, float]]


class Replay:
    """It starts at time 0, and goes forwards.

    Attributes:
        now: The time that it has come to.
        jumps: The level that each sensor had before it was replaced, since `after_each` was last
            called.
        is_steady: Whether its drains and routes depend on nothing but which sensors are on. Only
            then can it go back to a bookmark.
    """

    def __init__(self, world: World, happenings: Happenings) -> None:
        self.now = 0.0
        self.jumps: dict[int, float] = {}
        self.batteries = Batteries(world.sensors, lambda log: None)
        # Requests change no level. To withdraw one would add rounding that the run lacks.
        self.batteries.hold(self.batteries.everyone.tolist(), 1)
        self._world = world
        self._happenings = happenings
        self._happened = 0
        self._dwells: dict[int, tuple[Beam, float]] = {}  # under way, by the row of their stop
        self._buffers = Buffers()
        routes = world.routes()
        self.network = None
        if routes:
            self.network = Network(world, routes, self._buffers, self.batteries.on())
        self._drain_steps = Environment(0.0)
        self._load = Load(
            self._drain_steps, world, self.batteries, routes.drain if routes else None
        )
        has_own_routing = routes is not None and not isinstance(routes, SearchedRoutes)
        self.is_steady = not (self._load.changing or has_own_routing)
        self._switches = self.batteries.switches + 1 if routes else NEVER

    def go_to(self, time: float, after_each: Callable[[], float] | None = None) -> None:
        """Come to where a run stands that is paused at `time`.

        `after_each` is called whenever a rate may have changed. It returns a time at which it
        wants to be called too.
        """
        times = self._happenings.times
        self.jumps.clear()
        while True:
            halt = time
            if after_each:
                halt = min(time, after_each())
                self.jumps.clear()
            drain_step = self._drain_steps.peek()
            event = min(times[self._happened], drain_step)
            if not self._catch_up(event, halt):
                continue
            if self.now >= times[self._happened] and self._next_kind() in (FAILS, IS_REPLACED):
                self._take_happening()
            elif self.now >= time:
                return
            elif self.now >= drain_step:
                self._drain_steps.step()
            elif self.now >= event:
                self._take_happening()

    def _catch_up(self, event: float, halt: float) -> bool:
        """Take crossings up to either time. Return False if it had to stop before both."""
        self.now, is_whole = self.batteries.advance(
            self.now, max(event, self.now), max(halt, self.now), NEVER, NEVER, self._switches
        )
        if is_whole and self.batteries.switches >= self._switches:
            self._reroute()
            return False
        return is_whole

    def _next_kind(self) -> int:
        return self._happenings.kinds[self._happened]

    def _take_happening(self) -> None:
        kind = self._next_kind()
        row = self._happenings.rows[self._happened]
        self._happened += 1
        if kind == FAILS:
            self.batteries.fail(self.now, np.array([row], np.int64))
        elif kind == IS_REPLACED:
            self.jumps[row] = self.batteries.trend(self.now, row)[0]
            self.batteries.replace(self.now, row)
        elif kind == BEGINS:
            self._dwells[row] = self._happenings.beam(row, self._world)
            self.batteries.begin_stop(self.now, *self._dwells[row], _NOBODY)
        else:
            self.batteries.end_stop(self.now, *self._dwells.pop(row), _NOBODY)

    def _reroute(self) -> None:
        if self.network:
            self.network.update(self.now, self.batteries.on())
            self._buffers.network.clear()
            self._load.follow_routes(self.now)
            self._switches = self.batteries.switches + 1

    def bookmark(self) -> Bookmark:
        return Bookmark(self.now, self.batteries.copy(), self._happened, dict(self._dwells))

    def go_back(self, bookmark: Bookmark) -> None:
        self.now = bookmark.time
        self.batteries.restore(bookmark.batteries)
        self._happened = bookmark.happened
        self._dwells = dict(bookmark.dwells)
        self._reroute()
