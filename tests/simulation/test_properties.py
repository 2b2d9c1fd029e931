"""What must hold under the built-in planners."""

import pytest
from hypothesis import given, settings

from tests.simulation.mixes import assert_sound, scenarios
from wrsn_sim import compare, load_scenario, simulate


@settings(max_examples=250)
@given(scenarios)
def test_invariants(scenario):
    assert_sound(simulate(scenario))


@pytest.mark.parametrize("name", ["multihop", "bursts", "solar", "fleet"])
def test_shipped_scenarios_stay_mostly_alive_and_tell_planners_apart(name):
    runs = compare(load_scenario(name, {"horizon": "30 d"}), ["sc", "bc-opt", "edf"], 1, jobs=1)
    assert runs.availability.min() > 0.95
    assert runs.energy_j.max() > 1.02 * runs.energy_j.min()
