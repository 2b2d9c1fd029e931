"""The plan of each kind of charger: cycles for all its sensors, or else for their rations."""

import math
from typing import NamedTuple

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.arrays import Floats, Indices, Mask
from wrsn_sim.policies.cycle.design import design
from wrsn_sim.policies.cycle.dividing import Share
from wrsn_sim.policies.cycle.drains import Drains
from wrsn_sim.policies.cycle.kinds import Kind
from wrsn_sim.policies.cycle.rations import Rationing, Situation
from wrsn_sim.policies.cycle.relays import Routes
from wrsn_sim.policies.cycle.schedule import Schedule
from wrsn_sim.policies.cycle.sharing import Cycles, attempt, share_out
from wrsn_sim.policies.cycle.workload import Workload

FULL = 0.998  # of a charger's time, that rations are to take
SAFE = 0.97  # the same, if the situation is fragile
NEARLY = 0.003  # of the time: the search ends if no more is left. This doubles with each try.
FEW_SENSORS = 3  # where all get all or nothing, it also ends with the time for so many left
TRIES = 8  # of rations, to find cycles that just fit
SHRINKING = 0.995  # of the time, to a power that grows for as long as no try fits
NOBODY = np.zeros(0, int)


class Plan(NamedTuple):
    """What the chargers of one kind are to do."""

    kind: Kind
    schedules: list[Schedule]
    shortfall: float = 0.0  # that of the cycles that would keep everyone on for ever
    lasts: float = math.inf  # seconds, after which the rations may be raised
    unwanted: Indices = NOBODY  # sensors that get no spare time, since relays would pay for it


class Try(NamedTuple):
    """The chargers' time that rations were asked for, and the load that they came to."""

    time: float
    load: float


class Planning:
    """Makes the plans of one run."""

    def __init__(self, drains: Drains, time_cost: float, aim: str) -> None:
        self._drains = drains
        self._routes = Routes(len(drains.in_the_dark))
        self._time_cost = time_cost
        self._for_the_worst = aim == "worst"
        self._were_too_few = False

    def workload(self, state: wrsn.State, kind: Kind, rates: Floats) -> Workload:
        usable = self._drains.usable(state, kind) * (1 - self._drains.margin)
        return Workload.of(state, kind, rates, usable, self._time_cost)

    def plans(
        self, state: wrsn.State, shares: list[Share], expected: Mask, effort: float
    ) -> list[Plan]:
        """Return a plan for each share. Sensors that are not `expected` are lost for good."""
        self._routes.look(state, expected)
        plans = [self._plan(state, share, expected, effort) for share in shares]
        self._were_too_few = any(plan.shortfall for plan in plans)
        return plans

    def _plan(self, state: wrsn.State, share: Share, expected: Mask, effort: float) -> Plan:
        """Plan for the highest recent drains; or, if the chargers are too few, for the means."""
        drains = self._drains
        kind = share.kind
        chargers = len(kind.numbers)
        for rates in map(self._routes.with_all_on, (drains.highs, drains.means)):
            workload = self.workload(state, kind, rates * share.is_own)
            for_all = share_out(workload, chargers, effort, self._were_too_few)
            if not for_all.shortfall:
                return Plan(kind, for_all.schedules)
            if drains.highs.sum() < 1.01 * drains.means.sum():
                break

        is_safe = self._outlast_the_run(state)[workload.sensors]
        if state.on.all() and is_safe.any():  # all may yet stay on to the end
            for_the_rest = share_out(workload.only(~is_safe), chargers, effort, True)
            if not for_the_rest.shortfall:
                return Plan(kind, for_the_rest.schedules, for_all.shortfall)

        # The first death for good settles who is worst, so until then nobody is given up.
        if self._for_the_worst and not state.revive and expected.all():
            return Plan(kind, for_all.schedules, for_all.shortfall)

        situation = Situation(
            for_the_worst=self._for_the_worst and state.revive,
            revive=state.revive,
            relays=self._routes.among(workload.sensors, rates),
            lifetimes=state.lifetimes[workload.sensors],
        )
        return _rationed(kind, for_all, situation, effort)

    def _outlast_the_run(self, state: wrsn.State) -> Mask:
        """Return which sensors would stay on until the horizon with no charge."""
        needs = self._drains.highs * (state.horizon - state.time)
        spare = (state.levels - state.cutoff_levels) * (1 - self._drains.margin)
        return np.asarray(needs < spare)


def _rationed(kind: Kind, for_all: Cycles, situation: Situation, effort: float) -> Plan:
    """Return cycles for rations that just fill the time, since those `for_all` do not fit.

    The time that rations take is only an estimate. So this searches for the one to ask for.
    """
    chargers = len(kind.numbers)
    workload = for_all.workload
    rationing = Rationing(workload, for_all.schedules, situation)
    wanted_load = SAFE if situation.is_fragile else FULL
    granule = 0.0 if situation.revive else min(FEW_SENSORS / len(workload), 0.1)
    senders = workload.sensors[(situation.paths * situation.relays.loads).sum(axis=0) > 0]
    best = Plan(kind, [], for_all.shortfall)
    fits = Try(0.0, 0.0)  # the greatest so far that does, and the least that does not
    too_much = Try(math.inf, math.inf)
    time = wanted_load * chargers
    for tries in range(TRIES):
        nearly = max(NEARLY * 2**tries, granule)
        rations = rationing.within(time)
        if not rations.shares.any():
            break
        rationed = workload.rationed(rations.shares, rationing.drains(rations))
        tried = attempt(rationed, chargers, effort / 3, design)  # short laps never fill the time
        load = max(tried.loads)
        latest = Try(time, min(load, 2.0) * time / rations.time)  # as if they took all of `time`
        if load > (1 + wanted_load) / 2:
            too_much = latest
        else:
            best = Plan(kind, tried.schedules, for_all.shortfall, rations.lasts, senders)
            fits = latest
            if fits.load > (1 - nearly) * wanted_load or rations.shares.min() == 1:
                break
        if fits.time > (1 - nearly) * too_much.time:
            break
        time = _next_time(fits, too_much, wanted_load, tries)
    return best


def _next_time(fits: Try, too_much: Try, wanted_load: float, tries: int) -> float:
    """Return the time at which a straight line through the tries has the wanted load."""
    if math.isinf(too_much.time):
        return fits.time * wanted_load / fits.load
    along = (wanted_load - fits.load) / (too_much.load - fits.load)
    if not fits.time:
        return float(too_much.time * along * SHRINKING ** (tries**3))
    along = min(max(along, 0.3), 0.8)  # the load has steps, so the line may mislead
    return fits.time + along * (too_much.time - fits.time)
