"""The sensors' energy and requests. Other code sees only `Batteries` and `SensorSettings`."""

from wrsn_sim.model.energy.batteries import Batteries
from wrsn_sim.model.energy.record import SensorSettings

__all__ = ["Batteries", "SensorSettings"]
