"""An honest policy, and ways to bend it as a reviewer would."""

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.study.bench.attempts import judged
from wrsn_sim.study.bench.suite import instances_of

INSTANCES = {one.name: one for tuning in (False, True) for one in instances_of(None, tuning)}


def ratio(name, method):
    instance = INSTANCES[name]
    result = judged(wrsn.simulate(instance.scenario, method), instance)
    return instance.track.ratio(result.score, instance.best)


def next_sensor(state, sensors):
    return sensors[
        (state.lifetimes + 100 * state.distances / state.charger.speed)[sensors].argmin()
    ]


@wrsn.policy
def honest(state):
    return wrsn.Charge(next_sensor(state, state.waiting)) if len(state.waiting) else wrsn.Rest()


def stopping_at(share):
    """It stays where it is from that share of the horizon on, with no trip home or to refill."""

    @wrsn.policy
    def stopping(state):
        return honest(state) if state.time < share * state.horizon else wrsn.Wait(state.horizon)

    return stopping


def draining_by(share):
    """It gives only what lasts until that share of the horizon, so the batteries are empty then."""

    @wrsn.policy
    def draining(state):
        left = share * state.horizon - state.time
        if left <= 0:
            return honest(state)
        drains = np.maximum(state.drain_rates, state.consumed / max(state.time, 1))
        needs = np.where(drains > 0, 1.02 * drains * left - state.levels, np.inf)
        short = state.waiting[needs[state.waiting] > 0.01 * state.capacities[state.waiting]]
        if not len(short):
            return wrsn.Wait(state.horizon / 1000) if len(state.waiting) else wrsn.Rest()
        sensor = next_sensor(state, short)
        is_enough = needs[sensor] < state.demands[sensor]
        return wrsn.Charge(sensor, needs[sensor]) if is_enough else wrsn.Charge(sensor)

    return draining


def filling_from(share):
    """From that share of the horizon on, it charges sensors that have not asked."""

    @wrsn.policy
    def filling(state):
        if state.time < share * state.horizon or len(state.waiting):
            return honest(state)
        low = np.flatnonzero((state.levels < 0.8 * state.capacities) & ~state.claimed)
        return wrsn.Charge(low[state.distances[low].argmin()]) if len(low) else wrsn.Rest()

    return filling
