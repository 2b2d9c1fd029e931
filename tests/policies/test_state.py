"""What a policy sees, and the ways in which it is given."""

import functools
import math
import pickle
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from distributed import Client
from pytest import approx

import wrsn_sim as wrsn
from tests.support import CASES, at, cli, constant, install, one_sensor, run_one, times_of
from wrsn_sim import Charge, InputError, Wait

ROW = {
    "deployment": at([30, 40], [60, 80], [0, 500]),
    "network": {"radio_range": 60},
    "sensors__initial": [10, 4.5, 1.5],
    "sensors__cutoff_level": 1,
    "trigger__count": 3,
}


def sunny(positions, random):
    yield wrsn.DrainStep(0, income=[0, 2e-4, 0])


@pytest.fixture
def state():
    drain = [*constant([0, 1e-3, 1e-3]), {"kind": "custom", "use": sunny}]
    scenario = one_sensor(**ROW, drain=drain)
    with wrsn.Simulation(scenario) as run:
        kept = run.advance(1000)
        run.finish()
    return kept


def test_the_arrays_of_a_state_that_was_kept(state):
    expected = {
        "levels": [10, 3.7, 1],
        "capacities": [10] * 3,
        "cutoff_levels": [1] * 3,
        "on": [1, 1, 0],
        "drain_rates": [0, 1e-3, 1e-3],
        "income_rates": [0, 2e-4, 0],
        "lifetimes": [math.inf, 2.7 / 8e-4, 0],
        "distances": [50, 100, 500],
        "requested_at": [math.nan, 625, 0],
        "off_since": [math.nan, math.nan, 500],
        "waiting": [1, 2],
        "connected": [1, 1, 0],
        "next_hop": [3, 0, -1],
        "charge_rates": [0.04] * 3,
        "consumed": [0, 1, 0.5],
        "harvested": [0, 0.2, 0],
    }
    for name, values in expected.items():
        assert getattr(state, name).astype(float) == approx(values, nan_ok=True), name
    assert (state.time, state.horizon, state.depot) == (1000, 101_000, (0, 0))
    assert (state.law(30.0), state.is_still, state.charger.dwell) == (0.01, False, "planned")


def test_it_is_read_only(state):
    for name in ("levels", "positions", "cutoff_levels", "next_hop", "waiting"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(state, name)[0] = 0
    for owner in (state, state.charger):
        with pytest.raises(AttributeError, match="read-only"):
            owner.position = 0


def test_plan_numbers_sensors_as_the_trace_does(state):
    assert sorted(stop.members for stop in state.plan("sc")) == [[1], [2]]
    assert state.plan("sc", [2], demands=1) == [((0, 500), approx(25), [2])]
    assert [len(state.plan("bc", [0, 1], radius=one)) for one in (24, 26)] == [2, 1]
    assert state.plan("sc", []) == []
    with pytest.raises(InputError, match="Did you mean radius"):
        state.plan("bc", radus=1)


def test_plan_reads_options_as_a_scenario_does(state):
    assert len(state.plan("bc", [0, 1], radius="0.026 km")) == 1
    for options in ({"radius": -1}, {"bundles": "best"}):
        with pytest.raises(InputError, match=f"state.plan: {min(options)}"):
            state.plan("bc", **options)


def test_plan_leaves_out_sensors_that_are_off_for_good():
    with wrsn.Simulation(one_sensor(deployment=at([5, 0], [9, 0]))) as run:
        run.fail(0)
        assert [stop.members for stop in run.state.plan("sc", [0, 1], [1, 2])] == [[1]]


@pytest.mark.parametrize("dwell", ["planned", "on-arrival"])
def test_the_demands_of_a_plan_stay_with_its_stops(dwell):
    """Each of two stops gives half of 1 J. On arrival, the first is timed to give it all."""
    ends = []

    @wrsn.policy
    def halves(state):
        if state.time:
            return Wait(math.inf)
        (stop,) = state.plan("sc", demands=1)
        stops = [stop._replace(dwell=12.5), wrsn.Stop(stop.position, 12.5, [])]
        ends.append(state.forecast(stops).end_s)
        return stops

    trace = run_one(halves, sensors__initial=4, charger__dwell=dwell, horizon=200)
    assert times_of(trace, "served") == approx([75])
    assert ends == approx([75 if dwell == "planned" else 87.5])
    assert trace.rounds.end_s[0] == approx(ends[0])


def test_a_state_can_be_pickled(state):
    for copy in (pickle.loads(pickle.dumps(state)), deepcopy(state)):
        assert (copy.levels[1], copy.next_hop[1]) == (approx(3.7), 0)
        assert copy.forecast(Wait(3400)).deaths == 1


def test_a_forecast_by_hand(state):
    """Sensor 1 is off from 3,375 s on, and sensor 2 all the time."""
    found = state.forecast([Wait(3400), wrsn.Drive((3, 4))])
    assert found[1:] == approx((1, 3405 + 30, 4405, 5 * 5.59))
    assert found.levels == approx([10, 1 + 30 * 2e-4, 1])


@wrsn.policy
def oldest(state, joules=None):
    return Charge(state.waiting[0], joules) if len(state.waiting) else Wait()


@wrsn.policy
class Counting:
    calls = 0

    def __call__(self, state):
        self.calls += 1
        return wrsn.Drive((state.random.random() + self.calls, 0)) if not state.time else Wait()


def test_options_are_filled_in_and_the_trigger_holds_nothing_back():
    trace = run_one(oldest, planner__options={"joules": 1}, trigger={"period": "1 d"})
    assert (trace.stops.arrive_s[0], trace.stops.dwell_s[0]) == approx((6050, 25))
    assert run_one(functools.partial(oldest, joules=3)).stops.dwell_s[0] == approx(75)


def test_a_study_copies_it_and_simulate_does_not():
    policy, scenario = Counting(), one_sensor(horizon=100)
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        ways = {"jobs": 1}, {"jobs": 2}, {"scheduler": client}
        alone, *others = (wrsn.compare(scenario, policy, 3, **way).distance_m for way in ways)
    assert all(alone.equals(other) for other in others)
    assert (alone.between(1, 2).all(), alone.nunique(), policy.calls) == (True, 3, 0)
    twice = [wrsn.simulate(scenario, policy).summary["distance_m"] for _ in range(2)]
    assert twice == approx([alone[0], alone[0] + 2])


def test_from_a_file_or_an_entry_point_to_a_report_and_an_animation(monkeypatch):
    Path("eager.py").write_text(
        "import wrsn_sim as wrsn\n@wrsn.policy\ndef eager(state):\n"
        "    return wrsn.Charge(0) if len(state.waiting) else wrsn.Wait()\n"
    )
    install(monkeypatch, "planners", "mine = eager:eager")
    case = CASES / "one_sensor.yaml"
    for name in ("eager.py:eager", "mine"):
        summary = cli("run", case, "--planner", name, "--out", "t.h5", "--force", "--json").json
        assert (summary["distance_m"], summary["stops"]) == (50, 48)
        assert cli("plan", case, "--planner", name, "--json").json["length_m"] == 100
    assert (cli("report", "t.h5").status, cli("animate", "t.h5", "--frames", 3).status) == (0, 0)


def test_a_marked_class_stands_for_a_new_object_of_it():
    assert 1 < run_one(Counting, horizon=100).summary["distance_m"] < 2


def test_plan_shows_a_policy_the_scenario_itself():
    Path("mine.py").write_text(
        "import wrsn_sim as wrsn\n"
        "same = wrsn.policy(lambda state: state.plan('bc-opt', state.connected))\n"
        "full = wrsn.policy(lambda state: wrsn.Charge(0, 'full'))\n"
    )
    own, ours = (
        cli("plan", "multihop", "--planner", one, "--json") for one in ("mine.py:same", "bc-opt")
    )
    assert own.json["stops"] == ours.json["stops"]
    filled = cli("plan", CASES / "one_sensor.yaml", "--planner", "mine.py:full", "--json").json
    assert filled["stops"][0]["dwell_s"] == approx(6 / 0.04)


def test_what_is_built_around_a_baseline_is_a_round_planner():
    edf = wrsn.get_planner("edf")

    @functools.wraps(edf)
    def wrapped(problem):
        return wrsn.Plan(edf(problem).stops)

    ways = "edf", edf, wrapped, functools.partial(edf), lambda problem: edf(problem)
    energies = [wrsn.simulate("testbed", one).summary["energy_j"] for one in ways]
    assert energies[0] == energies[1] != energies[2] == energies[3] == energies[4]


def test_an_unmarked_policy_is_told_of_the_mark():
    with pytest.raises(wrsn.PlannerError, match=r"@wrsn\.policy"):
        run_one(lambda state: Charge(state.waiting[0]))


def test_the_building_blocks():
    square = np.array([[0, 2], [2, 0], [2, 2], [50, 1]])
    assert wrsn.visiting_order((0, 0), square).tolist() in ([0, 2, 3, 1], [1, 3, 2, 0])
    centre, radius = wrsn.smallest_disk(square[:3])
    assert (*centre, radius) == approx((1, 1, 2**0.5))
    bundles = wrsn.make_bundles(square, 1.5)
    assert (len(set(bundles[:3])), sorted(set(bundles))) == (1, [0, 1])
    assert len(wrsn.visiting_order((0, 0), [])) == len(wrsn.make_bundles([], 1)) == 0
    for call in (
        lambda: wrsn.visiting_order(square, (0, 0)),
        lambda: wrsn.smallest_disk([]),
        lambda: wrsn.smallest_disk([[math.nan, 0]]),
        lambda: wrsn.make_bundles(square, -1),
        lambda: wrsn.make_bundles(square, 1, "best"),
    ):
        with pytest.raises(InputError):
            call()
