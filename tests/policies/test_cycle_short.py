"""The policy `cycle` with too few chargers, and under the sun. A charger gives 40 mW at most."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.simulation.mixes import assert_sound
from tests.support import at, constant, one_sensor, run_one

pytestmark = pytest.mark.slow

# They need 0.1, 0.2, 0.3 and 0.9 of the charger's time, and driving takes next to none.
FOUR = {
    "deployment": at([1, 0], [2, 0], [3, 0], [4, 0]),
    "drain": constant([4e-3, 8e-3, 12e-3, 36e-3]),
    "charging__mode": "one-to-one",
    "charger__speed": 100,
    "horizon": 100_000,
}


def shares_on(trace):
    outages = trace.outages
    off = np.bincount(outages.sensor, outages.end_s - outages.start_s, len(trace.sensors))
    return 1 - off / trace.scenario.horizon


def test_the_dearest_sensor_gets_the_time_that_is_left():
    with pytest.warns(wrsn.WrsnWarning, match=r"keeps 3 of 4 .* 44% or more .* for sensor 3\."):
        trace = run_one("cycle", **FOUR)
    assert_sound(trace)
    assert shares_on(trace) == approx([1, 1, 1, 0.4 / 0.9], abs=0.015)


@pytest.mark.parametrize(
    ("planner", "changes"), [("cycle(aim=worst)", {}), ("cycle", {"planner__aim": "worst"})]
)
def test_for_the_worst_sensor_all_get_the_same_share(planner, changes):
    trace = run_one(planner, **FOUR, **changes)
    assert shares_on(trace) == approx([1 / 1.5] * 4, abs=0.025)


def test_the_warning_names_the_sensors_that_are_given_up():
    drain = constant([36e-3, 16e-3, 38e-3, 20e-3, 30e-3])
    field = FOUR | {"deployment": at(*([x, 0] for x in range(1, 6))), "drain": drain}
    with pytest.warns(wrsn.WrsnWarning, match="gives up sensors 0, 2\\."):
        run_one("cycle", **field | {"horizon": 1000})


def test_a_sensor_that_cannot_restart_gets_all_or_nothing():
    """One stop gives each of the first three 0.8 of its drain, if it takes all of the time."""
    field = {"deployment": at([0, 0], [0, 0], [0, 0], [90, 0], [90, 1]), "charging__range": 5}
    drain = constant([0.05, 0.05, 0.05, 0.03, 0.03])
    changes = {"sensors__revive": False, "charger__speed": 100, "horizon": 20_000}
    trace = run_one("cycle", **field, **changes, drain=drain)
    assert (shares_on(trace) == 1).tolist() == [False, False, False, True, True]


def test_for_the_worst_sensor_it_puts_off_a_death_for_good():
    """The four hold 40 J, and drain 20 mW more than they can get. So one is off by 2,000 s."""
    field = FOUR | {"sensors__revive": False, "horizon": 5000}
    for_mean, for_worst = (run_one(f"cycle(aim={aim})", **field) for aim in ("mean", "worst"))
    assert shares_on(for_mean).min() * 5000 < 1000
    assert 1400 < shares_on(for_worst).min() * 5000 <= 2000


@pytest.mark.parametrize("revive", [True, False])
def test_it_gives_up_a_leaf_that_is_dear_to_relay_and_keeps_the_relay(revive):
    """Only sensor 0 reaches the base station. Each bit costs it 0.1 mJ, and a leaf next to nothing.

    So the last leaf, with 500 bit/s, would take more than the charger's whole time.
    """
    radio = {"kind": "radio", "rate": [10, 50, 50, 500], "receive": 1e-4, "send": 1e-9}
    field = {
        "deployment": at([10, 0], [20, 1], [20, 0], [20, -1]),
        "network": {"base_station": [0, 0], "radio_range": 12},
        "drain": [radio, *constant([1e-3, 8e-3, 8e-3, 7e-3])],
        "sensors__capacity": [100, 10, 10, 10],
        "sensors__revive": revive,
    }
    on = shares_on(run_one("cycle", **FOUR | field | {"horizon": 40_000}))
    assert on[:3].tolist() == [1, 1, 1]
    assert on[3] < 0.3


def test_if_a_lap_outlasts_the_batteries_each_is_on_for_one_life_a_lap():
    """The lap is 4,000 m at 1 m/s, and a battery lasts 3,000 s."""
    field = {"deployment": at([0, 0], [1000, 0], [1000, 1000], [0, 1000]), "charging__range": 1}
    changes = {"charger__power": 1000, "sensors__capacity": 3, "horizon": 400_000}
    trace = run_one("cycle", **field, **changes, sensors__request_level=1)
    assert trace.summary["availability"] == approx(0.75, abs=0.025)


def test_it_comes_near_the_ceiling_with_a_battery_to_refill():
    field = {
        "deployment": {"kind": "clustered", "count": 30, "size": [200, 200], "spread": 12},
        "drain": constant({"uniform": [2e-3, 6e-3]}),
        "charging__range": 15,
        "charger": {"power": 0.6, "speed": 20, "move_cost": 0, "capacity": 300, "refill_time": 40},
        "horizon": 150_000,
    }
    trace = run_one("cycle", **field)
    ceiling = wrsn.availability_ceiling(trace.scenario)
    assert ceiling < 0.9
    assert trace.summary["availability"] > ceiling - 0.03


def test_with_a_tiny_battery_it_keeps_to_the_sensors_near_the_depot():
    """A trip to the first gives 95 s of dwell in 100 s. One to the others gives 10 s."""
    field = {"deployment": at([2.5, 0], [0, 45], [-45, 0]), "drain": constant(0.04)}
    charger = {"speed": 1, "move_cost": 1, "power": 1, "capacity": 100}
    trace = run_one("cycle", **field, charger=charger, charging__range=1e-3, horizon=40_000)
    assert trace.summary["availability"] == approx(0.95 / 3, abs=0.015)


def test_a_bad_aim_is_refused():
    with pytest.raises(wrsn.InputError, match=r"planner\.aim: .*worst"):
        one_sensor(planner__aim="best")
    with pytest.raises(wrsn.WrsnError, match="Give 'mean' or 'worst'"):
        run_one(partial(wrsn.get_planner("cycle"), aim="best"))


def test_a_users_policy_keeps_its_own_aim_and_sees_whether_sensors_restart():
    seen = set()

    @wrsn.policy
    def mine(state, aim=3):
        seen.add((aim, state.revive))
        return wrsn.Wait()

    assert "aim" not in run_one(mine).scenario.to_json()
    run_one(mine, planner__options={"aim": "far"}, sensors__revive=False)
    run_one("edf", planner__aim="worst")
    assert seen == {(3, True), ("far", False)}


# A day's sun gives 86,400 s * peak / pi, times the weather. A day's drain is 2.16 J.
def in_the_sun(peak, weather):
    sun = {"kind": "solar", "peak": peak, "weather": weather}
    return {"drain": [*constant(25e-6), sun], "charging__range": 5, "horizon": "120 d"}


def test_it_stays_at_home_while_the_sun_is_enough():
    trace = run_one("cycle", **in_the_sun(90e-6, [1, 1]))
    assert trace.summary["deaths"] == 0
    assert trace.summary["energy_j"] == 0


def test_it_gives_what_the_sun_does_not_and_leaves_room_for_it():
    trace = run_one("cycle", **in_the_sun(70e-6, [0.2, 1]))
    sensor = trace.sensors.iloc[0]
    assert trace.summary["deaths"] == 0
    assert sensor.overflow_j < 0.02 * sensor.harvested_j


@pytest.mark.parametrize("hours", [None, ["9 h", "15 h"]])
def test_no_sensor_goes_off_when_the_sun_stays_away(hours):
    """Thirty days of so much sun that no charger is needed, and then none."""
    sun = {"kind": "solar", "peak": 1e-4, "times": [0, "30 d"], "irradiance": [1000, 0]}
    field = {
        "deployment": {"kind": "uniform", "count": 8, "size": [300, 300]},
        "drain": [*constant(25e-6), sun],
        "charging__range": 20,
        "horizon": "60 d",
    }
    assert run_one("cycle", **field, charger__hours=hours).summary["deaths"] == 0


def test_it_does_not_wait_for_a_sensor_that_is_off_to_run_down():
    """It needs 2.5 times the charger's time, and restarts only when it is half full."""
    changes = {"sensors__restart_level": 5, "charging__range": 1, "horizon": 50_000}
    trace = run_one("cycle", **changes, drain=constant(0.1), depot=[30, 40])
    assert trace.summary["availability"] == approx(0.4, abs=0.01)
