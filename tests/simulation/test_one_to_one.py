"""`charging.mode: one-to-one`, and refills at a given power."""

import math

import numpy as np
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.support import at, constant, no_warning, one_sensor, run_one, times_of
from wrsn_sim import InputError, Plan, PlannerError, Stop, WrsnWarning

TWINS = {
    "deployment": at([30, 40], [30, 40], [30, 50]),
    "sensors__initial": [4, 5, 5],
    "drain": constant(0),
    "charging__mode": "one-to-one",
    "horizon": 5000,
}


def test_the_cycle_of_one_sensor_has_its_closed_form():
    """It asks 100 s before the charger comes. Each visit gives back what one cycle drains."""
    drain, room = 0.1, 0.6 * 10_800
    changes = {"deployment": at([500, 1000], [500, 1000]), "sensors.initial": ["40%", "100%"]}
    changes |= {"drain": constant([drain, 0]), "horizon": "30 d"}
    trace = wrsn.simulate(wrsn.load_scenario("on-demand", changes))
    dwell = (room + drain * 100) / 5
    cycle = 5 * dwell / drain
    assert trace.stops.dwell_s.tolist() == approx([dwell] * math.ceil(30 * 86_400 / cycle))
    assert np.diff(trace.stops.arrive_s) == approx(cycle)
    assert trace.summary["energy_j"] == approx(len(trace.stops) * (5 * dwell + 200))
    assert trace.sensors.received_j.tolist() == approx([5 * dwell * len(trace.stops), 0])


@pytest.mark.parametrize("planner", ["sc", "css", "bc", "bc-opt", "njnp", "edf"])
def test_only_members_receive_even_at_one_position(planner):
    assert run_one(planner, **TWINS).sensors.received_j.tolist() == approx([2, 0, 0])
    shared = run_one(planner, **TWINS | {"charging__mode": "broadcast"}).sensors.received_j
    assert shared[1] == approx(2)


def test_each_member_receives_by_its_distance():
    trace = run_one(
        lambda problem: Plan([Stop((30, 40), 100, [0, 1])]),
        **TWINS | {"sensors__initial": [4, 5, 4]},
    )
    assert trace.sensors.received_j.tolist() == approx([4, 0, 100 * 36 / 40**2])


def test_a_dwell_over_several_trips_is_replayed_and_served_at_its_end():
    trace = run_one(**TWINS, charger__capacity=559 + 20)
    assert trace.stops.dwell_s.tolist() == approx([20, 20, 10])
    assert (trace.stops.members.tolist(), times_of(trace, "served")) == ([[0]] * 3, approx([300]))
    assert np.array([trace.at(time).level_j for time in (80, 4000)]) == approx(
        np.array([[4.8, 5, 5], [6, 5, 5]])
    )


def test_a_forecast_knows_whom_another_charger_is_charging():
    with wrsn.Simulation(one_sensor(**TWINS, charger__count=2), "njnp") as run:
        state = run.advance(60)
    assert state.forecast([wrsn.Charge(1, 1)]).levels == approx([4.4, 6, 5])

    @wrsn.policy
    def second_looks(state):
        if state.time == 60:
            assert state.forecast([wrsn.Charge(1, 1)]).levels == approx([6, 6, 5])
            return wrsn.Charge(1, 1)
        first = [wrsn.Charge(0), wrsn.Wait(60)][state.charger.number]
        return wrsn.Wait() if state.time else first

    assert run_one(second_looks, **TWINS, charger__count=2).sensors.final_j[1] == approx(6)


def test_planners_that_need_broadcast_say_so():
    with pytest.raises(PlannerError, match=r"joint needs charging\.mode: broadcast"):
        run_one("joint", **TWINS)
    with pytest.raises(InputError, match=r"shared dwells need charging\.mode: broadcast"):
        one_sensor(**TWINS, planner__dwell="shared")


def test_a_user_s_plan_that_counts_on_broadcast_is_warned_of():
    def halves(problem, second):
        assert not problem.broadcast
        return Plan([Stop((30, 40), 25, [0]), Stop((30, 40), 25, second)])

    with pytest.warns(WrsnWarning, match="one-to-one those give it nothing"):
        assert run_one(halves, **TWINS, planner__options={"second": []}).sensors.final_j[0] == 5
    with no_warning("one-to-one"):
        trace = run_one(halves, **TWINS, planner__options={"second": [0]})
    assert (times_of(trace, "served"), trace.sensors.final_j[0]) == ([100], approx(6))


def test_a_refill_takes_its_time_and_the_deficit_over_its_power():
    trace = run_one(charger__capacity=900, charger__refill_time=7, charger__refill_power="3 W")
    assert (trace.refills.end_s - trace.refills.start_s).tolist() == approx([7 + 609 / 3] * 48)
