"""The trigger, and the sending out of chargers."""

import math
from collections.abc import Sequence

import numpy as np
from simpy import Event

from wrsn_sim import interrupts
from wrsn_sim.arrays import Indices
from wrsn_sim.errors import warn
from wrsn_sim.model.bank import WAITING
from wrsn_sim.planning.fleet import pooling_members, relisted, share_round
from wrsn_sim.planning.on_demand import OnDemand
from wrsn_sim.planning.problem import Plan, Problem, Stop
from wrsn_sim.planning.registry import ChosenPlanner
from wrsn_sim.scenario.draws import planner_seeds
from wrsn_sim.scenario.world import World, trigger_count
from wrsn_sim.simulation.charger import Charger
from wrsn_sim.simulation.clock import Process
from wrsn_sim.simulation.meter import Meter, Round
from wrsn_sim.simulation.requests import Requests
from wrsn_sim.simulation.sensors import NEVER, Sensors


class Dispatcher:
    def __init__(
        self, world: World, sensors: Sensors, meter: Meter, planner: ChosenPlanner
    ) -> None:
        self.world, self.sensors, self.meter, self.planner = world, sensors, meter, planner
        self.env, self.settings = sensors.env, world.scenario.trigger
        self.requests = Requests(self.env, world, sensors.batteries)
        fleet = range(world.scenario.charger.count)
        self.home = [Charger(number, sensors, self.requests, meter) for number in fleet]
        self._someone_returns = Event(self.env)
        self._seeds = planner_seeds(world.scenario.seed)
        count = self.settings.count
        self._count = trigger_count(count, world.count) if count else NEVER
        self._next_period = self.settings.period or math.inf
        self._may_spoil_plans = world.scenario.charger.dwell == "on-arrival"

    def trigger(self) -> Process:
        """Start a round whenever one is due and a charger is home."""
        while True:
            if not self.home:
                self._someone_returns = Event(self.env)
                yield self._someone_returns
            yield self._next_chance()
            if not self._fires() or not len(due := self.requests.due()):
                continue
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
        round = self.meter.new_round(self.env.now, len(due), plan.radius)
        sensor_of = due.tolist()
        for share in self._shares(problem, plan):
            stops = [Stop(*stop[:2], [sensor_of[row] for row in stop.members]) for stop in share]
            self.requests.claim(np.array([one for stop in stops for one in stop.members], np.int64))
            charger = self.home.pop(0)
            self._send(charger, round, charger.serve(stops))
        return any(stop.dwell or stop.position != self.world.depot for stop in plan.stops)

    def _shares(self, problem: Problem, plan: Plan) -> list[Sequence[Stop]]:
        if self._may_spoil_plans and len(pooling_members(problem, plan.stops)):
            self._may_spoil_plans = False
            warn(
                f"The plans of {self.planner.name!r} meet demands from several stops together, "
                "but charger.dwell: on-arrival times each stop for its own members alone, which "
                "can cost far more. Consider charger.dwell: planned."
            )
        shares = share_round(plan.stops, len(self.home), problem.depot, problem.speed)
        return relisted(problem, shares) if len(shares) > 1 else shares

    def warn_if_stalled(self) -> None:
        """At the end of a run: deaths for good can leave a trigger that never fires."""
        cells, scenario, settings = self.world.cells, self.world.scenario, self.settings
        if scenario.sensors.revive or settings.period or not scenario.charger.count:
            return
        alive = int(self.sensors.batteries.chargeable.sum())
        if (cells["request_level"] <= cells["cutoff_level"]).all():
            warn(
                "No round could start: with sensors.revive: false, a request made at the cutoff "
                "is dropped at once. Set sensors.request_level above the cutoff."
            )
        elif settings.max_wait is None and self.world.count > alive < self._needed():
            warn(
                f"So many sensors died for good that the trigger's {self._needed()} requests "
                "could no longer come, and the rest went unserved. Add trigger.max_wait, or "
                "lower trigger.count."
            )

    def _hold(self) -> Process:
        warn(
            f"The planner {self.planner.name!r} gave a round that takes no time. Its requests "
            "wait until a new one is made. Give the plan a stop with a dwell."
        )
        yield self.sensors.alarm(self.env.now)  # past the requests that the round itself renews
        yield self.sensors.alarm(self._next_period, new_request=True)

    def _send_roaming(self, rule: OnDemand, due: int) -> None:
        round = self.meter.new_round(self.env.now, 0, None)
        for _ in range(min(due, len(self.home))):
            charger = self.home.pop(0)
            self._send(charger, round, charger.roam(rule))

    def _send(self, charger: Charger, round: Round, duty: Process) -> None:
        charger.round = round
        round.out += 1
        self.env.process(self._tour_of_duty(charger, duty))

    def _tour_of_duty(self, charger: Charger, duty: Process) -> Process:
        yield from duty
        charger.round.out -= 1
        charger.round.end = self.env.now
        yield from charger.refill()
        self.home.append(charger)
        self.home.sort(key=lambda charger: charger.number)
        if not self._someone_returns.triggered:
            self._someone_returns.succeed()
