"""Measures that a small charge, an empty battery or the end of the warm-up could bend."""

import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.support import CASES, constant, run_case, run_one, times_of


def charging(answer):
    @wrsn.policy
    def policy(state):
        return answer if len(state.waiting) else wrsn.Wait()

    return policy


SMALL = wrsn.Charge(0, joules=1)


@pytest.mark.parametrize("answer", [wrsn.Charge(0), SMALL, [SMALL] * 8, wrsn.Stop((0, 0), 25, [0])])
def test_small_charges_do_not_chop_a_wait(answer):
    trace = run_case("chopped_latency", charging(answer))
    assert (trace.summary["requests"], trace.summary["unanswered"]) == (1, 0)
    assert [trace.summary["latency_mean_s"], trace.summary["latency_p95_s"]] == approx([1000] * 2)
    assert times_of(trace, "served") == approx([1000])


def test_a_wait_that_small_charges_have_not_ended_counts_whole():
    trace = run_case("chopped_latency", charging(SMALL), horizon=510, warm_up=100, demand="full")
    assert (trace.summary["unanswered"], trace.summary["latency_mean_s"]) == (1, 510)
    assert trace.sensors.requested_s[0] == 0


def test_a_policy_still_sees_a_new_request_after_a_small_charge():
    seen = []

    @wrsn.policy
    def watching(state):
        seen.append(state.requested_at[0])
        return SMALL

    run_case("chopped_latency", watching, horizon=60)
    assert seen == approx([0, 25, 50])


def test_a_whole_demand_that_leaves_the_sensor_asking_is_followed_by_a_new_request():
    trace = run_case("chopped_latency", charging(wrsn.Charge(0)), demand=20)
    assert times_of(trace, "served") == approx([500, 1000])
    assert (trace.summary["requests"], trace.summary["latency_mean_s"]) == (2, approx(500))


@pytest.mark.parametrize(("warm_up", "change"), [(0, -5), (1000, -4)])
def test_the_stored_change_counts_from_the_warm_up(warm_up, change):
    """The level falls from 10 J by 1 mW, and ends at 5 J."""
    assert run_one(warm_up=warm_up).summary["stored_change_j"] == approx(change)


def test_an_older_trace_gets_its_stored_change():
    assert wrsn.load_trace(CASES / "format1" / "trace.h5").summary["stored_change_j"] == approx(-5)


def test_a_failure_at_the_end_of_the_warm_up_is_counted():
    summary = run_case("failure_at_warm_up").summary
    assert (summary["deaths"], summary["availability"]) == (1, 0.5)
    assert run_case("failure_at_warm_up", warm_up=100.001).summary["deaths"] == 0


@pytest.mark.parametrize(("initial", "power", "warm_up"), [(10, 0.1, 100), (0.3, 0.1, 3)])
def test_a_death_at_the_end_of_the_warm_up_is_counted_however_it_rounds(initial, power, warm_up):
    changes = {"sensors__initial": initial, "drain": constant(power), "charger__count": 0}
    assert run_one(warm_up=warm_up, **changes).summary["deaths"] == 1


def test_a_round_and_a_stop_that_begin_at_the_end_of_the_warm_up_are_counted():
    """The first round starts at 6,000 s, and its stop at 6,050 s."""
    assert run_one(warm_up=6000).summary["rounds"] == 48
    later = run_one(warm_up=6050).summary
    assert (later["rounds"], later["stops"]) == (47, 48)
