"""Batteries and requests, by hand. The sensor is 50 m out, drains 1 mW, and receives 40 mW."""

import numpy as np
import pytest
from pytest import approx

from tests.support import at, constant, ledger_gap, run_one, times_of
from wrsn_sim import DrainStep, InputError, Plan, Stop, WrsnWarning, load_scenario, simulate


def test_the_hand_worked_case():
    trace = run_one()
    expected = {
        "rounds": 48, "stops": 48, "distance_m": 4800, "move_energy_j": 26832, "deaths": 0,
        "charge_energy_j": 2400, "energy_j": 29232, "delivered_j": 96, "availability": 1,
        "latency_mean_s": 100, "utilisation": 48 * 150 / 101_000, "end_time_s": 101_000,
    }  # fmt: skip
    assert {name: trace.summary[name] for name in expected} == approx(expected, rel=1e-9)
    assert trace.summary["first_death_s"] is None
    assert trace.sensors.final_j[0] == approx(5, rel=1e-9)
    starts = 6000 + 2000 * np.arange(48)
    assert trace.rounds.start_s.tolist() == approx(starts, rel=1e-9)
    assert trace.stops.arrive_s.tolist() == approx(starts + 50, rel=1e-9)
    assert trace.rounds.end_s.tolist() == approx(starts + 150, rel=1e-9)


def test_a_death_and_a_restart():
    trace = run_one(sensors__request_level=0, horizon=11_000)
    assert times_of(trace, "off") == approx([10_000])
    assert times_of(trace, "on") == approx([10_050 + 0.5 / 0.04])
    assert trace.summary["availability"] == approx(1 - 62.5 / 11_000)
    assert trace.sensors.final_j[0] == approx(2 - 1e-3 * (11_000 - 10_062.5))


def test_without_revival_a_dead_sensor_takes_no_charge_and_drops_its_request():
    trace = run_one(sensors__request_level=0.01, sensors__revive=False)
    assert trace.events.kind.tolist() == ["request", "off", "withdrawn"]
    assert (trace.sensors.received_j[0], trace.summary["unanswered"]) == (0, 1)
    assert trace.summary["availability"] == approx(10_000 / 101_000)


def test_overflow_is_not_delivered():
    trace = run_one(demand=20, horizon=7000)
    kept = 10 - 3.95 + 0.5  # what fills it, and what it uses during the 500 s
    assert trace.summary["delivered_j"] == approx(kept)
    assert trace.sensors.overflow_j[0] == approx(20 - kept)


def test_full_is_what_fills_it_at_planning_time_and_efficiency_lengthens_the_dwell():
    trace = run_one(demand="full", sensors__efficiency="50%", horizon=7000)
    assert trace.stops.dwell_s[0] == approx(6 / 0.02)
    assert trace.sensors.received_j[0] == approx(6)


def test_capacity_fades_with_the_energy_used():
    sunny = [{"kind": "constant", "power": 1e-3}, lambda *_: [DrainStep(0, income=1.0)]]
    settings = {"drain": sunny, "sensors__fade": 0.1, "sensors__min_capacity": 6}
    assert run_one(horizon=20_000, **settings).sensors.final_j[0] == approx(10 - 0.1 * 20)
    assert run_one(horizon=90_000, **settings).sensors.final_j[0] == approx(6)


def two_sensors(gap, **changes):
    """Only the first is listed by the plan; both request at 6,000 s."""

    def first_only(problem):
        return Plan([Stop((30, 40), 50, [0])])

    deployment = at([30, 40], [30, 40 + gap])
    return run_one(first_only, deployment=deployment, trigger__count=2, horizon=6140, **changes)


def test_a_trickle_does_not_cancel_a_request():
    trace = two_sensors(30)
    assert trace.sensors.received_j[1] == approx(0.5)
    assert trace.events[trace.events.sensor == 1].kind.tolist() == ["request"]


def test_income_that_meets_the_demand_withdraws_it():
    trace = two_sensors(0, demand=1)
    assert times_of(trace, "withdrawn", 1) == approx([6050 + 1.05 / 0.039])
    assert times_of(trace, "served", 0) == approx([6100])


def test_nothing_is_harvested_beyond_the_range_or_under_the_sensitivity():
    assert two_sensors(30, charging__range=29).sensors.received_j[1] == 0
    assert two_sensors(30, charging__range=30).sensors.received_j[1] == approx(0.5)
    assert two_sensors(30, charging__sensitivity="11 mW").sensors.received_j[1] == 0
    assert two_sensors(30, charging__sensitivity="9 mW").sensors.received_j[1] == approx(0.5)


def test_planners_respect_the_sensitivity():
    trace = run_one("bc-opt", charging__sensitivity="22.5 mW", horizon=7000)  # heard up to 10 m
    assert trace.rounds.length_m[0] == approx(80, rel=1e-4)
    assert trace.sensors.received_j[0] == approx(2)


def test_a_sensor_still_low_after_its_stop_requests_again():
    trace = run_one(demand=0.02, horizon=6100)
    assert trace.events.kind.tolist() == ["request", "served", "request"]


def test_a_sensor_that_starts_empty_is_off_and_requests_at_once():
    trace = run_one(sensors__initial=0, horizon=200)
    assert trace.summary["first_death_s"] == trace.rounds.start_s[0] == 0
    assert times_of(trace, "on") == approx([62.5])


def test_all_crossings_of_an_instant_are_seen_first():
    trace = run_one(
        deployment=at([30, 40], [9, 9], [1, 5]),
        sensors__initial=[4.3, 4.6, 4.9],
        drain=constant([1e-4, 2e-4, 3e-4]),
        horizon=3001,
    )
    assert trace.rounds.requests.tolist() == [3]


@pytest.mark.parametrize(
    ("horizon", "distance", "dwell"), [(6020, 20, 0), (6070, 50, 20), (6130, 80, 50)]
)
def test_a_round_cut_by_the_horizon_counts_what_happened(horizon, distance, dwell):
    trace = run_one(horizon=horizon)
    assert trace.rounds.end_s[0] == horizon
    assert trace.rounds.energy_j[0] == trace.summary["energy_j"] == approx(5.59 * distance + dwell)
    assert trace.stops.dwell_s.sum() == approx(dwell)
    assert trace.sensors.received_j[0] == approx(0.04 * dwell)


def test_dwells_too_short_for_the_clock_still_end():
    trace = run_one(
        deployment=at([0, 0]), drain=constant("0.2 uW"), demand=1e-12, horizon=3e7 + 1e-5
    )
    assert trace.complete
    assert trace.summary["stops"] >= 1
    assert ledger_gap(trace) < 1e-12


def test_a_plan_that_takes_no_time_does_not_stop_the_clock():
    for stops in ([], [Stop((0, 0), 0, [0])]):
        with pytest.warns(WrsnWarning, match="takes no time"):
            trace = run_one(lambda problem, stops=stops: Plan(stops))
        assert (trace.summary["end_time_s"], trace.summary["deaths"]) == (101_000, 1)


@pytest.mark.slow
def test_an_overloaded_sensor_cycles_at_the_rate_worked_by_hand():
    """Off, 40 mW lift it 0.5 J in 12.5 s; on, it loses them in 0.5 s."""
    trace = run_one(
        deployment=at([0, 0]), drain=constant(1.04), sensors__initial=0, horizon=1.3e6 - 1
    )
    assert trace.summary["deaths"] == 100_000
    assert trace.summary["availability"] == approx(0.5 / 13, rel=1e-4)


def test_a_run_that_could_never_end_is_refused():
    with pytest.raises(InputError, match="WRSN_MAX_EVENTS"):
        run_one(drain=constant(1.0), sensors__restart_level=1e-13, sensors__initial=0)


def test_the_warm_up_is_left_out():
    summary = run_one(warm_up=8075).summary  # halfway through the second dwell
    assert (summary["rounds"], summary["requests"]) == (46, 47)  # the second still stands
    assert summary["distance_m"] == approx(46 * 100 + 50)
    assert summary["delivered_j"] == approx(46 * 2 + 1)


def test_receiving_more_than_is_drawn_warns_once():
    with pytest.warns(WrsnWarning, match="more than") as caught:
        run_one(charger__draw=0.01)
    assert len(caught) == 1


def test_a_replay_gives_the_levels_between_samples():
    trace = run_one()
    assert [trace.at(time).level_j[0] for time in (0, 6050, 6075, 101_000)] == approx(
        [10, 3.95, 3.925 + 1, 5]
    )


def test_sampling_changes_nothing():
    coarse, fine = (
        simulate(load_scenario("paper", {"horizon": "1 y", "trace.samples": samples}))
        for samples in (2, 3000)
    )
    assert coarse.summary == fine.summary
