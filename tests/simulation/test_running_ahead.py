"""The steps of a drain's table give the same run, whether or not they are SimPy events."""

from unittest import mock

import pandas as pd
from hypothesis import given, settings

from tests.simulation.mixes import pick, scenarios
from tests.support import one_sensor
from wrsn_sim import Simulation, simulate
from wrsn_sim.engine import load, sensors

TABLES = [
    {"kind": "profile", "times": [0, 25], "powers": [0, 4e-3], "period": 50},
    {"kind": "profile", "times": [0.1, 7.3, 31], "powers": [3e-3, 0, 1e-3], "period": 77.7},
    {"kind": "solar", "peak": {"uniform": [0, 8e-3]}, "sunrise": 0, "step": 100},
]


def paused_twice(scenario):
    with Simulation(scenario) as run:
        run.advance(5000)
        run.advance(12_345.6)
        return run.finish()


@settings(max_examples=15)
@given(scenarios, pick(TABLES))
def test_no_bit_depends_on_it(scenario, table):
    scenario["drain"] = [*scenario["drain"], table]
    ahead = paused_twice(scenario)
    with mock.patch.object(sensors, "RATES_AT_ONCE", 0):
        plain = simulate(scenario)
    assert ahead.summary == plain.summary
    for name in ("sensors", "events", "stops", "energy"):
        pd.testing.assert_frame_equal(getattr(ahead, name), getattr(plain, name), check_exact=True)


def test_few_of_many_steps_are_events():
    scenario = one_sensor(drain=TABLES[:1], charger__count=0, trace__samples=2)
    with mock.patch.object(load, "at", wraps=load.at) as timeouts:
        simulate(scenario)
    assert timeouts.call_count < 0.01 * scenario.horizon / 25
