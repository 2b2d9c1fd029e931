import numpy as np
import pytest

from tests.simulation.fixed_step import radio_drain, replay
from tests.support import at, constant
from wrsn_sim import simulate

pytestmark = pytest.mark.slow

STEPS = 60_000
RADIO = {"receive": 1e-6, "send": 2e-6, "free_space": 4e-9, "multipath": 2e-12}
PLANNERS = ("sc", "css", "bc", "bc-opt", "joint", "njnp", "edf")
ROUTINGS = ("min-hop", "min-energy", "direct")


def random_setup(seed, routing):
    random, count = np.random.default_rng(seed), 10
    radio = {
        "base": [50, 50],
        "range": 55,
        "routing": routing,
        "rate": random.uniform(5, 50, count),
    }
    return {
        "positions": random.random((count, 2)) * 100,
        "initial": random.uniform(2, 10, count),
        "drain": random.uniform(2e-4, 1.2e-3, count),
        "horizon": 20_000,
        "capacity": 10.0,
        "min_capacity": 9.0,
        "cutoff": 1.0,
        "restart": 2.5,
        "power": 0.6,
        "range": (40, 1e6)[seed % 2],
        "efficiency": (1, 0.8)[seed % 3 == 1],
        "fade": (0, 0.1)[seed % 3 == 2],
        "revive": seed != 4,
        "radio": routing and radio | RADIO,
    }


def as_scenario(setup, chargers):
    levels = {f"{name}_level": setup[name] for name in ("cutoff", "restart")}
    same = ("initial", "capacity", "min_capacity", "efficiency", "fade", "revive")
    scenario = {
        "horizon": setup["horizon"],
        "deployment": at(*setup["positions"].tolist()),
        "sensors": {name: setup[name] for name in same} | levels | {"request_level": 1.3},
        "drain": constant(setup["drain"]),
        "demand": 5,
        "trigger": {"count": 3},
        "charging": {"range": setup["range"]},
        "charger": {"count": chargers, "speed": 0.5, "power": setup["power"]},
        "planner": {"radius": 20, "effort": 0.1},
    }
    if radio := setup["radio"]:
        scenario["drain"].append({"kind": "radio", "rate": radio["rate"], **RADIO})
        scenario["network"] = {
            "base_station": radio["base"],
            "radio_range": radio["range"],
            "routing": radio["routing"],
        }
    return scenario


def assert_agrees(setup, trace):
    stops = trace.stops[["x", "y", "arrive_s", "dwell_s"]].to_numpy()
    levels, deaths = replay(setup, stops, STEPS)
    assert trace.sensors.final_j.to_numpy() == pytest.approx(levels, abs=0.02)
    ours = trace.events[trace.events.kind == "off"]
    assert len(ours) >= 3
    for sensor, times in enumerate(deaths):
        assert ours[ours.sensor == sensor].time_s.tolist() == pytest.approx(times, abs=40)


@pytest.mark.parametrize("seed", range(7))
def test_levels_and_deaths(seed):
    setup = random_setup(seed, None)
    assert_agrees(setup, simulate(as_scenario(setup, 1), PLANNERS[seed]))


@pytest.mark.parametrize("seed", range(10, 16))
def test_multi_hop_with_deaths_restarts_and_two_chargers(seed):
    setup = random_setup(seed, ROUTINGS[seed % 3])
    trace = simulate(as_scenario(setup, 2), PLANNERS[seed % 4])
    assert set(trace.stops.charger) == {0, 1}
    assert ("on" in set(trace.events.kind)) == setup["revive"]
    assert_agrees(setup, trace)


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", range(4))
def test_first_drain_and_routes_match_networkx(seed, routing):
    setup = random_setup(seed, routing)
    setup["radio"]["range"] = 40
    setup["initial"][:2] = 0
    trace = simulate(as_scenario(setup, 0))
    watts, connected = radio_drain(setup["positions"], setup["initial"] > 0, setup["radio"])
    assert trace.sensors.initial_drain_w.to_numpy() == pytest.approx(setup["drain"] + watts, 1e-12)
    assert trace.network.connected[0] == len(connected)
