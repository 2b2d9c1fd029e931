"""Orders that are handed to a charger together."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wrsn_sim.control.orders import Order, members_of
from wrsn_sim.control.shared_demand import Debts
from wrsn_sim.engine.meter import Round
from wrsn_sim.model.energy import Batteries


@dataclass(slots=True)
class Assignment:
    orders: deque[Order]
    debts: Debts | None = None
    round: Round | None = None  # if the trigger's planner made it

    def own_members(self, order: Order) -> Sequence[int]:
        """Those that do not count on other stops."""
        return self.debts.others(order) if self.debts else members_of(order)

    def claim(self, batteries: Batteries, now: float) -> None:
        if sensors := [one for order in self.orders for one in self.own_members(order)]:
            batteries.claim(now, np.array(sensors, np.int64))

    def drop(self, batteries: Batteries, unfinished: Order) -> None:
        """After an interruption, the sensors that were not reached wait again."""
        orders = unfinished, *self.orders
        sensors = [one for order in orders for one in self.own_members(order)]
        if self.debts:
            sensors += [sensor for sensor, _ in self.debts.unpaid()]
        if sensors:
            batteries.release(sensors)
        self.orders.clear()
