"""When a request counts as served, and how requests enter the summary."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support import FAULTS, at, cli, constant, run_case, run_one, times_of
from wrsn_sim import Plan, Stop, WrsnWarning, load_scenario, plots, simulate, sweep

pick = st.sampled_from


def test_a_request_waits_for_the_energy_that_follows_a_refill():
    trace = run_case("early_served")
    assert times_of(trace, "served") == approx([3760, 3760])
    assert trace.summary["latency_mean_s"] == approx(3760)


def test_what_a_skipped_stop_would_have_given_is_made_up():
    with pytest.warns(WrsnWarning, match="No trip can serve sensor 1:"):
        trace = run_case("shared_out_of_reach")
    assert (trace.sensors.received_j[[0, 2]] >= 60).all()
    assert sorted(trace.events.query("kind == 'served'").sensor) == [0, 2]
    assert trace.summary["unanswered"] == 1


@pytest.mark.parametrize("listed", [([0], []), ([], [0]), ([0], [0])])
def test_it_does_not_matter_which_of_two_half_dwells_lists_the_sensor(listed):
    trace = run_one(lambda problem: Plan([Stop((30, 40), 25, one) for one in listed]), horizon=7000)
    assert times_of(trace, "served") == approx([6100])


def test_a_plan_that_gives_less_ends_the_request_at_its_stop():
    stops = [Stop((30, 40), 20, [0]), Stop((30, 40), 20, [])]
    assert times_of(run_one(lambda problem: Plan(stops), horizon=7000), "served") == approx([6070])


def short_requests(trace, demand):
    """Served requests that had less than their demand by Eq. 1, and the number served."""
    stops, sensors, charging = trace.stops, trace.sensors, trace.scenario.charging
    served = trace.events.query("kind == 'served'")
    metres = np.hypot(*(sensors[[axis]].to_numpy() - stops[axis].to_numpy() for axis in "xy"))
    watts = trace.scenario.charger.power * 36 / (metres + 30) ** 2
    watts *= (metres <= (charging.range or np.inf)) * trace.scenario.sensors.efficiency
    starts, ends = stops.arrive_s.to_numpy(), (stops.arrive_s + stops.dwell_s).to_numpy()
    short = 0
    for one in served.itertuples():
        seconds = np.minimum(ends, one.time_s) - np.maximum(starts, one.time_s - one.wait_s)
        short += watts[one.sensor] @ seconds.clip(0) < demand * (1 - 1e-6)
    return short, len(served)


@settings(max_examples=120)
@given(
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 999),
            "deployment.count": st.integers(4, 14),
            "sensors.efficiency": pick([1, 0.7]),
            "charging.range": pick([None, 70]),
            "charger.count": st.integers(1, 3),
            "charger.capacity": pick([None, 1300, 1700, 3000]),
            "charger.refill_time": pick([0, 7200]),
            "charger.dispatch": pick(["first-home", "balanced"]),
            "planner.name": pick(["sc", "bc-opt", "joint", "joint"]),
            "planner.dwell": pick(["own", "shared", "shared"]),
        }
    )
)
def test_no_request_is_served_before_it_has_its_demand(changes):
    small = {"horizon": "200 d", "deployment.size": [120, 120], "planner.effort": 0.02}
    trace = simulate(load_scenario("paper", small | {"trigger.count": "40%"} | changes))
    assert short_requests(trace, 2)[0] == 0


def test_on_the_paper_s_field_with_a_small_battery_no_request_is_short():
    changes = {"horizon": "1 y", "charger.capacity": "13 kJ", "planner.dwell": "shared"}
    short, served = short_requests(simulate(load_scenario("paper", changes)), 2)
    assert (short, served > 100) == (0, True)


def test_a_request_that_stands_when_the_warm_up_ends_still_counts():
    whole, later = (run_case("warmup_hides_starved", warm_up=time).summary for time in (0, 1))
    assert (whole["unanswered"], later["unanswered"]) == (2, 2)
    assert later["latency_mean_s"] == whole["latency_mean_s"] == approx(93.9, abs=0.05)


def test_a_request_that_is_dropped_after_the_warm_up_counts():
    summary = run_one(charger__count=0, sensors__revive=False, warm_up=8000).summary
    assert (summary["requests"], summary["unanswered"], summary["latency_mean_s"]) == (1, 1, None)


def test_dropped_requests_are_shown_beside_the_latency():
    case, flags = FAULTS / "dead_not_in_latency.yaml", ["--seeds", 1, "--jobs", 1]
    shown = cli("compare", case, "--planners", "njnp,edf", "--set", "charger.speed=0.1", *flags).out
    tables = [table for table in shown.split("\n\n") if "mean latency" in table]
    rows = [row.split()[-1] for table in tables for row in table.splitlines() if "dropped" in row]
    assert (len(tables), rows) == (2, ["9", "0"])
    runs = sweep(case, {"charger.speed": [0.1, 10]}, "njnp", 1, jobs=1)
    assert "njnp 0 to 9" in plots.plot_sweep(runs, "latency_mean_s").get_title("right")


@pytest.mark.parametrize("warm_up", [0, 15_000])
def test_the_worst_sensor_connectivity_and_survival_by_hand(warm_up):
    """The relay dies at 10,000 s, and cuts off the sensor behind it. A third never drains."""
    summary = run_one(
        horizon=40_000,
        warm_up=warm_up,
        deployment=at([50, 0], [100, 0], [0, 50]),
        drain=constant([1e-3, 0, 0]),
        network={"radio_range": 60},
        charger__count=0,
    ).summary
    on = 0 if warm_up else 1 / 4
    found = [summary[name] for name in ("least_availability", "connectivity", "survival")]
    assert found == approx([on, (2 * on + 1) / 3, 2 / 3])


def test_the_overflow_share_by_hand():
    """It arrives to 3.95 J and gives 12 J in 300 s, of which the sensor uses 0.3 J."""
    summary = run_one(demand=12, horizon=7000).summary
    assert summary["overflow_share"] == approx((3.95 + 12 - 0.3 - 10) / 12)
    assert summary["connectivity"] is None
    assert run_one(demand=12, horizon=7000, warm_up=6300).summary["overflow_share"] == approx(0.975)
