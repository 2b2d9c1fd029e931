"""A trigger that leaves the chargers at home for good is warned of, and no other is."""

import pytest
from pytest import approx

from tests.support import at, constant, no_warning, run_case, run_one
from wrsn_sim import WrsnWarning, load_scenario, simulate

PAIR = {"deployment": at([50, 0], [-50, 0]), "charging__range": 10, "trigger__count": 2}
SUN = {"kind": "solar", "peak": [0, 0.02]}


def test_a_dead_relay_that_silences_the_rest():
    with pytest.warns(WrsnWarning, match=r"stalled.*trigger\.max_wait"):
        summary = run_case("silent_stall").summary
    life = 100 / (3000 * 50e-9 + 4000 * (50e-9 + 10e-12 * 50**2))
    assert summary["connectivity"] == approx(life / summary["end_time_s"])


@pytest.mark.parametrize(
    "changes",
    [
        {"horizon": "4 d"},
        {"drain__1": constant("2 uW")[0]},
        {"drain__1": {"kind": "solar", "peak": "1 uW"}},
        {"trigger__max_wait": "2 y"},
        {"charger__count": 3},
        {"drain__1": {"kind": "solar", "peak": "1 nW"}, "horizon": "20 d"},
        {"drain__1": {"kind": "solar", "peak": "1 nW"}, "sensors__capacity": "2 kJ"},
        {"sensors__revive": False},
        {"sensors__revive": False, "trigger__max_wait": "2 d"},
    ],
)
@pytest.mark.parametrize("planner", ["sc", "njnp"])
def test_variants_of_that(planner, changes):
    with pytest.warns(WrsnWarning, match="stalled"):
        run_case("silent_stall", planner, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"drain": constant([1e-3, 0])},
        {"drain": [*constant([1e-3, 1e-4]), SUN], "horizon": "3 d"},
        {
            "drain": [
                *constant([1e-3, 0]),
                {"kind": "profile", "times": [0, 3e4], "powers": [1e-3, 0], "scale": [0, 1]},
            ]
        },
    ],
    ids=["no drain", "the sun is enough", "a drain that ends"],
)
def test_a_sensor_that_will_not_request(changes):
    with pytest.warns(WrsnWarning, match="stalled"):
        run_one(**PAIR, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"sensors__initial": [5, 10], "horizon": 3000},
        {"drain": constant([1e-3, 2e-4]), "horizon": 99_000},
        {"drain": constant([1e-3, 0]), "trigger__max_wait": 5000, "horizon": 9000},
        {"drain": constant([1e-3, 0]), "trigger__period": 9500, "horizon": 9000},
    ],
)
def test_a_last_trigger_that_is_yet_to_fill(changes):
    with no_warning("stall"):
        assert run_one(**PAIR, **changes).summary["unanswered"] == 1


def test_a_run_that_is_too_short_for_its_first_round():
    with no_warning("stall"):
        trace = simulate(load_scenario("paper", {"horizon": "1 d", "sensors.request_level": "15%"}))
    assert (trace.summary["unanswered"] > 0, trace.summary["rounds"]) == (True, 0)


@pytest.mark.parametrize(
    "name", ["paper", "testbed", "multihop", "bursts", "solar", "fleet", "on-demand"]
)
@pytest.mark.parametrize("horizon", ["10 d", "70 d"])
def test_no_shipped_scenario_stalls(name, horizon):
    with no_warning("stall"):
        simulate(load_scenario(name, {"horizon": horizon}))
