"""The sum of the drain components, and the process that follows each one's steps."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Protocol

import numpy as np
from simpy import Environment

from wrsn_sim.engine.clock import Process, at
from wrsn_sim.engine.pace import check_events
from wrsn_sim.engine.surroundings import GlobalGenerators
from wrsn_sim.model.drain import DrainStep, StepTable
from wrsn_sim.model.energy.batteries import Ledger
from wrsn_sim.model.energy.load_sums import DRAIN, INCOME, TRAFFIC, LoadSums, add_up
from wrsn_sim.model.routing import Routes
from wrsn_sim.scenario.schema.drains import Custom, Steps
from wrsn_sim.scenario.world import World
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.border import as_amounts, as_indices
from wrsn_sim.support.errors import InputError, WrsnError
from wrsn_sim.support.jit import direct

MOST_STEPS_AT_ONCE = 1_000_000

RadioDrain = Callable[[Floats], Floats]  # each sensor's watts, from each one's own bits a second
# Given a component, its table and the next row, it may take some rows. It returns the first left.
RunAhead = Callable[[int, StepTable, int], int]

_add_up = direct(add_up)


class Consumers(Protocol):
    """What a load tells of the sensors' rates: their batteries, or something that only listens."""

    everyone: Indices

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None: ...


class Load:
    """Each sensor's drain and income: the sum of all components, and of the radio on its route.

    Attributes:
        steps: How many steps the components have taken.
        changing: How many components have steps to come.
        traffic: Each sensor's own bits a second, or zeros with no radio. It changes in place.
        arrays: The rates, for `run_ahead` to change.
        run_ahead: If set, it is called after each step of a table.
    """

    def __init__(
        self, env: Environment, world: World, batteries: Consumers, radio_drain: RadioDrain | None
    ) -> None:
        self.env = env
        self.world = world
        self.batteries = batteries
        self._radio_drain = radio_drain
        self.steps = self.changing = 0
        components = world.scenario.drain
        self._parts = np.zeros((len(components), 3, world.count))
        self._sums = np.zeros((3, world.count))
        self._rows = [list(part) for part in self._parts]
        self._income = self._sums[INCOME]
        self._drain = np.zeros(world.count)
        self._routed_at = 0.0
        self._radio = np.zeros(world.count)  # watts
        self.arrays = LoadSums(self._parts, self._radio, self._sums, self._drain)
        self.run_ahead: RunAhead | None = None
        self.traffic = np.zeros(world.count)
        self._radio_joules = np.zeros(world.count)  # both until `_routed_at`
        self._bits = np.zeros(world.count)
        self._has_radio = any(component.kind == "radio" for component in components)
        for part, steps in enumerate(world.drains()):
            if isinstance(components[part], Custom):
                earlier = sum(isinstance(one, Custom) for one in components[:part])
                generators = GlobalGenerators(world.scenario.seed, "drain", earlier)
                steps = _checked(_with_own_generators(steps, generators), part, world.count)
            self._start(part, self._one_by_one(part, steps))
        self.follow_routes(0.0)

    def follow_routes(self, now: float) -> None:
        if self._radio_drain and self._has_radio:
            self._radio_joules, self._bits = self._radio_sums(now)
            self.traffic[:] = self._sums[TRAFFIC]
            self._routed_at = now
            self._radio[:] = self._radio_drain(self.traffic)
        np.add(self._sums[DRAIN], self._radio, out=self._drain)
        self.batteries.set_load(now, self.batteries.everyone, self._drain, self._income)

    def show_on(self, copy: Consumers, routes: Routes, now: float) -> None:
        """Give a copy of the batteries the rates that they would have with other routes."""
        radio = routes.drain(self._sums[TRAFFIC]) if self._has_radio else 0.0
        copy.set_load(now, copy.everyone, self._sums[DRAIN] + radio, self._income)

    def usual_drain(self, now: float, ledger: Ledger) -> Floats:
        """Return each sensor's mean watts so far, but with the traffic on today's routes."""
        radio, bits = self._radio_sums(now)
        others = np.maximum(ledger.consumed - radio, 0.0) / np.maximum(now - ledger.off_time, 1e-9)
        return np.asarray(others + (self._radio_drain(bits / now) if self._radio_drain else 0))

    def _radio_sums(self, now: float) -> tuple[Floats, Floats]:
        """Return the joules that each sensor's radio has used, and the bits that it has made."""
        seconds = now - self._routed_at
        return self._radio_joules + self._radio * seconds, self._bits + self.traffic * seconds

    def _one_by_one(self, part: int, steps: Steps) -> Iterator[DrainStep]:
        """Give the steps that `run_ahead` leaves. Each is taken before the next is asked for."""
        for one in steps:
            if isinstance(one, DrainStep):
                yield one
                continue
            row = 0
            while row < len(one.times):
                yield one.step(row)
                row += 1
                if self.run_ahead:
                    first_left = self.run_ahead(part, one, row)
                    self.steps += first_left - row
                    row = first_left

    def _start(self, part: int, steps: Iterator[DrainStep]) -> None:
        for step in steps:
            if step.time > 0:
                self.changing += 1
                self.env.process(self._follow(part, step, steps))
                return
            self._take(part, step)
            check_events(self.steps, 0.0, self.world)

    def _follow(self, part: int, step: DrainStep | None, steps: Iterator[DrainStep]) -> Process:
        while step:
            yield at(self.env, step.time)
            self._take(part, step)
            step = next(steps, None)
        self.changing -= 1

    def _take(self, part: int, step: DrainStep) -> None:
        self.steps += 1
        _, drain, income, traffic, chosen = step
        sensors = self.batteries.everyone if chosen is None else np.asarray(chosen)
        where = ... if chosen is None else sensors
        own_drain, own_income, own_traffic = self._rows[part]
        traffic_changes = self._has_radio and (own_traffic[where] != traffic).any()
        own_drain[where] = drain
        own_income[where] = income
        own_traffic[where] = traffic
        _add_up(self.arrays, sensors)
        if traffic_changes:
            self.follow_routes(self.env.now)
        else:
            self.batteries.set_load(self.env.now, sensors, self._drain, self._income)


def _with_own_generators(steps: Steps, generators: GlobalGenerators) -> Steps:
    """A planner's draws from the global generators must not change a user's drain."""
    steps = iter(steps)
    while True:
        with generators:
            taken = list(islice(steps, 1))
        if not taken:
            return
        yield taken[0]


def _checked(steps: Steps, part: int, count: int) -> Iterator[DrainStep]:
    """Give a user's steps as checked arrays, and refuse any that the engine cannot trust."""
    last = 0.0
    at_once = 0
    everyone = np.arange(count)
    try:
        for step in steps:
            if not isinstance(step, DrainStep):
                raise TypeError(f"{step!r:.60} is not a DrainStep")
            at_once = at_once + 1 if step.time == last else 0
            if not last <= step.time < np.inf or at_once > MOST_STEPS_AT_ONCE:
                raise ValueError(f"the time {step.time} follows {last}, but times must rise")
            last = float(step.time)
            sensors = everyone
            if step.sensors is not None:
                sensors = as_indices(step.sensors, count, f"drain.{part}: sensors", from_end=True)
            drain = as_amounts(step.drain, sensors, f"drain.{part}: drain")
            income = as_amounts(step.income, sensors, f"drain.{part}: income")
            traffic = as_amounts(step.traffic, sensors, f"drain.{part}: traffic")
            yield DrainStep(last, drain, income, traffic, sensors)
    except WrsnError:
        raise
    except Exception as error:
        raise InputError(
            f"drain.{part}: the component failed: {error!r}. It must yield DrainStep in order of "
            "time, with rates that are finite and not negative."
        ) from error
