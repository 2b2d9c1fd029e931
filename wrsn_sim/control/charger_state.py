"""One charger at one time."""

from wrsn_sim.control.forecast import free_at
from wrsn_sim.control.snapshot import Moment
from wrsn_sim.control.views import ReadOnly, lazy
from wrsn_sim.support.arrays import Point


class ChargerState(ReadOnly):
    """One charger at one moment, as `State.charger` and `State.chargers` give it.

    Attributes:
        number: Its number, from 0.
        position: (x, y) now, in metres.
        battery: The joules in its battery. It is infinite if the battery has no limit.
        destination: (x, y) of the place to which it is going or at which it is working, or None.
        triggered: True from the moment when the trigger calls it until its next `Rest`.
    """

    number: int
    position: Point
    battery: float
    destination: Point | None
    triggered: bool

    def __init__(self, moment: Moment, number: int) -> None:
        (_, position, battery), destination, triggered, *_ = moment.outlook(number)
        own = self.__dict__
        own["_moment"], own["number"], own["position"] = moment, number, position
        own["battery"], own["destination"], own["triggered"] = battery, destination, triggered

    @lazy
    def free_at(self) -> float:
        """The time in seconds at which it will have done its actions, at the present rates.

        A charger that is idle, or that waits for a request, is free now.
        """
        return free_at(self._moment, self.number)

    @property
    def speed(self) -> float:
        """Its speed, in metres a second."""
        return self._moment.source.scene.vehicle.speed

    @property
    def move_cost(self) -> float:
        """The joules that it spends for each metre."""
        return self._moment.source.scene.vehicle.move_cost

    @property
    def power(self) -> float:
        """The watts that it sends."""
        return self._moment.source.scene.antenna.power

    @property
    def draw(self) -> float:
        """The watts that it spends while it sends."""
        return self._moment.source.scene.vehicle.draw

    @property
    def capacity(self) -> float:
        """The joules that its full battery holds. It is infinite if there is no limit."""
        return self._moment.source.scene.vehicle.capacity

    @property
    def refill_time(self) -> float:
        """The fixed part of the time that a refill takes, in seconds."""
        return self._moment.source.scene.vehicle.refill_time

    @property
    def refill_power(self) -> float:
        """The watts with which the depot fills its battery. It is infinite if there is no limit."""
        return self._moment.source.scene.vehicle.refill_power

    @property
    def dwell(self) -> str:
        """`"planned"` if a dwell is fixed in advance, or `"on-arrival"` if on arrival."""
        return "on-arrival" if self._moment.source.scene.dwells_on_arrival else "planned"

    def __repr__(self) -> str:
        return f"Charger {self.number} at {self.position}, with {self.battery:g} J"
