"""`Simulation`, and sensors that fail."""

import gc
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from tests.support import at, one_sensor, run_one, times_of
from wrsn_sim import InputError, Simulation, load_scenario, load_trace, simulate


def test_advance_goes_to_a_time_and_stops_at_the_end():
    with Simulation(one_sensor()) as run:
        assert (run.state.time, run.advance("1 h").levels[0]) == (0, approx(6.4))
        assert run.advance(6020).charger.position == approx((12, 16))
        for time, cause in ((5, "cannot go back"), ("3 J", "advance")):
            with pytest.raises(InputError, match=cause):
                run.advance(time)
        assert run.advance("9 y").time == 101_000
        with pytest.raises(InputError, match="reached its end"):
            run.fail(0)
        assert run.finish().summary == run.finish().summary == run_one().summary


def test_a_failed_sensor_stays_off_and_its_request_is_dropped():
    trace = run_one(failures=[{"time": 6010, "sensors": [0]}])
    assert (times_of(trace, "off"), times_of(trace, "withdrawn")) == ([6010], [6010])
    assert (trace.sensors.final_j[0], trace.summary["unanswered"]) == (approx(3.99), 1)
    assert trace.summary["availability"] == approx(6010 / 101_000)


def test_a_failed_relay_cuts_off_those_behind_it():
    chain = {"deployment": at([50, 0], [99, 0]), "network": {"radio_range": 60}}
    with Simulation(one_sensor(**chain)) as run:
        run.advance(70)
        run.fail([True, False])
        assert run.state.connected.tolist() == [False, False]
        assert run.finish().summary["first_disconnect_s"] == 70


@pytest.mark.parametrize("planner", ["bc-opt", "njnp"])
def test_fail_is_stored_so_that_the_trace_can_be_run_again(planner):
    with Simulation(load_scenario("multihop", {"horizon": "20 d"}), planner, "t.h5") as run:
        run.fail(3)
        run.fail(relay := run.advance("9 d").drain_rates.argmax())
        first = run.finish()
    stored = [(one.time, one.sensors) for one in first.scenario.failures]
    assert stored == [(0, [3]), (9 * 86_400, [relay])]
    again = simulate("t.h5")
    assert again.summary == first.summary
    pd.testing.assert_frame_equal(again.events, first.events, check_exact=True)


def test_an_unknown_sensor_cannot_fail():
    with pytest.raises(InputError, match=r"failures.*0"):
        one_sensor(failures=[{"time": 1, "sensors": [1]}])
    with Simulation(one_sensor()) as run:
        with pytest.raises(InputError, match="from 0 to 0"):
            run.fail(1)
        assert run.finish().summary["deaths"] == 0


@pytest.mark.parametrize("is_closed", [True, False])
def test_a_run_left_unfinished_keeps_its_partial_trace_and_frees_its_file(is_closed):
    run = Simulation(one_sensor(), out="t.h5")
    run.advance(9000)
    run.fail(0)
    if is_closed:
        run.close()
        with pytest.raises(InputError, match="was closed"):
            run.finish()
    del run
    gc.collect()
    trace = load_trace("t.h5")
    assert (trace.complete, trace.summary["end_time_s"], len(trace.stops)) == (False, 9000, 2)
    assert (len(trace.scenario.failures), Path("t.h5").exists()) == (1, False)
    assert simulate(one_sensor(), out="t.h5", force=True).complete
