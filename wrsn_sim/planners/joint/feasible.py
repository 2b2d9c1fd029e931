"""Mend the small shortfalls that a descent leaves, so that a draft's cost can be trusted."""

from wrsn_sim.algorithms.geometry import at, between, distance
from wrsn_sim.planners.joint.arrays import DEMAND, DWELL, Links, X, Y
from wrsn_sim.planners.parts.costs import Slowness, look_up
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.jit import compiled, inlined

PULLS = 20  # passes, since a pull towards one sensor may take a stop away from another


@compiled
def find_holders(stops: Floats, sensors: Floats, links: Links, table: Slowness) -> None:
    """Fill in `links.holder`. Where no stop dwells yet, the nearest holds."""
    for sensor in range(len(sensors)):
        links.holder[sensor] = -1
        most = 0.0
        for stop in links.near[sensor]:
            if stop == len(stops):
                break
            gives = _rate(stops, stop, sensors, sensor, table) * (stops[stop, DWELL] + 1e-30)
            if gives > most:
                links.holder[sensor] = stop
                most = gives


@compiled
def make_feasible(
    stops: Floats, sensors: Floats, links: Links, table: Slowness, shares: Floats
) -> bool:
    """Pull each stop into range of the sensors it holds, and top up dwells. False if that fails.

    `shares` gets, for each stop, the greatest share of a demand that it meets.
    """
    for _ in range(PULLS):
        pulled = False
        for sensor in range(len(sensors)):
            stop = links.holder[sensor]
            metres = distance(at(sensors, sensor), at(stops, stop))
            if stop >= 0 and metres > table.reach:
                inside = table.reach / metres * (1 - 1e-6)
                place = between(at(sensors, sensor), at(stops, stop), inside)
                stops[stop, X], stops[stop, Y] = place
                pulled = True
        if not pulled:
            break
    for sensor in range(len(sensors)):
        met = 0.0
        strongest = 0.0
        best = -1
        for stop in links.near[sensor]:
            if stop == len(stops):
                break
            rate = _rate(stops, stop, sensors, sensor, table)
            met += rate * stops[stop, DWELL]
            shares[stop] = max(shares[stop], rate * stops[stop, DWELL])
            if rate > strongest:
                strongest = rate
                best = stop
        if best < 0:
            return False
        stops[best, DWELL] += max(1 - met, 0.0) / strongest
        shares[best] = max(shares[best], 1 - met)
    return True


@inlined
def _rate(stops: Floats, stop: int, sensors: Floats, sensor: int, table: Slowness) -> float:
    """Return the share of the sensor's demand that a second at the stop meets."""
    metres = distance(at(stops, stop), at(sensors, sensor))
    if metres > table.reach:
        return 0.0
    slowness, _ = look_up(table, metres)
    return float(1 / (slowness**2 * sensors[sensor, DEMAND]))
