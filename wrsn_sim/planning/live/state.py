"""The network and the chargers at one time."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from wrsn_sim.model.beams import measure_from
from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.model.energy.batteries import Ledger
from wrsn_sim.planning.actions import Actions, Charge
from wrsn_sim.planning.checks import BadPlan, sensor_numbers
from wrsn_sim.planning.live.charger_state import ChargerState
from wrsn_sim.planning.live.forecast import Forecast, forecast
from wrsn_sim.planning.live.moment import Moment
from wrsn_sim.planning.live.single_round import for_one_round
from wrsn_sim.planning.live.views import ReadOnly, lazy
from wrsn_sim.planning.orders import Order, Visit, as_orders
from wrsn_sim.planning.problem import Members, Stop, renumbered
from wrsn_sim.planning.registry import BUILT_IN, AnyPlanner, with_options
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.errors import InputError


class State(ReadOnly):
    """What a policy sees. Arrays have a row for each sensor, and all numbers are SI.

    Each is worked out only when it is read. A state that is kept stays as it was at its `time`.
    """

    time: float
    _asked: int

    def __init__(self, moment: Moment, asked: int) -> None:
        own = self.__dict__
        own["_moment"], own["_asked"], own["time"] = moment, asked, moment.time

    @property
    def horizon(self) -> float:
        return self._moment.source.scene.horizon

    @property
    def is_still(self) -> bool:
        """True if time does not pass, since only one round is being planned."""
        return self._moment.source.is_still

    @property
    def depot(self) -> Point:
        return self._moment.source.scene.vehicle.depot

    @property
    def law(self) -> ChargingLaw:
        """As a `Problem` has it: call it with metres for the share of the power that arrives."""
        return self._moment.source.scene.antenna.law

    @property
    def random(self) -> Generator:
        """A generator of the policy's own, from the scenario's seed."""
        return self._moment.source.random

    @lazy
    def positions(self) -> Floats:
        return self._moment.source.scene.antenna.positions.view()

    @lazy
    def levels(self) -> Floats:
        return self._moment.source.batteries.levels(self.time)

    @lazy
    def capacities(self) -> Floats:
        return self._moment.source.batteries.capacities(self.time)

    @lazy
    def cutoff_levels(self) -> Floats:
        return self._moment.source.scene.sensors.cutoff_level.view()

    @lazy
    def request_levels(self) -> Floats:
        return self._moment.source.scene.sensors.request_level.view()

    @lazy
    def demands(self) -> Floats:
        """The scenario's `demand`, in joules. For `full` it is the room in the battery now."""
        batteries = self._moment.source.batteries
        return np.asarray(batteries.needs(self.time, batteries.everyone)[1])

    @lazy
    def on(self) -> Mask:
        return self._moment.source.batteries.on()

    @lazy
    def off_since(self) -> Floats:
        """NaN while on."""
        return self._moment.source.batteries.off_since()

    @lazy
    def chargeable(self) -> Mask:
        """False if it is off for good, or has been found to be out of a charger's reach."""
        return self._moment.source.batteries.chargeable()

    @lazy
    def drain_rates(self) -> Floats:
        """Watts consumed while on."""
        return self._moment.source.batteries.drain_rates()

    @lazy
    def income_rates(self) -> Floats:
        """Watts harvested from the sun."""
        return self._moment.source.batteries.income_rates()

    @lazy
    def consumed(self) -> Floats:
        """Joules since the start."""
        return self._ledger.consumed.copy()

    @lazy
    def harvested(self) -> Floats:
        """Joules from the sun since the start, also those that found the battery full."""
        return self._ledger.harvested.copy()

    @lazy
    def _ledger(self) -> Ledger:
        return self._moment.source.batteries.ledger(self.time)

    @lazy
    def charge_rates(self) -> Floats:
        """Watts into the battery from a charger that stands at the sensor."""
        scene = self._moment.source.scene
        return scene.antenna.nearest_power * scene.sensors.efficiency

    @lazy
    def lifetimes(self) -> Floats:
        """Seconds until off at the present drain and income: 0 if off, infinite if never."""
        return self._moment.source.batteries.lifetimes(self.time)

    @lazy
    def distances(self) -> Floats:
        """From the charger that is asked."""
        positions = self._moment.source.scene.antenna.positions
        metres = np.empty(len(positions))
        measure_from(*self.charger.position, positions, metres)
        return metres

    @lazy
    def requested_at(self) -> Floats:
        """NaN with no request."""
        return self._moment.source.batteries.requested_at()

    @lazy
    def claimed(self) -> Mask:
        """Whether a charger is on its way to it, or is charging it."""
        return self._moment.source.batteries.claimed()

    @lazy
    def waiting(self) -> Indices:
        """The numbers, rising, of the sensors that request and have no charger on its way."""
        return self._moment.source.batteries.waiting()

    @lazy
    def due(self) -> Indices:
        """`waiting`, and also the sensors that the trigger's `period` has called for."""
        return self._moment.source.batteries.due()

    @lazy
    def next_hop(self) -> Indices | None:
        """-1 with no route; the number of sensors for the base station. None with no network."""
        return self._moment.next_hop()

    @lazy
    def connected(self) -> Mask | None:
        """On and with a route. None with no network."""
        return self._moment.connected()

    @lazy
    def charger(self) -> ChargerState:
        """The one that is asked. In a paused run, it is charger 0."""
        if not self._moment.source.chargers:
            raise InputError("This run has no charger. Set charger.count to 1 or more.")
        return ChargerState(self._moment, self._asked)

    @lazy
    def chargers(self) -> tuple[ChargerState, ...]:
        numbers = range(self._moment.source.chargers)
        return tuple(
            self.charger if one == self._asked else ChargerState(self._moment, one)
            for one in numbers
        )

    def plan(
        self,
        planner: str | AnyPlanner,
        sensors: ArrayLike | None = None,
        demands: ArrayLike | None = None,
        **options: Any,
    ) -> list[Stop]:
        """A round planner's stops, for a tour from the depot, ready to return.

        `sensors` are numbers or a mask; by default, those that are due. `demands` are joules in
        the battery, one for all or for each of them. `options` take the place of the scenario's.
        Sensors that are not `chargeable` are left out.
        """
        source = self._moment.source
        is_ours = isinstance(planner, str) and planner.lower() in BUILT_IN
        given = source.read_options(options) if is_ours else options
        chosen = for_one_round(with_options(planner, source.planner_options, given), State)
        rows = self.due if sensors is None else sensors
        rows = sensor_numbers(rows, len(self.positions), "state.plan")
        levels, needed = source.batteries.needs(self.time, rows)
        if demands is not None:
            needed = _demands_of(rows, demands, len(self.positions))
        if not (kept := self.chargeable[rows]).any():
            return []
        rows, levels, needed, seed = rows[kept], levels[kept], needed[kept], source.round_seed()
        problem = source.scene.problem(rows, needed, levels, self.drain_rates[rows], seed)
        stops = renumbered(chosen.plan(problem, "in state.plan").stops, rows)
        if demands is None:
            return stops
        own = dict(zip(rows.tolist(), needed.tolist(), strict=True))
        return [stop._replace(members=Members(stop.members, own)) for stop in stops]

    def forecast(self, actions: Actions) -> Forecast:
        """What would come of this charger's doing these actions from now. It changes nothing.

        Drain and income stay as they are now, and no action is interrupted. Other chargers end
        the dwells that they have begun, and do nothing more.
        """
        try:
            return forecast(self._moment, self.charger.number, actions)
        except BadPlan as fault:
            raise InputError(f"The call of state.forecast {fault}.") from None

    def must_refill_before(self, action: Charge | Stop) -> bool:
        """Whether the charger would go home to refill first, if it were given this action."""
        charger, source = self.charger, self._moment.source
        if charger.battery == source.scene.vehicle.capacity:
            return False
        scene, order = source.scene, self._one_stop(action)
        if isinstance(order, Visit):
            place = scene.places[order.sensor]
            metres = math.dist(charger.position, place)
            seconds = scene.dwell_of(order, source.batteries, self.time, metres)
        else:
            place, seconds = order.position, order.dwell
        is_near = scene.can_reach(place, seconds)
        return is_near and scene.must_refill(charger.battery, charger.position, place, seconds)

    def _one_stop(self, action: Charge | Stop) -> Any:
        try:
            if not isinstance(action, Charge | Stop):
                raise BadPlan(f"gave {action!r:.60}. Give one Charge or Stop")
            orders: list[Order] = as_orders(action, len(self._moment.source.scene.places))
        except BadPlan as fault:
            raise InputError(f"The call of state.must_refill_before {fault}.") from None
        return orders[0]

    def __repr__(self) -> str:
        counts = f"{self.on.sum()} of {len(self.on)} sensors on, {len(self.waiting)} waiting"
        return f"State at {self.time:g} s: {counts}"


def moment_of(state: State) -> Moment:
    return state._moment


def _demands_of(rows: Indices, given: ArrayLike, count: int) -> Floats:
    """One for each sensor of the field will do too, where that cannot be mistaken."""
    try:
        joules = np.asarray(given, float)
        is_for_all = joules.shape == (count,) != rows.shape
        joules = np.broadcast_to(joules[rows] if is_for_all else joules, rows.shape)
    except (TypeError, ValueError):
        joules = np.array([math.nan])
    if not ((joules >= 0) & (joules < math.inf)).all():
        raise InputError(
            f"state.plan: the demands {given!r:.60} will not do. Give joules that are finite and "
            f"0 or more: one number, or one for each of the {len(rows)} sensors."
        )
    return joules
