"""Chargers that drive the rounds of a planner."""

import math
from collections import deque
from collections.abc import Sequence

from wrsn_sim.control.actions import Rest
from wrsn_sim.control.assignment import Assignment
from wrsn_sim.control.forecast import free_at
from wrsn_sim.control.problem import Stop, renumbered
from wrsn_sim.control.shared_demand import Debts, Listing
from wrsn_sim.control.snapshot import Moment
from wrsn_sim.engine.charger import Charger
from wrsn_sim.engine.fleet import Fleet
from wrsn_sim.engine.meter import Round
from wrsn_sim.engine.round_shares import share_round
from wrsn_sim.model.charger import with_refills
from wrsn_sim.support import interrupts
from wrsn_sim.support.arrays import Indices
from wrsn_sim.support.errors import warn


class PlannedFleet(Fleet):
    def start(self) -> None:
        self._is_balanced = self.world.scenario.charger.dispatch == "balanced"
        self._may_spoil_plans = self.scene.dwells_on_arrival or not self.scene.antenna.broadcast
        self._may_leave_idle = not self._is_balanced
        for charger in self.chargers:
            charger.assignments.append(self.next_for(charger))
        super().start()

    def start_round(self, due: Indices) -> bool:
        now, batteries = self.env.now, self.batteries
        levels, demands = batteries.needs(now, due)
        drains = batteries.drain_rates()[due]
        problem = self.scene.problem(due, demands, levels, drains, self.round_seed())
        with interrupts.allowed():
            plan = self.planner.plan(problem, f"in round {self.meter.rounds}")
        batteries.end_period()
        stops, round = renumbered(plan.stops, due), self.meter.new_round(now, len(due), plan.radius)
        listing = Listing.of(self.scene, batteries, now, stops)
        self._warn_of_spoilt_plan(listing)
        debts = Debts.of(self.scene, batteries, now, listing)
        for charger, share in self._shares(stops):
            charger.assignments.append(
                assignment := Assignment(deque([*share, Rest()]), debts, round)
            )
            assignment.claim(batteries, now)
            round.out += 1
            if charger in self.trigger.home:
                self.call(charger, round)
        if any(stop.dwell or stop.position != self.world.depot for stop in stops):
            return True
        warn(
            f"The planner {self.planner.name!r} gave a round that takes no time. Its requests "
            "wait until a new one is made. Give the plan a stop with a dwell."
        )
        return False

    def _shares(self, stops: Sequence[Stop]) -> list[tuple[Charger, Sequence[Stop]]]:
        vehicle, waits = self.scene.vehicle, dict.fromkeys(self.trigger.home, 0.0)
        seconds = [stop.dwell for stop in stops]
        if self._is_balanced:
            moment, home = Moment(self.source, self.env.now), self.scene.metres_home
            out = [one for one in self.chargers if one not in waits]
            later = {one: free_at(moment, one.number) - moment.time for one in out}
            waits |= dict(sorted(later.items(), key=lambda item: item[1]))
            seconds = [with_refills(vehicle, home(stop.position), stop.dwell) for stop in stops]
        shares = share_round(stops, seconds, list(waits.values()), vehicle.depot, vehicle.speed)
        return list(zip(waits, shares, strict=False))

    def _warn_of_spoilt_plan(self, listing: Listing) -> None:
        if not (self._may_spoil_plans and listing.is_short.any()):
            return
        if not self.scene.antenna.broadcast:
            self._may_spoil_plans = not listing.counts_on_broadcast(self.scene)
            if not self._may_spoil_plans:
                warn(
                    f"The plans of {self.planner.name!r} count on stops that do not list a sensor, "
                    "but under charging.mode: one-to-one those give it nothing. Plan without them "
                    "where problem.broadcast is false."
                )
        else:
            self._may_spoil_plans = False
            warn(
                f"The plans of {self.planner.name!r} meet demands from several stops together, "
                "but charger.dwell: on-arrival times each stop for its own members alone, which "
                "can cost far more. Consider charger.dwell: planned."
            )

    def note_next_stop(self, round: Round, stop: Stop) -> None:
        """Warn if a charger that missed this round could by now have made that stop."""
        if not (self._may_leave_idle and self.trigger.home):
            return
        vehicle = self.scene.vehicle
        metres = math.dist(stop.position, vehicle.depot)
        latest = self.env.now - 2 * metres / vehicle.speed - stop.dwell
        if any(round.start < one.rests_since < latest for one in self.trigger.home):
            self._may_leave_idle = False
            warn(
                "A charger sat idle at home while another worked through a backlog of stops: with "
                "charger.dispatch: first-home, only the chargers at home share a round. Set "
                "charger.dispatch: balanced to share it among all."
            )
