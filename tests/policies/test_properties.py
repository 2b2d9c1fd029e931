"""What must hold under random actions, pauses and forecasts."""

from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wrsn_sim as wrsn
from tests.policies.random_actions import Chooser, as_action, for_a_mix
from tests.simulation.mixes import COMPONENTS, assert_sound, scenarios

TABLES = "sensors", "rounds", "stops", "legs", "refills", "events", "network", "energy"
STEADY = [one for one in COMPONENTS if one["kind"] in ("constant", "duty-cycle", "leakage")]


@settings(max_examples=120)
@given(scenarios)
def test_the_ledger_holds_under_random_actions(scenario):
    assert_sound(wrsn.simulate(scenario, for_a_mix(scenario, stops=3)))


def look_at_everything(state):
    for name in vars(wrsn.State):
        if name[0] != "_" and (name not in ("charger", "distances") or state.chargers):
            getattr(state, name)
    state.random.random()
    for charger in state.chargers:
        assert charger.free_at >= state.time
        state.forecast([wrsn.Charge(0), *state.plan("bc", [1, 2]), wrsn.Wait(5)])


@settings(max_examples=70)
@given(scenarios, st.booleans(), st.lists(st.floats(0, 1), min_size=1, max_size=6))
def test_pausing_anywhere_changes_nothing(scenario, is_random, shares):
    def planner():
        return for_a_mix(scenario) if is_random else None

    whole = wrsn.simulate(scenario, planner())
    instants = np.sort([0, *whole.events.time_s, *whole.legs.end_s, *whole.legs.start_s])
    times = [one * scenario["horizon"] for one in shares]
    times += [instants[int(one * (len(instants) - 1))] for one in shares]
    with wrsn.Simulation(scenario, planner()) as run:
        for time in sorted(times):
            look_at_everything(run.advance(time))
        paused = run.finish()
    assert paused.summary == whole.summary
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(paused, name), getattr(whole, name), check_exact=True)


@settings(max_examples=100)
@given(scenarios, st.sampled_from(STEADY))
def test_a_forecast_is_what_then_happens(scenario, drain):
    """The stops are kept near the depot, since one that is out of reach is only estimated."""
    scenario |= {
        "drain": [drain],
        "until": "horizon",
        "charger": scenario["charger"] | {"count": 1},
    }
    choose = Chooser(scenario["seed"], scenario["deployment"]["count"], (50, 50), interrupts=False)
    asked = []

    @wrsn.policy
    def foreseeing(state):
        actions = [as_action(*one) for one in choose(0, state.waiting.tolist())]
        asked.append((state, state.forecast(actions)))
        return actions

    trace = wrsn.simulate(scenario, foreseeing)
    off, legs, stops = trace.events.query("kind == 'off'").time_s, trace.legs, trace.stops
    for (before, foreseen), (after, _) in pairwise(asked):
        start, end = before.time, after.time
        assert (foreseen.end_s, *foreseen.levels) == approx((end, *after.levels), abs=1e-6)
        assert foreseen.deaths == off.between(start, end, "right").sum()
        assert foreseen.off_s == approx(time_off(trace, end) - time_off(trace, start), abs=1e-5)
        driving = (legs.end_s - legs.start_s)[legs.start_s.between(start, end, "left")].sum()
        dwelling = stops.dwell_s[stops.arrive_s.between(start, end, "left")].sum()
        assert foreseen.energy_j == approx(5.59 * driving + dwelling, abs=1e-6)


def time_off(trace, until):
    kinds, times = trace.events.kind.to_numpy(), trace.events.time_s.to_numpy()
    return ((kinds == "off").astype(int) - (kinds == "on")) @ np.maximum(until - times, 0)
