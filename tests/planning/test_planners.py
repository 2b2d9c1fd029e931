import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.planning.layouts import AWKWARD, assert_meets_demands, problems
from tests.support import cli, uniform
from wrsn_sim import Plan, Problem, Stop, get_planner, two_bundle_gain
from wrsn_sim.control.shared_dwell import share_dwells
from wrsn_sim.engine.round_shares import share_round
from wrsn_sim.model.charging import ChargingLaw, friis_alpha

WITH_RADIUS = ("css", "bc", "bc-opt")
radii = st.sampled_from([0, 10, 40, 500, "auto"])


def energy(name, problem, **options):
    return problem.energy(get_planner(name)(problem, **options))


@pytest.mark.parametrize(
    ("sensors", "sc", "bc", "bc_opt"), [(40, 30003, 28978, 27461), (200, 70119, 58990, 56599)]
)
def test_the_known_layouts(sensors, sc, bc, bc_opt):
    problem = Problem(uniform(sensors), 2.0)
    assert energy("sc", problem) == pytest.approx(sc, rel=0.01)
    assert energy("bc", problem, radius=40) == pytest.approx(bc, rel=0.03)
    assert energy("bc-opt", problem, radius=40) <= 1.02 * bc_opt


def test_the_testbed():
    sc, bc = (cli("plan", "testbed", "--planner", name, "--json").json for name in ("sc", "bc"))
    assert sc["length_m"] == pytest.approx(12)
    assert (len(bc["stops"]), bc["length_m"]) == (4, pytest.approx(11.099, abs=5e-4))
    assert 1 - bc["energy_j"] / sc["energy_j"] == pytest.approx(0.08, abs=0.005)


def test_the_radius_search_finds_a_radius_of_hundreds_of_metres():
    problem = Problem(uniform(200), 2.0)
    plan = get_planner("bc-opt")(problem, radius="auto")
    assert problem.energy(plan) <= 35_500
    assert problem.energy(plan) == energy("bc-opt", problem, radius=plan.radius)


@pytest.mark.parametrize("reach", [math.inf, 20])
@pytest.mark.parametrize("layout", AWKWARD)
@pytest.mark.parametrize("name", ["sc", *WITH_RADIUS, "joint", "njnp", "edf"])
def test_awkward_layouts(name, layout, reach):
    problem = Problem(AWKWARD[layout], 2.0, law=ChargingLaw(range=reach))
    assert_meets_demands(problem, get_planner(name)(problem))


@given(problems(), st.sampled_from(WITH_RADIUS), radii)
def test_every_plan_meets_every_demand(problem, name, radius):
    assert_meets_demands(problem, get_planner(name)(problem, radius=radius))


@given(problems(), radii, st.sampled_from(["greedy", "grid", "optimal"]))
def test_bc_opt_never_costs_more_than_bc(problem, radius, bundles):
    radius = 40 if radius == "auto" else radius
    options = {"radius": radius, "bundles": bundles}
    assert energy("bc-opt", problem, **options) <= energy("bc", problem, **options)


@given(problems(), st.sampled_from([10, 40]))
def test_css_keeps_its_members_within_the_radius(problem, radius):
    plan = get_planner("css")(problem, radius=radius)
    for stop in plan.stops:
        offsets = problem.positions[list(stop.members)] - stop.position
        assert np.hypot(*offsets.T).max() <= radius * (1 + 1e-8)


def test_css_skips_and_substitutes():
    skipped, substituted = sorted(get_planner("css")(Problem([[50, 3], [100, 0]], 2.0), 10).stops)
    assert skipped.position == pytest.approx((50, 0), abs=0.1)
    assert substituted.position == pytest.approx((90, 0), abs=0.1)


@pytest.mark.parametrize(
    ("radius", "depot", "best", "css_within"),
    [(25, (1156.26, 1108.16), 5339.75, 0.03), (50, (1132.72, 1099.73), 4778.91, 0.07)],
)
def test_close_enough_tours(public_data, radius, depot, best, css_within):
    places = np.loadtxt(public_data / "cetsp" / f"car_door_{radius}.cetsp", comments="//")[:, :2]
    problem = Problem(places, 2.0, depot=depot, law=ChargingLaw(range=radius), draw=0)
    for plan, within in (
        (get_planner("css")(problem, radius=radius), css_within),
        (get_planner("joint")(problem), 0.01),
    ):
        assert_meets_demands(problem, plan)
        assert plan.length(depot) <= best * (1 + within)


@pytest.mark.parametrize("name", ["sc", *WITH_RADIUS, "joint"])
def test_a_law_of_ones_own(name):
    problem = Problem(uniform(40) / 4, 2.0, law=ChargingLaw(lambda d: 0.05 * np.exp(-d / 25)))
    plan = get_planner(name)(problem)
    received = sum(
        stop.dwell * 0.015 * 0.05 * np.exp(-np.hypot(*(problem.positions - stop.position).T) / 25)
        for stop in plan.stops
    )
    assert received.min() >= 2 * (1 - 1e-9)


@pytest.mark.parametrize("name", ["bc-opt", "joint"])
def test_a_price_on_time_buys_a_shorter_round(name):
    problem, options = Problem(uniform(40), 2.0), {"radius": "auto"} if name == "bc-opt" else {}
    thrifty, hasty = (get_planner(name)(problem, time_cost=cost, **options) for cost in (0, 1))
    assert problem.duration(hasty) < problem.duration(thrifty) / 2
    assert problem.energy(hasty) > problem.energy(thrifty)


def test_shared_dwells_of_two_stops_by_hand():
    problem = Problem([[0, 0], [30, 0]], 2.0, power=1.0)
    plan = share_dwells(problem, get_planner("sc")(problem))
    assert [stop.dwell for stop in plan.stops] == pytest.approx([2 / (0.04 + 0.01)] * 2)
    assert [len(stop.members) for stop in plan.stops] == [0, 2]


@given(problems(), st.sampled_from(["sc", "bc"]))
def test_shared_dwells_meet_every_demand_in_no_more_time(problem, name):
    own = get_planner(name)(problem)
    shared = share_dwells(problem, own)
    assert_meets_demands(problem, shared)
    assert shared.dwell <= own.dwell * (1 + 1e-12)


def test_on_demand_rules_order_a_round():
    problem = Problem([[30, 0], [10, 0], [20, 0]], 2.0, levels=[2, 9, 1], drain_rates=[1, 1, 0.25])
    for name, order in (("njnp", [1, 2, 0]), ("edf", [0, 2, 1])):
        assert [stop.members[0] for stop in get_planner(name)(problem).stops] == order


@pytest.mark.parametrize("seed", range(5))
def test_a_round_is_shared_as_evenly_as_any_two_cuts_allow(seed):
    random, problem = np.random.default_rng(seed), Problem([[0, 0]], 1.0, speed=2.0)
    stops = [Stop(tuple(random.random(2) * 100), random.random() * 99, [k]) for k in range(9)]

    def longest(shares):
        return max(problem.duration(Plan(share)) for share in shares)

    cuts = [(stops[:a], stops[a:b], stops[b:]) for b in range(10) for a in range(b + 1)]
    places, dwells, _ = zip(*stops, strict=True)
    shares = [stops[stretch] for stretch in share_round(places, dwells, [0] * 3, (0, 0), 2.0)]
    assert [stop for share in shares for stop in share] == stops
    assert longest(shares) == pytest.approx(min(map(longest, cuts)))


def test_two_bundles_by_hand():
    dwell = 2 / (36 / 240**2 + 36 / 40**2)
    gain = (36 / 230**2 + 36 / 50**2) * (dwell + 2 * 5.59 * 10) - 2
    assert two_bundle_gain([0, 10], 200, 10, power=1.0) == pytest.approx([0, gain], abs=1e-12)


def test_alpha_by_friis():
    assert friis_alpha(8, 2, 0.33, 0.5, 3) == pytest.approx(10**0.7 / 2 * 0.33**2 / 157.91367)


def test_planners_are_pure():
    problem = Problem(uniform(40), 2.0, seed=3)
    for name in ("sc", *WITH_RADIUS, "joint"):
        assert get_planner(name)(problem) == get_planner(name)(replace(problem))
    assert (problem.positions == uniform(40)).all()
