"""The trigger, and the sending out of chargers."""

import math
from collections.abc import Sequence

import numpy as np
from simpy import Event

from wrsn_sim.model.bank import WAITING
from wrsn_sim.planning.on_demand import OnDemand
from wrsn_sim.planning.problem import Stop
from wrsn_sim.planning.registry import ChosenPlanner
from wrsn_sim.planning.rounds.fleet import share_round
from wrsn_sim.scenario.draws import planner_seeds
from wrsn_sim.scenario.world import World, trigger_count
from wrsn_sim.simulation.charger import Charger, Job
from wrsn_sim.simulation.clock import Process
from wrsn_sim.simulation.debts import Debts, short_of_own_stop
from wrsn_sim.simulation.meter import Meter
from wrsn_sim.simulation.requests import Requests
from wrsn_sim.simulation.sensors import NEVER, Sensors
from wrsn_sim.simulation.stalls import Outlook, warn_if_stalled
from wrsn_sim.support import interrupts
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.errors import warn


class Dispatcher:
    def __init__(
        self, world: World, sensors: Sensors, meter: Meter, planner: ChosenPlanner
    ) -> None:
        self.world, self.sensors, self.meter, self.planner = world, sensors, meter, planner
        self.env, self.settings = sensors.env, world.scenario.trigger
        self.requests = Requests(self.env, world, sensors.batteries)
        fleet = range(world.scenario.charger.count)
        self.fleet = [Charger(number, sensors, self.requests, meter) for number in fleet]
        self.home = list(self.fleet)
        self._someone_returns = Event(self.env)
        self._seeds = planner_seeds(world.scenario.seed)
        count = self.settings.count
        self._count = trigger_count(count, world.count) if count else NEVER
        self._next_period = self.settings.period or math.inf
        self._may_spoil_plans = world.scenario.charger.dwell == "on-arrival"
        self._is_balanced = world.scenario.charger.dispatch == "balanced"
        self._may_leave_idle = not self._is_balanced
        self._last_round = self._longest_wait = 0.0

    def trigger(self) -> Process:
        """Start a round whenever one is due and a charger is home."""
        while True:
            if not self.home:
                self._someone_returns = Event(self.env)
                yield self._someone_returns
            yield self._next_chance()
            if not self._fires() or not len(due := self.requests.due()):
                continue
            self._longest_wait = max(self._longest_wait, self.env.now - self._last_round)
            self._last_round = self.env.now
            if isinstance(rule := self.planner.function, OnDemand):
                self._send_roaming(rule, len(due))
            elif not self._send_planned(due):
                yield from self._hold()

    def _next_chance(self) -> Event:
        time, waiting = self._next_period, self._needed()
        if self.settings.max_wait is not None:
            oldest = self.requests.oldest()
            time, waiting = (
                min(time, oldest + self.settings.max_wait),
                waiting if oldest < math.inf else 1,
            )
        return self.sensors.alarm(time, waiting)

    def _needed(self) -> int:
        """Sensors that no trip can serve must not keep the others waiting for ever."""
        servable = max(self.world.count - self.requests.given_up, 1)
        return min(self._count, servable) if self.settings.count else NEVER

    def _fires(self) -> bool:
        now, period, max_wait = self.env.now, self.settings.period, self.settings.max_wait
        if period and now >= self._next_period:
            self._next_period = (math.floor(now / period + 1e-9) + 1) * period
            self.requests.invite_all_not_full()
            return True
        is_overdue = max_wait is not None and now >= self.requests.oldest() + max_wait
        return bool(is_overdue or self.sensors.batteries.tally[WAITING] >= self._needed())

    def _send_planned(self, due: Indices) -> bool:
        """Whether the round gets anywhere: one that does not would be planned again for ever."""
        levels, demands = self.requests.needs(due)
        drains, seed = self.sensors.batteries.cells["drain"][due], next(self._seeds)
        problem = self.world.problem(due, demands, levels, drains, seed)
        with interrupts.allowed():
            plan = self.planner.plan(problem, self.meter.rounds)
        self.requests.end_invitations(due)
        sensor_of = due.tolist()
        stops = [Stop(*stop[:2], [sensor_of[row] for row in stop.members]) for stop in plan.stops]
        rows = np.array([row for stop in plan.stops for row in stop.members], np.int64)
        self.requests.claim(due[rows])
        self._warn_of_spoilt_plan(stops, demands[rows])
        debts = Debts.of(self.world, self.sensors.batteries, stops, demands[rows])
        job = Job(self.meter.new_round(self.env.now, len(due), plan.radius), debts)
        for charger, share in self._shares(stops):
            job.working += 1
            job.round.out += 1
            if charger in self.home:
                self._send(charger, job, charger.serve(share, self._warn_of_idle))
            else:
                charger.later.append((job, share))
        return any(stop.dwell or stop.position != self.world.depot for stop in plan.stops)

    def _shares(self, stops: Sequence[Stop]) -> list[tuple[Charger, Sequence[Stop]]]:
        vehicle, waits = self.world.vehicle, dict.fromkeys(self.home, 0.0)
        seconds = [stop.dwell for stop in stops]
        if self._is_balanced:
            out = {one: one.free_at - self.env.now for one in self.fleet if one not in waits}
            waits |= dict(sorted(out.items(), key=lambda item: item[1]))
            seconds = [vehicle.with_refills(stop.position, stop.dwell) for stop in stops]
        shares = share_round(stops, seconds, list(waits.values()), vehicle.depot, vehicle.speed)
        return list(zip(waits, shares, strict=False))

    def _warn_of_spoilt_plan(self, stops: Sequence[Stop], demands: Floats) -> None:
        if self._may_spoil_plans and short_of_own_stop(self.world, stops, demands)[1].any():
            self._may_spoil_plans = False
            warn(
                f"The plans of {self.planner.name!r} meet demands from several stops together, "
                "but charger.dwell: on-arrival times each stop for its own members alone, which "
                "can cost far more. Consider charger.dwell: planned."
            )

    def _warn_of_idle(self, job: Job, stop: Stop) -> None:
        """Of a charger that missed this round, and could by now have made its next stop."""
        if not (self._may_leave_idle and self.home):
            return
        vehicle = self.world.vehicle
        latest = self.env.now - vehicle.seconds_for(vehicle.capacity, vehicle.depot, [stop[:2]])
        if any(job.round.start < one.home_since < latest for one in self.home):
            self._may_leave_idle = False
            warn(
                "A charger sat idle at home while another worked through a backlog of stops: with "
                "charger.dispatch: first-home, only the chargers at home share a round. Set "
                "charger.dispatch: balanced to share it among all."
            )

    def warn_if_stalled(self, now: float) -> None:
        if self.home:
            max_wait = math.inf if self.settings.max_wait is None else self.settings.max_wait
            timer = min(self._next_period, self.requests.oldest() + max_wait)
            is_steady = not self.sensors.load.changing and len(self.home) == len(self.fleet)
            outlook = Outlook(self._needed(), timer, self._longest_wait, is_steady)
            warn_if_stalled(self.requests, now, outlook)

    def _hold(self) -> Process:
        warn(
            f"The planner {self.planner.name!r} gave a round that takes no time. Its requests "
            "wait until a new one is made. Give the plan a stop with a dwell."
        )
        yield self.sensors.alarm(self.env.now)  # past the requests that the round itself renews
        yield self.sensors.alarm(self._next_period, new_request=True)

    def _send_roaming(self, rule: OnDemand, due: int) -> None:
        job = Job(self.meter.new_round(self.env.now, 0, None))
        for charger in self.home[:due]:
            job.round.out += 1
            self._send(charger, job, charger.roam(rule))

    def _send(self, charger: Charger, job: Job, duty: Process) -> None:
        self.home.remove(charger)
        self.env.process(self._tour_of_duty(charger, job, duty))

    def _tour_of_duty(self, charger: Charger, job: Job, duty: Process) -> Process:
        while True:
            charger.job = job
            yield from duty
            job.round.out -= 1
            job.round.end = self.env.now
            yield from charger.refill()
            if not charger.later:
                break
            job, share = charger.later.popleft()
            duty = charger.serve(share, self._warn_of_idle)
        charger.home_since = self.env.now
        self.home.append(charger)
        self.home.sort(key=lambda charger: charger.number)
        if not self._someone_returns.triggered:
            self._someone_returns.succeed()
