"""Triggers, fleets, batteries and on-demand rules, by hand, on variants of the one-sensor case."""

import math

import pytest
from pytest import approx

from tests.support import at, constant, one_sensor, run_one, times_of
from wrsn_sim import Plan, PlannerError, Stop, WrsnWarning, load_scenario, load_trace, simulate

EAST_AND_WEST = {"deployment": at([50, 0], [-50, 0]), "charging__range": 10}


def test_no_charger():
    summary = run_one(charger__count=0).summary
    assert (summary["rounds"], summary["first_death_s"]) == (0, approx(10_000))
    assert summary["latency_mean_s"] == approx(95_000)


def test_later_requests_wait_for_the_next_round():
    trace = run_one(**EAST_AND_WEST, sensors__initial=[5, 5.01], horizon=1500)
    assert trace.rounds.start_s.tolist() == approx([1000, 1150])


def test_max_wait_fires_for_the_oldest_request():
    trigger = {"count": 2, "max_wait": 300}
    trace = run_one(**EAST_AND_WEST, sensors__initial=[5, 10], trigger=trigger, horizon=2000)
    assert trace.rounds.start_s.tolist() == approx([1300])


def test_a_period_serves_every_sensor_that_is_not_full():
    trace = run_one(
        **EAST_AND_WEST, drain=constant([1e-3, 0]), trigger={"period": 2500}, horizon=8000
    )
    assert trace.rounds.start_s.tolist() == [2500, 5000, 7500]
    assert trace.stops.members.tolist() == [[0]] * 3


def test_until_ends_the_run_at_the_first_death():
    trace = run_one(charger__count=0, until="first_death")
    assert trace.summary["end_time_s"] == trace.energy.index[-1] == approx(10_000)
    assert trace.complete


def test_two_chargers_share_a_round():
    trace = run_one(**EAST_AND_WEST, charger__count=2, horizon=7000)
    assert trace.stops.arrive_s.tolist() == approx([6050, 6050])
    assert trace.rounds[["end_s", "length_m"]].to_numpy().tolist() == [approx([6150, 200])]


def test_the_power_of_two_chargers_adds():
    trace = run_one(deployment=at([15, 0], [-15, 0]), charger__count=2, horizon=7000)
    assert trace.sensors.received_j.tolist() == approx([50 * (0.04 + 0.01)] * 2)


def test_a_round_is_split_into_trips():
    """One sensor takes 609 J, and both would take 1,218 J."""
    trace = run_one(**EAST_AND_WEST, charger__capacity=1000, charger__refill_time=30, horizon=7000)
    assert trace.stops.arrive_s.tolist() == approx([6050, 6150 + 30 + 50])
    assert (len(trace.rounds), len(trace.refills)) == (1, 2)


def test_a_long_dwell_is_spread_over_trips():
    trace = run_one(charger__capacity=559 + 20, horizon=7000)
    assert trace.stops.dwell_s.tolist() == approx([20, 20, 10])
    assert times_of(trace, "served") == approx([6000 + 2 * 120 + 60])


@pytest.mark.parametrize("planner", ["sc", "njnp"])
def test_a_sensor_that_no_trip_can_serve_is_named_and_the_run_goes_on(planner):
    deployment = at([30, 40], [900, 0]) | {"ids": ["near", "far"]}
    with pytest.warns(WrsnWarning, match="No trip can serve sensor far") as caught:
        trace = run_one(planner, deployment=deployment, charger__capacity=700, trigger__count=2)
    assert len(caught) == 1
    assert trace.summary["stops"] == 48


def test_on_arrival_dwells_for_what_is_still_lacking():
    assert run_one(demand="full", charger__dwell="on-arrival").stops.dwell_s[0] == approx(
        6.05 / 0.04
    )
    pair = {"deployment": at([50, 0], [80, 0]), "horizon": 7000}
    assert run_one(**pair, charger__dwell="on-arrival").stops.dwell_s.tolist() == approx([50, 37.5])
    assert run_one(**pair).stops.dwell_s.tolist() == approx([50, 50])


def on_demand(planner):
    """The far sensor requests at 1,000 s, and the near one when the charger is 20 m out."""
    deployment, initial = at([100, 0], [20, 15]), [5, 5.02]
    return run_one(
        planner, deployment=deployment, sensors__initial=initial, charging__range=5, horizon=2000
    )


def test_njnp_turns_to_a_nearer_request():
    trace = on_demand("njnp")
    assert trace.stops.members.tolist() == [[1], [0]]
    assert trace.stops.arrive_s[0] == approx(1035)
    assert trace.summary["distance_m"] == approx(20 + 15 + math.hypot(80, 15) + 100)


def test_edf_goes_on_and_then_serves_new_requests_without_going_home():
    trace = on_demand("edf")
    assert trace.stops.members.tolist() == [[0], [1]]
    assert trace.summary["distance_m"] == approx(100 + math.hypot(80, 15) + 25)


def test_edf_takes_the_earliest_death_first():
    trace = run_one(
        "edf",
        deployment=at([10, 0], [90, 0]),
        sensors__initial=[3, 4],
        drain=constant([1e-3, 2e-3]),
        horizon=100,
    )
    assert trace.stops.members.tolist() == [[1]]


def test_each_round_records_its_radius():
    trace = run_one("bc", planner__radius="auto", deployment=at([50, 3], [50, -3]), horizon=7000)
    assert trace.rounds.radius_m.tolist() == approx([3])


def raising(problem):
    raise KeyError("oops")


@pytest.mark.parametrize(
    ("plan", "says"),
    [
        (lambda problem: None, "returned None"),
        (lambda problem: Plan([Stop((math.nan, 0), 1, [0])]), "NaN"),
        (lambda problem: Plan([Stop((0, 0), math.nan, [0])]), "dwell of nan"),
        (lambda problem: Plan([Stop((0, 0), -1, [0])]), "dwell of -1"),
        (lambda problem: Plan([Stop((0, 0), 1, [1])]), "unknown sensor 1"),
        (lambda problem: Plan([Stop((0, 0), 1, [-1])]), "unknown sensor -1"),
        (lambda problem: Plan([Stop((0, 0), 1, [0.5])]), "whole numbers"),
        (raising, "raised KeyError: 'oops'"),
    ],
)
def test_a_bad_plan_ends_the_run_and_keeps_the_trace(plan, says):
    def fails_third(problem):
        calls.append(problem)
        return plan(problem) if len(calls) == 3 else Plan([problem.stop((30, 40), [0])])

    calls = []
    with pytest.raises(PlannerError, match=f"'fails_third', in round 2, .*{says}.*t.h5.partial"):
        simulate(one_sensor(), fails_third, "t.h5")
    trace = load_trace("t.h5")
    assert (trace.complete, len(trace.rounds)) == (False, 2)
    assert trace.summary["end_time_s"] == approx(10_000)
    assert "round 2" in trace.error


@pytest.mark.parametrize(("planner", "dwell"), [("joint", "own"), ("bc", "shared")])
def test_in_a_fleet_a_request_is_served_only_once_its_demand_is_met(planner, dwell):
    changes = {"horizon": "60 d", "charger.count": 3, "planner.dwell": dwell}
    trace = simulate(load_scenario("paper", changes), planner)
    stops = trace.stops[trace.stops["round"] == 0]
    assert stops.charger.nunique() > 1
    assert sum(map(len, stops.members)) == 40
    for stop in stops.itertuples():
        done = stops[stops.arrive_s + stops.dwell_s <= stop.arrive_s + stop.dwell_s]
        for sensor in trace.sensors.loc[stop.members].itertuples():
            metres = ((done.x - sensor.x) ** 2 + (done.y - sensor.y) ** 2) ** 0.5
            assert (done.dwell_s * 0.015 * 36 / (metres + 30) ** 2).sum() >= 2 - 1e-6


def test_a_dwell_over_several_trips_does_not_withdraw_its_own_request():
    trace = run_one(charger__capacity=559 + 100, demand=12, horizon=7000)
    assert trace.events.kind.tolist() == ["request", "served"]


def test_settings_that_defeat_each_other_are_warned_of():
    with pytest.warns(WrsnWarning, match="request_level above the cutoff"):
        run_one(sensors__revive=False, sensors__request_level=0)
    with pytest.warns(WrsnWarning, match="died for good"):
        run_one(**EAST_AND_WEST, sensors__revive=False, sensors__initial=[0, 9], trigger__count=2)
    with pytest.warns(WrsnWarning, match="on-arrival"):
        pair = at([50, 0], [80, 0])
        run_one(deployment=pair, planner__dwell="shared", charger__dwell="on-arrival", horizon=7000)
