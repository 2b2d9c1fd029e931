"""What a charger does off its cycle: rescues, and sensors that no cycle holds."""

import math
from typing import NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, lengths
from wrsn_sim.policies.cycle.hours import working_seconds
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.workload import Workload, refill_trip_seconds, usable_joules

Action = wrsn.Charge | wrsn.Stop | wrsn.Refill | wrsn.Wait
Point = tuple[float, float]

SOON = 1 / 16  # of the time between two looks
SHORT_DRIVE = 1 / 4  # of that time
IN_TIME = 0.75  # of the time that a sensor has left, within which its rescue should come
LOW = 0.5  # of a battery: under this, a sensor that no cycle holds gets spare time
OF_THE_DRIVE = 0.1  # of its drive: a rescue may dwell so long, however many others wait
LEAST_CHARGE = 0.1  # of a battery: the least that is worth a rescue


class Danger(NamedTuple):
    """The sensors that a cycle would reach too late, and the joules that each lacks."""

    sensors: Indices
    joules: Floats


class Errand(NamedTuple):
    """A charge off the cycle, and how long it takes with the drive there."""

    action: wrsn.Charge | wrsn.Stop
    seconds: float


def charging(
    state: wrsn.State, place: Point, seconds: float, members: list[int]
) -> wrsn.Charge | wrsn.Stop:
    """Return an action that dwells for exactly so long, which `charger.dwell` must not change."""
    if not state.law.broadcast:
        return wrsn.Charge(members[0], seconds * state.charge_rates[members[0]])
    return wrsn.Stop(place, seconds, members if state.charger.dwell == "planned" else ())


class Reach(NamedTuple):
    """How near a charger's battery lets it come to each sensor of the run."""

    places: Floats
    watts: Floats  # into the sensor's battery from there; 0 if it is out of range
    gaps: Floats  # metres from there to the sensor; infinite if it is out of range

    @classmethod
    def of(cls, state: wrsn.State, kind: Kind) -> "Reach":
        nobody = np.zeros(len(state.positions))
        workload = Workload.of(state, kind, nobody, nobody, 0.0)
        law = workload.law
        depot = kind.charger.depot
        offsets = state.positions - depot
        places = workload.within_reach(offsets)
        metres = lengths(places - offsets)
        is_near = metres <= (workload.inner_range if law.broadcast else 0.0)
        watts = kind.charge_rates * is_near * law(metres) / law(0.0)
        is_moved = metres[:, None] > 0
        places = np.where(is_moved, places + depot, state.positions)
        return cls(places, watts, np.where(watts > 0, metres, np.inf))


class Errands:
    """The errands of the charger that is asked, at one time.

    `left_out` are the sensors that no cycle holds. After `look_interval` seconds, the charger must
    look at the network again.
    """

    def __init__(
        self, state: wrsn.State, reach: Reach, left_out: Indices, look_interval: float
    ) -> None:
        self._state = state
        self._reach = reach
        self._left_out = left_out
        self.look_interval = look_interval

    def rescue(self, danger: Danger, detour: float) -> tuple[Errand | None, float]:
        """Return the most urgent rescue, if it cannot wait for a drive of `detour` s and back.

        Otherwise return None, and the seconds for which the charger may do something else.
        """
        state = self._state
        if not len(danger.sensors):
            return None, self.look_interval
        is_free = state.chargeable[danger.sensors] & ~state.claimed[danger.sensors]
        is_free &= self._reach.watts[danger.sensors] > 0
        sensors = danger.sensors[is_free]
        least_joules = LEAST_CHARGE * usable_joules(state)[sensors]
        watts = self._reach.watts[sensors]
        dwells = np.maximum(danger.joules[is_free], least_joules) / watts
        least_dwells = least_joules / watts
        is_on = state.on[sensors]
        by_urgency = state.lifetimes[sensors[is_on]].argsort(kind="stable")
        order = np.flatnonzero(is_on)[by_urgency]
        slacks = self._slacks(sensors[order], least_dwells[order])
        slack = slacks.min(initial=math.inf)
        soon = SOON * self.look_interval
        if len(order) and slack < 2 * detour + soon:
            first = order[0]
            slack_of_rest = max(slacks[1:].min(initial=math.inf), 0.0)
            dwell = min(dwells[first], least_dwells[first] + slack_of_rest)
            # After a long drive, a little more dwell delays nobody much, and saves the next drive.
            room = (state.capacities - state.levels)[sensors[first]]
            drive = state.distances[sensors[first]] / state.charger.speed
            dwell = max(dwell, min(room / watts[first], OF_THE_DRIVE * drive))
            return self._errand(sensors[first], dwell), 0.0
        # Where many are off, the cycle's own stops bring them back sooner.
        if 0 < (~is_on).sum() <= math.sqrt(len(state.on)):
            nearest = np.where(is_on, np.inf, state.distances[sensors]).argmin()
            errand = self._errand(sensors[nearest], dwells[nearest])
            if errand.seconds < slack / 2:
                return errand, 0.0
        return None, min(self.look_interval, max(slack - 2 * detour, soon))

    def nearby(self, danger: Danger) -> Danger:
        """Return those of the sensors that are only a short drive away."""
        state = self._state
        drives = state.distances[danger.sensors] / state.charger.speed
        is_near = drives < SHORT_DRIVE * self.look_interval
        return Danger(danger.sensors[is_near], danger.joules[is_near])

    def _slacks(self, sensors: Indices, dwells: Floats) -> Floats:
        """Return the seconds to spare at each sensor, if the charger serves them in this order."""
        state = self._state
        path = np.vstack([state.charger.position, self._reach.places[sensors]])
        drives = lengths(np.diff(path, axis=0)) / state.charger.speed
        arrivals = (drives + dwells).cumsum() - dwells
        left = working_seconds(state.charger, state.time, state.lifetimes[sensors])
        return np.asarray(IN_TIME * left - arrivals)

    def idle(self, seconds: float, then: Point | None = None, within: float = math.inf) -> Action:
        """Wait for so long; or serve a left-out sensor, and still be at `then` within that time."""
        state = self._state
        sensors = self._left_out
        if len(sensors):
            if action := self._serve_left_out(then, within):
                return action
            drains = state.drain_rates - state.beacon_rates
            falling = sensors[state.on[sensors] & (drains[sensors] > 0)]
            lives = usable_joules(state)[falling] / drains[falling]
            seconds = min(seconds, LEAST_CHARGE * float(lives.min(initial=math.inf)))
        return wrsn.Wait(seconds, interruptible=True)

    def _serve_left_out(self, then: Point | None, within: float) -> Action | None:
        """Choose, among those that are worth a charge, the one that is cheapest to keep on."""
        state = self._state
        sensors = self._left_out
        watts = self._reach.watts[sensors]
        usable = usable_joules(state)[sensors]
        rooms = (state.capacities - state.levels)[sensors]
        metres = state.distances[sensors]
        if then:
            metres = metres + lengths(self._reach.places[sensors] - then)
        in_time, on_one_battery = self._longest_dwells(within - metres / state.charger.speed)
        dwells = np.minimum(rooms / watts, in_time)
        is_worth = (rooms > (1 - LOW) * usable) & (dwells * watts >= LEAST_CHARGE * usable)
        is_worth &= state.chargeable[sensors] & ~state.claimed[sensors]
        beacons = state.beacon_rates[sensors]
        drains = state.drain_rates[sensors] - beacons
        is_worth &= ~(state.on[sensors] & (beacons > 0) & (drains <= 0))  # a beacon keeps it on
        if not is_worth.any():
            return None
        costs = drains / watts
        best = np.where(is_worth, costs, np.inf).argmin()
        # One battery at a time, so that another charger can take over while this refills.
        action = self._errand(sensors[best], min(dwells[best], on_one_battery[best])).action
        return wrsn.Refill() if state.must_refill_before(action) else action

    def _longest_dwells(self, seconds: Floats) -> tuple[Floats, Floats]:
        """Return two limits to the dwell at each left-out sensor.

        The first fits into `seconds`, with a refill if it needs one. The second uses one battery.
        """
        state = self._state
        charger = state.charger
        if charger.capacity == math.inf or not charger.draw:
            return seconds, seconds
        homes = lengths(self._reach.places[self._left_out] - state.depot)
        driving = charger.move_cost * (state.distances[self._left_out] + homes)
        without_refill = (charger.battery - driving) / charger.draw
        with_refill = seconds - refill_trip_seconds(charger, homes)
        on_one_battery = charger.spare_joules(homes) / charger.draw
        return np.clip(without_refill, with_refill, seconds), on_one_battery

    def _errand(self, sensor: int, dwell: float) -> Errand:
        state = self._state
        x, y = self._reach.places[sensor]
        drive = math.dist(state.charger.position, (x, y)) / state.charger.speed
        return Errand(charging(state, (x, y), float(dwell), [int(sensor)]), drive + dwell)
