"""The limit on how far BC-OPT moves an anchor: Algorithm 3's `max d`."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wrsn_sim as wrsn
from tests.planning.layouts import assert_meets_demands, problems
from tests.support import cli, one_sensor, run_one, uniform

bc = wrsn.get_planner("bc")
bc_opt = wrsn.get_planner("bc-opt")

# A lone sensor 50 m away. Each metre short saves 2 x 5.59 J, and costs far less in dwell.
CHEAP_DWELL = {"charger__draw": "1 mW"}


def first_shift(trace):
    return 50 - math.hypot(*trace.stops[["x", "y"]].iloc[0])


def bundle_radius(problem, centred):
    return max(math.dist(centred.position, problem.positions[row]) for row in centred.members)


def polar_search(problem):
    """The joules of BC's round, after each anchor has moved on a polar grid in its own disk."""
    stops = bc(problem, radius=40).stops
    grid = np.linspace(0, 1, 13)[:, None] * np.exp(2j * np.pi * np.arange(360) / 360)
    path = np.array([0, *(complex(*stop.position) for stop in stops), 0])
    dwelling = np.zeros(len(stops))
    for place, stop in 3 * list(enumerate(stops)):
        tried = complex(*stop.position) + bundle_radius(problem, stop) * grid
        way = abs(tried - path[place]) + abs(tried - path[place + 2])
        members = problem.positions[list(stop.members)] @ (1, 1j)
        joules = 2 * (abs(tried[..., None] - members).max(axis=-1) + 30) ** 2 / 36
        best = (5.59 * way + joules).argmin()
        path[place + 1] = tried.flat[best]
        dwelling[place] = joules.flat[best]
    return 5.59 * abs(np.diff(path)).sum() + dwelling.sum()


@pytest.mark.parametrize(("radius", "joules"), [(0.2, 67.68), (0.6, 63.28), (1.2, 58.95)])
def test_the_testbed_matches_a_separate_search(radius, joules):
    planner = f"bc-opt(radius={radius}, max_shift=bundle)"
    planned = cli("plan", "testbed", "--planner", planner, "--json").json
    assert planned["energy_j"] == pytest.approx(joules, rel=0.005)


def test_two_hundred_sensors_match_a_separate_search():
    problem = wrsn.Problem(uniform(200), 2.0)
    ours = problem.energy(bc_opt(problem, radius=40, max_shift="bundle"))
    assert ours == pytest.approx(57_090, rel=0.005)
    assert ours == pytest.approx(polar_search(problem), rel=0.002)


@given(problems(), st.sampled_from([10, 40, "auto"]), st.sampled_from(["bundle", 0, 3.5]))
def test_no_anchor_moves_farther_than_its_limit(problem, radius, max_shift):
    plan = bc_opt(problem, radius=radius, max_shift=max_shift)
    assert_meets_demands(problem, plan)
    for moved, centred in zip(plan.stops, bc(problem, radius=plan.radius).stops, strict=True):
        limit = bundle_radius(problem, centred) if max_shift == "bundle" else max_shift
        assert math.dist(moved.position, centred.position) <= limit + 1e-9


def test_a_limit_that_is_never_reached_changes_nothing():
    problem = wrsn.Problem(uniform(40), 2.0)
    assert bc_opt(problem, max_shift=1e6) == bc_opt(problem)


def test_a_sweep_varies_the_limit_and_its_traces_record_it():
    scenario = one_sensor(horizon=7000, planner__name="bc-opt", **CHEAP_DWELL)
    values = {"planner.max_shift": ["none", "bundle", "0.007 km"]}
    runs = wrsn.sweep(scenario, values, ["bc-opt"], 1, "s", jobs=1)
    traces = list(map(wrsn.load_trace, runs.trace))
    assert list(map(first_shift, traces)) == pytest.approx([50, 0, 7], abs=1e-6)
    assert [trace.scenario.planner.max_shift for trace in traces] == [None, "bundle", 7]


@pytest.mark.parametrize(
    ("options", "shift"), [({}, 7), ({"max_shift": "3 m"}, 3), ({"max_shift": None}, 50)]
)
def test_a_policy_plans_with_the_scenarios_limit_or_its_own(options, shift):
    @wrsn.policy
    def rounds(state):
        return state.plan("bc-opt", **options) if len(state.waiting) else wrsn.Rest()

    trace = run_one(rounds, horizon=7000, planner__max_shift=7, **CHEAP_DWELL)
    assert first_shift(trace) == pytest.approx(shift, abs=1e-6)


def test_a_users_planner_keeps_its_own_default_while_the_scenario_sets_none():
    def mine(problem, max_shift=4.0):
        return bc_opt(problem, max_shift=max_shift)

    @wrsn.policy
    def rounds(state):
        return state.plan(mine) if len(state.waiting) else wrsn.Rest()

    for planner in (mine, rounds):
        run = partial(run_one, planner, horizon=7000, **CHEAP_DWELL)
        assert first_shift(run()) == pytest.approx(4)
        assert first_shift(run(planner__max_shift=9)) == pytest.approx(9)


def test_a_scenario_with_no_limit_is_stored_without_the_key():
    assert "max_shift" not in one_sensor(planner__max_shift="none").to_json()


@pytest.mark.parametrize("bad", ["bundel", -1, math.nan, True, "5 s", [1]])
def test_a_bad_limit_is_refused(bad):
    with pytest.raises(wrsn.InputError, match=r"planner\.max_shift: "):
        one_sensor(planner__max_shift=bad)
    with pytest.raises(wrsn.InputError, match=r"max_shift: .* Give None, 'bundle', or metres"):
        bc_opt(wrsn.Problem([[1, 1]], 2.0), max_shift=bad)
