"""The sensors' batteries and requests, as the processes see them."""

from collections.abc import Sequence

import numpy as np

from wrsn_sim.model import bank
from wrsn_sim.model.kdtree import Tree, build_tree, within
from wrsn_sim.model.rounding import widened
from wrsn_sim.scenario.world import World
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.errors import warn
from wrsn_sim.support.jit import compiled
from wrsn_sim.support.units import readable
from wrsn_sim.trace.buffers import Buffers

Beam = tuple[Indices, Floats]  # the sensors in range of a stop, and the gain at each

ROUNDING = 1 + 1e-12


class Batteries:
    def __init__(self, world: World, buffers: Buffers) -> None:
        self._world, self._law, self._buffers = world, world.law, buffers
        self._bank = bank.new_bank(world.cells.copy())
        self.cells = self._bank.cells
        self.tally = self._bank.tally.data  # plain ints, which compare faster than numpy's
        self.everyone = np.arange(world.count)
        self.events = 0  # that have left the log
        self._tree = build_tree(world.positions)
        self._found, self._metres = np.empty(world.count, np.int64), np.empty(world.count)
        self._power = world.scenario.charger.power
        self._most_received = world.draw * ROUNDING

    def advance(
        self, now: float, until: float, waiting: int, requests: int, switches: int
    ) -> tuple[float, bool]:
        """The time reached, and whether every crossing of that instant has been taken."""
        reached = bank.advance(self._bank, now, until, waiting, requests, switches)
        return reached, not self._spill()

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
        bank.set_load(self._bank, now, sensors, drain, solar)

    def claim(self, sensors: Indices, claimed: bool = True) -> None:
        bank.claim(self._bank, sensors, int(claimed))

    def hold(self, sensors: Sequence[int], change: int) -> None:
        """Mark, or unmark, requests as being served, so that they are not withdrawn."""
        self.cells["served_now"][list(sensors)] += change

    def begin_stop(self, now: float, position: Point, members: Indices) -> Beam:
        x, y = position
        reach = widened(self._law.range, max(abs(x), abs(y)))
        count = _in_range(self._tree, x, y, reach, self._found, self._metres)
        sensors, gains = self._found[:count].copy(), self._law.gain(self._metres[:count])
        watts = bank.switch_beam(self._bank, now, sensors, gains, self._power, members)
        if watts > self._most_received:
            self._most_received = np.inf
            warn(
                f"The sensors together receive {readable(watts, 'W')} at a stop, more than the "
                f"{readable(self._world.draw, 'W')} that the charger draws, as no real charger "
                "allows. Raise charger.draw, or lower charging.alpha or charging.range."
            )
        return sensors, gains

    def end_stop(self, now: float, beam: Beam, members: Indices) -> None:
        bank.switch_beam(self._bank, now, beam[0], beam[1], -self._power, members)
        self._spill()

    def read(self, now: float, sensors: Indices) -> Floats:
        """Rows of levels, capacities and income so far."""
        state = np.empty((3, len(sensors)))
        bank.read(self.cells, now, sensors, state)
        return state

    def settled(self, now: float) -> bank.Records:
        """A copy with the ledger booked up to now."""
        cells = self.cells.copy()
        bank.settle_all(cells, now)
        return cells

    @property
    def waiting(self) -> Mask:
        return np.asarray(self.cells["requesting"] > self.cells["claimed"])

    @property
    def chargeable(self) -> Mask:
        return np.asarray(self.cells["on"] | self.cells["revives"], bool)

    def empty_log(self) -> None:
        if logged := self.tally[bank.LOGGED]:
            self._buffers.add_events(self._bank.log[:logged].copy())
            self.tally[bank.LOGGED] = 0
            self.events += logged

    def _spill(self) -> bool:
        if self.tally[bank.LOGGED] < bank.LOG_ROWS:
            return False
        self.empty_log()
        return True


@compiled
def _in_range(tree: Tree, x: float, y: float, reach: float, found: Indices, metres: Floats) -> int:
    count = within(tree, x, y, reach, found)
    for place in range(count):
        dx, dy = tree.points[found[place], 0] - x, tree.points[found[place], 1] - y
        metres[place] = np.sqrt(dx * dx + dy * dy)
    return count
