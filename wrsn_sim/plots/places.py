"""Where a trace's sensors, depots and base station are, and how many chargers it has."""

import numpy as np

from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace


def positions_of(trace: Trace) -> Floats:
    return np.ascontiguousarray(trace.sensors[["x", "y"]].to_numpy())


def charger_count(trace: Trace) -> int:
    return trace.scenario.charger.count


def depots_of(trace: Trace) -> Floats:
    """Return a row of x and y for each charger. A run with no charger still has one depot."""
    depot = trace.scenario.depot or (0.0, 0.0)
    return np.array([depot] * max(charger_count(trace), 1), float)


def base_station_of(trace: Trace) -> list[float] | None:
    if not (network := trace.scenario.network):
        return None
    return network.base_station or [0.0, 0.0]
