"""One charger at one time."""

from wrsn_sim.planning.live.forecast import free_at
from wrsn_sim.planning.live.moment import Moment
from wrsn_sim.planning.live.views import ReadOnly, lazy
from wrsn_sim.support.arrays import Point


class ChargerState(ReadOnly):
    """One charger, as `State.charger` and `State.chargers` give it.

    `battery`, `capacity` and `refill_power` are infinite with no limit. `destination` is where it
    is going or working, or None. `triggered` is true from the trigger's call to its next `Rest`.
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
        """When it will have done its actions, at the present rates. Now, if it is idle."""
        return free_at(self._moment, self.number)

    @property
    def speed(self) -> float:
        return self._moment.source.scene.vehicle.speed

    @property
    def move_cost(self) -> float:
        return self._moment.source.scene.vehicle.move_cost

    @property
    def power(self) -> float:
        return self._moment.source.scene.antenna.power

    @property
    def draw(self) -> float:
        return self._moment.source.scene.vehicle.draw

    @property
    def capacity(self) -> float:
        return self._moment.source.scene.vehicle.capacity

    @property
    def refill_time(self) -> float:
        return self._moment.source.scene.vehicle.refill_time

    @property
    def refill_power(self) -> float:
        return self._moment.source.scene.vehicle.refill_power

    @property
    def dwell(self) -> str:
        return "on-arrival" if self._moment.source.scene.dwells_on_arrival else "planned"

    def __repr__(self) -> str:
        return f"Charger {self.number} at {self.position}, with {self.battery:g} J"
