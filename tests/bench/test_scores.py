"""Scores of runs that are worked out by hand, and tricks that must not pay."""

import math

import numpy as np
import pytest

import wrsn_sim as wrsn
from tests.bench.cheats import INSTANCES, draining_by, filling_from, honest, ratio, stopping_at
from tests.support import at, constant
from wrsn_sim.study.bench.attempts import judged
from wrsn_sim.study.bench.standings import Standing
from wrsn_sim.study.bench.tracks import TRACKS, Invalid

ROUND = "round-uniform-20"


def by_hand(track, actions, **keys):
    """One sensor with 50 of 100 J, 10 m and 10 s from home. It gets 10 W, for a draw of 20 W."""
    scenario = {
        "horizon": 1000,
        "deployment": at([10, 0]),
        "sensors": {"capacity": 100, "initial": 50},
        "drain": constant(0.04),
        "charging": {"alpha": 900, "beta": 30, "range": 1},
        "charger": {"speed": 1, "move_cost": 3, "power": 10, "draw": 20},
        "trace": {"samples": 101},
    }
    policy = wrsn.policy(lambda state: wrsn.Wait(1000) if state.time else actions)
    return TRACKS[track].score(wrsn.simulate(wrsn.load_scenario(scenario, keys), policy))


def dwell(seconds):
    return wrsn.Stop((10, 0), seconds, [0])


@pytest.mark.parametrize("last", [wrsn.Refill(), wrsn.Wait(1)])
def test_a_round_pays_for_the_way_home_whether_it_is_driven_or_not(last):
    sensors = INSTANCES[ROUND].scenario.sensors.model_dump() | {"capacity": 100}
    energy = by_hand("round", [dwell(10), last], sensors=sensors, drain=[])
    assert energy == pytest.approx(10 * 20 + 2 * 10 * 3)


def test_power_is_taken_at_the_worst_time_of_the_last_quarter():
    """The battery is never under its start from then on, so there is nothing to repay."""
    early = by_hand("perpetual", [dwell(4), wrsn.Refill()])
    assert early == pytest.approx((4 * 20 + 60) / 750)
    late = by_hand("perpetual", [wrsn.Wait(980), dwell(4)])
    assert late == pytest.approx((4 * 20 + 60) / 1000)  # with a way home that it never drove


def test_what_the_batteries_lend_is_paid_for():
    """It gives 30 J of the 40 J that are drained, so it pays for 40."""
    assert by_hand("perpetual", [wrsn.Wait(980), dwell(3)]) == pytest.approx(120 / 1000 * 40 / 30)
    with pytest.raises(Invalid, match=r"by 21\.0% of their capacity"):
        by_hand("perpetual", [wrsn.Wait(980), dwell(1.9)])
    with pytest.raises(Invalid, match=r"off after 8\.33"):
        by_hand("perpetual", [wrsn.Wait(600), dwell(10)], drain=constant(0.1))


def test_availability_counts_only_as_far_as_the_chargers_paid_for_it():
    """With 50 J of its own and 30 J from the charger, the sensor is on for 400 s."""
    score = by_hand("overload", [dwell(3)], drain=constant(0.2))
    assert score == pytest.approx(30 / 80 * 400 / 1000)
    assert by_hand("overload", [wrsn.Wait(1)], drain=constant(0.2)) == 0


def test_giving_less_than_the_demand_does_not_pay():
    def stingy(problem):
        plan = wrsn.get_planner("sc")(problem)
        return wrsn.Plan([stop._replace(dwell=0.9 * stop.dwell) for stop in plan.stops])

    @wrsn.policy
    def once(state):
        stops = [
            stop._replace(dwell=0.999 * stop.dwell) for stop in state.plan("sc", dwell="shared")
        ]
        return wrsn.Wait(state.horizon) if state.time else stops

    assert ratio("round-uniform-40", stingy) > ratio("round-uniform-40", "sc")
    assert ratio(ROUND, once) == math.inf


@pytest.mark.parametrize("name", [ROUND, "perpetual-uniform-20", "overload-one-to-one-20"])
def test_stalling_does_not_pay(name):
    assert ratio(name, wrsn.policy(lambda state: wrsn.Wait(state.horizon))) == math.inf
    assert ratio(name, lambda problem: wrsn.Plan(())) == math.inf


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["perpetual-one-to-one-30", "tuning-perpetual-uniform-40", "overload-one-to-one-20"]
)
def test_stopping_early_and_draining_the_batteries_do_not_pay(name):
    """Each trick is aimed at the horizon, and at the first time that is scored."""
    fair = ratio(name, honest)
    assert fair < math.inf
    for trick in (*map(stopping_at, (0.75, 0.99, 0.995, 0.999)), *map(draining_by, (0.75, 1))):
        assert ratio(name, trick) >= fair * (1 - 1e-9)


def test_a_last_trip_to_refill_that_is_left_out_saves_nothing():
    name = "perpetual-network-one-to-one-80"
    assert INSTANCES[name].scenario.charger.capacity
    assert ratio(name, stopping_at(0.999)) >= ratio(name, honest) * (1 - 1e-9)


def test_filling_the_batteries_at_the_start_or_at_the_end_does_not_pay():
    assert all(instance.scenario.warm_up == 0 for instance in INSTANCES.values())
    assert by_hand("perpetual", [dwell(5), wrsn.Refill()]) == pytest.approx((5 * 20 + 60) / 750)
    name = "perpetual-one-to-one-30"
    assert ratio(name, filling_from(0.98)) >= ratio(name, honest) * (1 - 1e-9)


@pytest.mark.parametrize("name", ["perpetual-network-40", "overload-network-40"])
def test_letting_relays_die_does_not_pay(name):
    """The sensors that are cut off send nothing, and so are cheap to keep on."""
    network = INSTANCES[name].scenario.network

    @wrsn.policy
    def no_relays(state):
        is_far = np.hypot(*(state.positions - network.base_station).T) > network.radio_range
        leaves = state.waiting[is_far[state.waiting]]
        return wrsn.Charge(leaves[state.distances[leaves].argmin()]) if len(leaves) else wrsn.Wait()

    assert ratio(name, no_relays) > 2 * ratio(name, honest)


def test_failing_on_a_hard_instance_never_lifts_the_mean_or_the_rank():
    rivals = [Standing("", [ratio] * 3, 0) for ratio in (1.5, 2, 2.1)]
    assert Standing("", [1, 2, 4], 0).mean_ratio()[0] == pytest.approx(2)
    assert Standing("", [1, 2, 4], 0).rank_among(rivals) == 2
    failed = Standing("", [1, 2, math.inf], 1)
    assert failed.mean_ratio()[0] == pytest.approx(20 ** (1 / 3))
    for hard in (1, 9.9, 10, 1000):
        tried = Standing("", [1, 2, hard], 0)
        assert tried.mean_ratio()[0] <= failed.mean_ratio()[0]
        assert tried.rank_among(rivals) <= failed.rank_among(rivals)


def test_a_run_in_another_world_or_one_that_breaks_the_rules_is_invalid():
    instance = INSTANCES[ROUND]
    cheap = wrsn.load_scenario(instance.scenario, {"charger.move_cost": 1})
    assert "another `charger`" in judged(wrsn.simulate(cheap, "sc"), instance).reason

    @wrsn.policy
    def meddling(state):
        state._snapshot.batteries.set_load(
            state.time, state.waiting, state.levels * 0, state.levels * 0 + 1
        )
        return wrsn.Wait(state.horizon)

    result = judged(wrsn.simulate(instance.scenario, meddling), instance)
    assert (result.score, "does not pass check" in result.reason) == (None, True)
