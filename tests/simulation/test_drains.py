"""Each drain component against a closed form, with no charger and a battery that lasts."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import at, cli, constant, run_one, times_of
from wrsn_sim import DrainStep, InputError, WrsnWarning, load_scenario, simulate

DAY = 86_400


def ledger(drain, horizon=1000, **changes):
    sensors = {"capacity": 1e9, "initial": 1e6}
    return run_one(
        drain=drain, horizon=horizon, sensors=sensors, charger__count=0, **changes
    ).sensors


def test_components_add_up():
    duty = {"kind": "duty-cycle", "active": "50 mW", "sleep": "1 mW", "duty": "2%"}
    leak = {"kind": "leakage", "power": "1 mW", "share": 1e-9, "per": 500}
    assert ledger([duty]).consumed_j[0] == approx(1.98)
    assert ledger([leak]).consumed_j[0] == approx(1 + 2)
    assert ledger([duty, leak, *constant(0.004)]).consumed_j[0] == approx(1.98 + 3 + 4)


def test_a_profile_holds_each_value_and_may_repeat():
    Path("load.csv").write_text("time (min),power (mW)\n0,2\n1,10\n2,0\n")
    profile = {"kind": "profile", "path": "load.csv"}
    assert ledger([profile]).consumed_j[0] == approx(0.72)
    assert ledger([profile | {"repeat": True}]).consumed_j[0] == approx(5 * 0.72 + 0.12 + 0.4)
    assert ledger([profile | {"period": 500, "scale": 3}]).consumed_j[0] == approx(2 * 3 * 0.72)


@pytest.mark.parametrize("step", ["10 min", "7 h", "2 d"])
def test_a_day_of_sun_is_the_area_under_half_a_sine(step):
    sun = {"kind": "solar", "peak": 2, "step": step, "weather": [0.5, 0.5]}
    assert ledger([sun], 14 * DAY).harvested_j[0] == approx(14 * 2 / math.pi * DAY / 2)


def test_the_sun_is_down_at_night_and_the_weather_has_its_mean():
    sun = {"kind": "solar", "peak": 1, "weather": [0.2, 1], "step": "3 h"}
    assert ledger([sun], "6 h").harvested_j[0] == 0
    assert ledger([sun], 1000 * DAY).harvested_j[0] == approx(600 / math.pi * DAY, rel=0.04)


def test_bursts_have_the_mean_of_their_poisson_process():
    """A burst reaches the middle sensor from a disk, and a corner one from a quarter of it."""
    bursts = {"kind": "events", "frequency": 0.1, "radius": 30, "duration": 25, "power": 1}
    used = ledger([bursts], 200_000, deployment=at([50, 50], [0, 0], [100, 100])).consumed_j
    middle = 20_000 * 25 * math.pi * 0.09
    assert used.tolist() == approx([middle, middle / 4, middle / 4], rel=0.08)


LINE = {
    "deployment": at([50, 0], [150, 0]),
    "network": {"base_station": [0, 0], "radio_range": 100, "routing": "min-hop"},
}
NEAR, FAR = 50e-9 + 10e-12 * 50**2, 50e-9 + 0.0013e-12 * 100**4  # J/bit, either side of 87.7 m


def test_the_radio_on_a_line():
    drain = ledger([{"kind": "radio", "rate": "1 kbit/s"}], **LINE).initial_drain_w
    assert drain.tolist() == approx([2000 * NEAR + 1000 * 50e-9, 1000 * FAR])


def test_a_burst_s_traffic_is_relayed():
    bursts = {"kind": "events", "frequency": 0.01, "radius": 999, "duration": 30, "traffic": 1000}
    used = ledger([{"kind": "radio"}, bursts], 10_000, **LINE).consumed_j
    assert used[1] > 0
    assert used[0] / used[1] == approx((2 * NEAR + 50e-9) / FAR)


@pytest.mark.parametrize("until", ["first_disconnect", "first_uncovered"])
def test_the_death_of_a_relay_cuts_off_what_is_behind_it(until):
    targets = {"network__targets": at([155, 0]), "network__sensing_range": 10}
    radio = [{"kind": "radio", "rate_per_target": 1000}]
    summary = run_one(
        **LINE, **targets, drain=radio, sensors__initial=[5, 10], charger__count=0, until=until
    ).summary
    death = 5 / (1000 * (NEAR + 50e-9))
    assert summary[f"{until}_s"] == summary["end_time_s"] == approx(death)


def test_coverage_over_time():
    targets = {"network__targets": at([155, 0], [50, 0]), "network__sensing_range": 10}
    trace = run_one(
        **LINE, **targets, drain=constant([5e-4, 1e-3]), charger__count=0, horizon=40_000
    )
    assert trace.network.to_numpy().tolist() == [
        [0, 2, 2],
        approx([1e4, 1, 1]),
        approx([2e4, 0, 0]),
    ]
    assert trace.summary["coverage"] == approx(3 / 8)
    assert trace.time_to_share_off(1) == approx(20_000)


def test_gaps_at_the_start_warn_and_count_as_firsts():
    gaps = {
        "network__radio_range": 60,
        "network__targets": at([0, 99]),
        "network__sensing_range": 5,
    }
    with pytest.warns(WrsnWarning) as caught:
        summary = run_one(**LINE, **gaps).summary
    assert ["no route" in str(caught[0].message), "watches" in str(caught[1].message)] == [True] * 2
    assert summary["first_disconnect_s"] == summary["first_uncovered_s"] == 0


def test_a_component_of_ones_own():
    def ramp(positions, random, watts):
        yield DrainStep(0, drain=watts)
        yield DrainStep(100, drain=3 * watts, sensors=[1])

    own = {"kind": "custom", "use": ramp, "options": {"watts": 0.5}}
    assert ledger([own], deployment=at([0, 0], [1, 1])).consumed_j.tolist() == approx([500, 1400])


@pytest.mark.parametrize(
    "steps", [[DrainStep(0, -1)], [DrainStep(9), DrainStep(5)], [DrainStep(1, [1, 2])], [3]]
)
def test_a_bad_step_is_refused(steps):
    with pytest.raises(InputError, match=r"drain\.0"):
        ledger([lambda positions, random: steps])


def test_a_law_of_ones_own():
    trace = run_one(charging__law=lambda metres: 0.1 * math.exp(-metres), horizon=7000)
    assert trace.stops.dwell_s[0] == approx(20)
    with pytest.raises(InputError, match="never runs a file"):
        simulate(trace.scenario)
    with pytest.raises(InputError, match="falls"):
        run_one(charging__law=lambda metres: 1 + metres)


def test_every_planner_meets_the_same_bursts_and_weather():
    bursts = {"kind": "events", "frequency": "9 /d", "radius": 90, "duration": 600, "power": 1e-4}
    changes = {"horizon": "40 d", "drain.3": bursts, "trigger.max_wait": "1 h"}
    traces = [simulate(load_scenario("solar", changes), name) for name in ("sc", "css", "edf")]
    assert len({trace.summary["energy_j"] for trace in traces}) == 3
    for trace in traces:
        assert not times_of(trace, "off")
        for name in ("consumed_j", "harvested_j"):
            assert trace.sensors[name].tolist() == approx(traces[0].sensors[name].tolist(), 1e-12)


@pytest.mark.parametrize(
    ("name", "sensor", "death"), [("hanoi1000n50", 57, 4047), ("hanoi1000n100", 71, 1603)]
)
def test_imported_networks_match_the_other_simulator(public_data, name, sensor, death):
    assert cli("import", public_data / "networks" / f"{name}.yaml", "--out", "s.yaml").status == 0
    trace = simulate(load_scenario("s.yaml", {"charger.count": 0}))
    theirs = np.loadtxt(public_data / "networks" / f"{name}_drain.csv", delimiter=",", skiprows=1)
    assert trace.sensors.initial_drain_w.to_numpy() == approx(theirs[:, 1], abs=1e-9)
    assert times_of(trace, "off", sensor) == [trace.summary["first_death_s"]]
    assert trace.summary["first_death_s"] == approx(death, abs=2)
    assert trace.summary["first_uncovered_s"] == approx(death, abs=2)


def test_a_repeating_profile_wraps_round_and_a_frantic_one_is_refused():
    daily = {"kind": "profile", "times": ["6 h", "18 h"], "powers": [10, 1], "period": "1 d"}
    assert ledger([daily], DAY).consumed_j[0] == approx(5.5 * DAY)
    with pytest.raises(InputError, match="WRSN_MAX_EVENTS"):
        ledger([daily | {"times": [0, 0.01], "period": 0.02}], "1 y")


@pytest.mark.parametrize(
    ("component", "key", "column"),
    [
        ({"kind": "solar", "weather": [0, 1]}, "peak", "harvested_j"),
        (
            {"kind": "events", "frequency": "9 /d", "radius": 99, "duration": 60},
            "power",
            "consumed_j",
        ),
    ],
)
def test_weather_and_bursts_do_not_depend_on_the_draws_for_sensors(component, key, column):
    def first_sensor(count, value):
        deployment = {"kind": "uniform", "count": count, "size": [9, 9]}
        trace = run_one(deployment=deployment, drain=[component | {key: value}], horizon="9 d")
        return trace.sensors[column][0]

    drawn = {"uniform": [1e-5, 1e-5]}
    assert first_sensor(3, drawn) == first_sensor(8, drawn) == first_sensor(3, 1e-5) > 0


def test_a_drain_that_never_leaves_time_0_meets_the_event_limit(monkeypatch):
    def stuck(positions, random):
        while True:
            steps.append(0)
            yield DrainStep(0)

    steps = []
    monkeypatch.setenv("WRSN_MAX_EVENTS", "500")
    with pytest.raises(InputError, match="WRSN_MAX_EVENTS"):
        run_one(drain=[stuck])
    assert len(steps) == 501
