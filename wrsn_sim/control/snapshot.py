"""Where a `State` reads from: the running simulation, or a copy of it at one time."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

from wrsn_sim.control.field import Scene
from wrsn_sim.control.orders import Order
from wrsn_sim.model.energy import Batteries
from wrsn_sim.model.routing import Routes
from wrsn_sim.support.arrays import Indices, Mask, Point


class Start(NamedTuple):
    """When and where a charger takes up some orders, and with how many joules."""

    time: float
    position: Point
    battery: float


class Outlook(NamedTuple):
    """One charger."""

    present: Start
    destination: Point | None
    is_triggered: bool
    recipients: Sequence[int] | None  # the members of the dwell that is under way
    resumes: Start  # at the end of the drive, dwell, refill or wait that is under way
    orders: Sequence[Order]  # left from then on


@dataclass(slots=True)
class Source:
    scene: Scene
    batteries: Batteries
    routes: Routes | None
    chargers: int
    outlook: Callable[[int, float], Outlook]  # of a charger, at a time
    round_seed: Callable[[], int]  # for the planner of the next round
    planner_options: Mapping[str, Any]
    random: Generator
    read_options: Callable[[Mapping[str, Any]], Mapping[str, Any]] = dict  # as a scenario would
    is_still: bool = False


class Moment:
    __slots__ = ("__weakref__", "_next_hop", "source", "time")

    def __init__(self, source: Source, time: float) -> None:
        self.source, self.time = source, time
        self._next_hop: Indices | None = None

    def outlook(self, charger: int) -> Outlook:
        return self.source.outlook(charger, self.time)

    def next_hop(self) -> Indices | None:
        return routes.next_hop if (routes := self.source.routes) else self._next_hop

    def connected(self) -> Mask | None:
        if routes := self.source.routes:
            return routes.connected
        return None if self._next_hop is None else self._next_hop >= 0

    def freeze(self) -> None:
        """Stay as it is now, while the run goes on."""
        outlooks = [self.outlook(charger) for charger in range(self.source.chargers)]
        self._next_hop, seed = self.next_hop(), self.source.round_seed()
        self.source = source = copy.copy(self.source)
        source.batteries, source.routes = source.batteries.snapshot(), None
        source.outlook, source.round_seed = partial(_item, outlooks), partial(int, seed)

    def __getstate__(self) -> object:
        twin = Moment(self.source, self.time)
        twin._next_hop = self._next_hop
        twin.freeze()
        return None, {"source": twin.source, "time": twin.time, "_next_hop": twin._next_hop}


def _item(outlooks: list[Outlook], charger: int, time: float) -> Outlook:
    return outlooks[charger]
