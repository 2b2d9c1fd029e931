"""What a charger does off its cycle: rescues, and sensors that no cycle holds."""

import math
from typing import NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.field import Field, Floats, Indices, lengths

Action = wrsn.Charge | wrsn.Stop | wrsn.Refill | wrsn.Wait
Point = tuple[float, float]

MOMENT = 1 / 16  # of the time between two looks
LOW = 0.5  # of a battery: under this, a sensor that no cycle holds gets spare time
SLICE = 0.1  # of a battery: the least that is worth a rescue


class Errand(NamedTuple):
    """A charge off the cycle, and how long it takes with the drive there."""

    action: wrsn.Charge | wrsn.Stop
    seconds: float


def charging(
    state: wrsn.State, place: Point, seconds: float, members: list[int]
) -> wrsn.Charge | wrsn.Stop:
    """An action that dwells for exactly so long, which `charger.dwell` must not change."""
    if not state.law.broadcast:
        return wrsn.Charge(members[0], seconds * state.charge_rates[members[0]])
    return wrsn.Stop(place, seconds, members if state.charger.dwell == "planned" else ())


class Reach(NamedTuple):
    """By a sensor's number: the nearest place for a charger, and the watts from there, or 0."""

    places: Floats
    watts: Floats

    @classmethod
    def of(cls, state: wrsn.State, field: Field) -> "Reach":
        offsets = state.positions - state.depot
        places = field.within_reach(offsets)
        metres = lengths(places - offsets)
        is_near = metres <= (field.inner_range if state.law.broadcast else 0.0)
        watts = state.charge_rates * is_near * state.law(metres) / state.law(0.0)
        return cls(np.where(metres[:, None] > 0, places + state.depot, state.positions), watts)


class Errands:
    """For the charger that is asked, at one time. `strays` are sensors that no cycle holds."""

    def __init__(self, state: wrsn.State, reach: Reach, strays: Indices, patience: float) -> None:
        self._state = state
        self._reach = reach
        self._strays = strays
        self.patience = patience  # seconds, after which it must look at the network again

    def rescue(
        self, sensors: Indices, joules: Floats, detour: float
    ) -> tuple[Errand | None, float]:
        """The most urgent rescue, if it cannot wait for a drive of `detour` seconds and back.

        Otherwise, for how long the charger may do something else.
        """
        state = self._state
        if not len(sensors):
            return None, self.patience
        is_free = state.chargeable[sensors] & ~state.claimed[sensors]
        sensors = sensors[is_free]
        joules = joules[is_free]
        usable = (state.capacities - state.cutoff_levels)[sensors]
        watts = self._reach.watts[sensors]
        is_on = state.on[sensors]
        dwells = np.maximum(joules, SLICE * usable) / watts
        slices = SLICE * usable / watts
        order = np.flatnonzero(is_on)[state.lifetimes[sensors[is_on]].argsort(kind="stable")]
        path = np.vstack([state.charger.position, self._reach.places[sensors[order]]])
        drives = lengths(np.diff(path, axis=0)) / state.charger.speed
        arrivals = (drives + slices[order]).cumsum() - slices[order]
        graces = 0.75 * state.lifetimes[sensors[order]] - arrivals
        grace = graces.min(initial=math.inf)
        if len(order) and grace < 2 * detour + MOMENT * self.patience:
            first = order[0]
            longest = slices[first] + max(graces[1:].min(initial=math.inf), 0.0)
            return self._errand(sensors[first], min(dwells[first], longest)), 0.0
        # Where many are off, the cycle's own stops bring them back sooner.
        if 0 < (~is_on).sum() <= math.sqrt(len(state.on)):
            first = np.where(is_on, np.inf, state.distances[sensors]).argmin()
            if (errand := self._errand(sensors[first], dwells[first])).seconds < grace / 2:
                return errand, 0.0
        return None, min(self.patience, max(grace - 2 * detour, MOMENT * self.patience))

    def idle(self, seconds: float, then: Point | None = None, within: float = math.inf) -> Action:
        """Wait for so long; or serve a stray, and still be at `then` within that time."""
        state = self._state
        strays = self._strays
        if len(strays):
            places = self._reach.places[strays]
            watts = self._reach.watts[strays]
            usable = (state.capacities - state.cutoff_levels)[strays]
            rooms = (state.capacities - state.levels)[strays]
            metres = state.distances[strays] + (lengths(places - then) if then else 0.0)
            longest, loads = self._with_battery(strays, within - metres / state.charger.speed)
            dwells = np.minimum(rooms / watts, longest)
            is_worth = (rooms > (1 - LOW) * usable) & (dwells * watts >= SLICE * usable)
            is_worth &= state.chargeable[strays] & ~state.claimed[strays]
            if is_worth.any():
                costs = state.drain_rates[strays] / watts
                best = np.where(is_worth, costs, np.inf).argmin()
                # One battery at a time, so that another charger can take over while this refills.
                action = self._errand(strays[best], min(dwells[best], loads[best])).action
                return wrsn.Refill() if state.must_refill_before(action) else action
            is_falling = state.on[strays] & (state.drain_rates[strays] > 0)
            lives = usable[is_falling] / state.drain_rates[strays[is_falling]]
            seconds = min(seconds, SLICE * float(lives.min(initial=math.inf)))
        return wrsn.Wait(seconds, interruptible=True)

    def _with_battery(self, sensors: Indices, seconds: Floats) -> tuple[Floats, Floats]:
        """The longest dwells in so many seconds, if it may have to refill; and on one battery."""
        state = self._state
        charger = state.charger
        if charger.capacity == math.inf or not charger.draw:
            return seconds, seconds
        homes = lengths(self._reach.places[sensors] - state.depot)
        driving = charger.move_cost * (state.distances[sensors] + homes)
        unbroken = (charger.battery - driving) / charger.draw
        loads = charger.spare_joules(homes) / charger.draw
        refill = charger.refill_seconds(charger.capacity)
        trips = 2 * homes / charger.speed + refill
        return np.clip(unbroken, seconds - trips, seconds), loads

    def _errand(self, sensor: int, dwell: float) -> Errand:
        state = self._state
        (x, y) = self._reach.places[sensor]
        drive = math.dist(state.charger.position, (x, y)) / state.charger.speed
        return Errand(charging(state, (x, y), float(dwell), [int(sensor)]), drive + dwell)
