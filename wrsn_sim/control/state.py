"""The network and the chargers at one time."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from wrsn_sim.control.actions import Actions, Charge, as_orders
from wrsn_sim.control.aiming import aimed
from wrsn_sim.control.charger_state import ChargerState
from wrsn_sim.control.checks import BadPlan
from wrsn_sim.control.ends import Default, sort_ends, with_ends
from wrsn_sim.control.forecast import Forecast, forecast
from wrsn_sim.control.orders import Job, Order
from wrsn_sim.control.problem import MembersWithDemands, Stop, renumbered
from wrsn_sim.control.registry import BUILT_IN, AnyPlanner, with_options
from wrsn_sim.control.single_round import for_one_round
from wrsn_sim.control.snapshot import Snapshot
from wrsn_sim.control.views import ReadOnly, lazy
from wrsn_sim.model.beams import measure_from
from wrsn_sim.model.charger import GO_HOME, ChargerType
from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.model.energy.batteries import Ledger
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point
from wrsn_sim.support.border import Pick, as_amounts, as_indices, distinct
from wrsn_sim.support.errors import InputError


class State(ReadOnly):
    """What a policy sees: the network and the chargers at one moment. It is read-only.

    An array has one row for each sensor, unless its description says otherwise. It is worked out
    only when you read it. If you keep a state, it stays as it was while the run goes on.

    Attributes:
        time: The seconds since the start of the run.
    """

    time: float
    _asked: int

    def __init__(self, snapshot: Snapshot, asked: int) -> None:
        own = self.__dict__
        own["_snapshot"] = snapshot
        own["_asked"] = asked
        own["time"] = snapshot.time

    @property
    def _charger_type(self) -> ChargerType:
        return self._snapshot.field.charger_types[self._asked]

    @property
    def horizon(self) -> float:
        """The time at which the run ends at the latest, in seconds."""
        return self._snapshot.field.horizon

    @property
    def is_still(self) -> bool:
        """True if time does not pass, because only one round is planned, as in `wrsn-sim plan`."""
        return self._snapshot.run.is_still

    @property
    def revive(self) -> bool:
        """The scenario's `sensors.revive`: whether a sensor that runs empty can restart."""
        return self._snapshot.field.sensors.revives

    @property
    def depot(self) -> Point:
        """(x, y) of the home of the charger that is asked, in metres."""
        return self._snapshot.field.charger_types[self._asked].depot

    @property
    def law(self) -> ChargingLaw:
        """The charging law of the charger that is asked, as in a `Problem`."""
        return self._snapshot.field.antenna(self._charger_type).law

    @property
    def random(self) -> Generator:
        """A NumPy random generator that belongs to the policy. The scenario's seed decides it."""
        return self._snapshot.run.random

    @lazy
    def positions(self) -> Floats:
        """x and y of each sensor, in metres."""
        return self._snapshot.field.positions.view()

    @lazy
    def levels(self) -> Floats:
        """The joules in each battery."""
        return self._snapshot.batteries.levels(self.time)

    @lazy
    def capacities(self) -> Floats:
        """The most joules that each battery can hold now."""
        return self._snapshot.batteries.capacities(self.time)

    @lazy
    def cutoff_levels(self) -> Floats:
        """The level at which each sensor goes off, in joules."""
        return self._snapshot.field.sensors.cutoff_level.view()

    @lazy
    def request_levels(self) -> Floats:
        """The level at which each sensor requests charge, in joules."""
        return self._snapshot.field.sensors.request_level.view()

    @lazy
    def demands(self) -> Floats:
        """The scenario's `demand`, in joules. For `full` it is the room in the battery now."""
        batteries = self._snapshot.batteries
        return np.asarray(batteries.needs(self.time, batteries.everyone)[1])

    @lazy
    def on(self) -> Mask:
        """Whether each sensor is on."""
        return self._snapshot.batteries.on()

    @lazy
    def off_since(self) -> Floats:
        """The time at which each sensor went off, in seconds. It is NaN for one that is on."""
        return self._snapshot.batteries.off_since()

    @lazy
    def chargeable(self) -> Mask:
        """False while a sensor is off for good, or was found to be out of every charger's reach.

        It is false too if only another kind of charger than the one that is asked can reach it.
        """
        chargeable = self._snapshot.batteries.chargeable()
        by_kind = self._snapshot.field.left_to_others
        if by_kind and self._charger_type in by_kind:
            chargeable &= ~by_kind[self._charger_type]
        return chargeable

    @lazy
    def drain_rates(self) -> Floats:
        """The watts that each sensor now consumes while it is on."""
        return self._snapshot.batteries.drain_rates()

    @lazy
    def relay_drain_rates(self) -> Floats:
        """The watts of `drain_rates` that go to receiving and sending on other sensors' data."""
        return self._snapshot.relay_drain_rates()

    @lazy
    def traffic(self) -> Floats:
        """The bits a second that each sensor itself now makes while it is on. 0 with no `radio`."""
        return self._snapshot.traffic()

    @lazy
    def income_rates(self) -> Floats:
        """The watts that now go into each battery from the sun and from beacons."""
        return self._snapshot.batteries.income_rates()

    @lazy
    def beacon_rates(self) -> Floats:
        """The part of `income_rates` that comes from beacons. It never changes."""
        sensors = self._snapshot.field.sensors
        return sensors.beacon * sensors.efficiency

    @lazy
    def consumed(self) -> Floats:
        """The joules that each sensor has consumed since the start."""
        return self._ledger.consumed.copy()

    @lazy
    def harvested(self) -> Floats:
        """The joules from the sun since the start, including those that came to a full battery."""
        return self._ledger.harvested.copy()

    @lazy
    def _ledger(self) -> Ledger:
        return self._snapshot.batteries.ledger(self.time)

    @lazy
    def charge_rates(self) -> Floats:
        """The watts that go into each battery if a charger stands at that sensor."""
        return self._snapshot.field.charge_rates(self._charger_type)

    @lazy
    def lifetimes(self) -> Floats:
        """The seconds until each sensor goes off, at the present drain and income.

        It is 0 for a sensor that is off, and infinite for one that would never go off.
        """
        return self._snapshot.batteries.lifetimes(self.time)

    @lazy
    def distances(self) -> Floats:
        """The metres from the charger that is asked to each sensor."""
        positions = self._snapshot.field.positions
        metres = np.empty(len(positions))
        measure_from(*self.charger.position, positions, metres)
        return metres

    @lazy
    def requested_at(self) -> Floats:
        """The time of each sensor's request, in seconds. It is NaN for one with no request."""
        return self._snapshot.batteries.requested_at()

    @lazy
    def claimed(self) -> Mask:
        """For each sensor, whether a charger is on its way to it, or is charging it."""
        return self._snapshot.batteries.claimed()

    @lazy
    def waiting(self) -> Indices:
        """The numbers of the sensors that request and are not `claimed`, in rising order.

        Those that only another kind of charger can reach are left out.
        """
        waiting = self._snapshot.batteries.waiting()
        return waiting[self.chargeable[waiting]] if self._snapshot.field.left_to_others else waiting

    @lazy
    def due(self) -> Indices:
        """The numbers in `waiting`, and those of the sensors that `trigger.period` called for."""
        due = self._snapshot.batteries.due()
        return due[self.chargeable[due]] if self._snapshot.field.left_to_others else due

    @lazy
    def next_hop(self) -> Indices | None:
        """The sensor to which each one sends its data, or -1 if it has no route.

        The base station's number is the number of sensors. If the scenario has no `network`, this
        is None in place of an array.
        """
        return self._snapshot.next_hop()

    @lazy
    def connected(self) -> Mask | None:
        """Whether each sensor is on and has a route. It is None if there is no `network`."""
        return self._snapshot.connected()

    @lazy
    def charger(self) -> ChargerState:
        """The `ChargerState` of the charger that is asked. In a paused run, that is charger 0."""
        if not self._snapshot.run.chargers:
            raise InputError("This run has no charger. Set charger.count to 1 or more.")
        return ChargerState(self._snapshot, self._asked)

    @lazy
    def chargers(self) -> tuple[ChargerState, ...]:
        """A tuple with the `ChargerState` of every charger, in the order of their numbers."""
        numbers = range(len(self._snapshot.run.chargers))
        return tuple(
            self.charger if one == self._asked else ChargerState(self._snapshot, one)
            for one in numbers
        )

    def plan(
        self,
        planner: str | AnyPlanner,
        sensors: Pick | None = None,
        demands: ArrayLike | None = None,
        start: Any = Default.DEPOT,
        end: Any = Default.DEPOT,
        **options: Any,
    ) -> list[Stop]:
        """Ask a round planner for a tour.

        Args:
            planner: A name, such as `"bc-opt"`, or a function.
            sensors: The sensors to serve: their numbers, or true or false for each sensor. The
                default is `due`. Those that are not `chargeable` are left out.
            demands: The joules to put in the battery: one number for all, or one for each of these
                sensors. The default is the scenario's `demand`.
            start: (x, y) of the place where the tour starts. The default, or None, is `depot`.
            end: The same for the place where it ends. No action drives there.
            options: The planner's options, such as `radius=20`. They replace the scenario's. If
                the planner takes an option called `start` or `end`, that argument is the option.

        Returns:
            A list of `Stop` actions, which a policy can return as they are.
        """
        run = self._snapshot.run
        is_ours = isinstance(planner, str) and planner.lower() in BUILT_IN
        given = run.read_options(options) if is_ours else options
        chosen = for_one_round(with_options(planner, run.planner_options, given), State)
        chosen, places = sort_ends(chosen, start=start, end=end)
        count = len(self.positions)
        picked = self.due if sensors is None else as_indices(sensors, count, "state.plan: sensors")
        rows = distinct(picked)
        levels, needed = run.batteries.needs(self.time, rows)
        if demands is not None:
            # One for each sensor of the field will do too, where that cannot be mistaken.
            field = None if len(picked) == count else count
            needed = as_amounts(demands, rows, "state.plan: demands", field)
        if not (kept := self.chargeable[rows]).any():
            return []
        rows = rows[kept]
        needed = needed[kept]
        problem = run.field.problem(
            self._charger_type, rows, needed, levels[kept], self.drain_rates[rows], run.round_seed()
        )
        problem = with_ends(problem, places.get("start", run.start), places.get("end"))
        stops = renumbered(chosen.plan(problem, "in state.plan").stops, rows)
        if demands is None:
            return stops
        own = dict(zip(rows.tolist(), needed.tolist(), strict=True))
        return [stop._replace(members=MembersWithDemands(stop.members, own)) for stop in stops]

    def forecast(self, actions: Actions) -> Forecast:
        """Return a `Forecast` of what would happen if the charger did these actions now.

        `actions` is one action or a list. The call changes nothing. It assumes that drain and
        income stay as they are now, and that no action is interrupted. Other chargers finish the
        dwells that they have begun, and do nothing more. It knows the charger's hours, and no
        breakdown, failure or replacement that is still to come.
        """
        try:
            return forecast(self._snapshot, self.charger.number, actions)
        except BadPlan as fault:
            raise InputError(f"The call of state.forecast {fault}.") from None

    def must_refill_before(self, action: Charge | Stop) -> bool:
        """Return whether the charger would go home to refill before this `Charge` or `Stop`."""
        status = self.charger
        snapshot = self._snapshot
        charger = snapshot.field.charger_types[self._asked]
        if status.battery == charger.capacity:
            return False
        order = self._one_stop(action)
        step, _ = Job(order, order.seconds).take_step(
            snapshot.field, snapshot.batteries, self.time, charger, status.position, status.battery
        )
        return step == GO_HOME

    def _one_stop(self, action: Charge | Stop) -> Order:
        try:
            if not isinstance(action, Charge | Stop):
                raise BadPlan(f"gave {action!r:.60}. Give one Charge or Stop")
            snapshot = self._snapshot
            charger = self._charger_type
            orders = as_orders(action, snapshot, charger)
            return aimed(orders, snapshot.field, snapshot.batteries, self.time, charger)[0]
        except BadPlan as fault:
            raise InputError(f"The call of state.must_refill_before {fault}.") from None

    def __repr__(self) -> str:
        counts = f"{self.on.sum()} of {len(self.on)} sensors on, {len(self.waiting)} waiting"
        return f"State at {self.time:g} s: {counts}"


def snapshot_of(state: State) -> Snapshot:
    return state._snapshot
