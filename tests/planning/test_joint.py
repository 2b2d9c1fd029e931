import numpy as np
import pytest
from hypothesis import given, settings

from tests.planning.layouts import assert_meets_demands, problems
from tests.support import uniform
from wrsn_sim import PlannerError, Problem, WrsnWarning, get_planner
from wrsn_sim.support import highs

joint, bc_opt = get_planner("joint"), get_planner("bc-opt")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("sensors", "most"), [(40, 22_300), (200, 26_500)])
def test_the_known_layouts(sensors, most, seed):
    problem = Problem(uniform(sensors), 2.0, seed=seed)
    plan = joint(problem)
    assert_meets_demands(problem, plan)
    assert problem.energy(plan) <= most


@settings(max_examples=150)
@given(problems())
def test_it_meets_every_demand_for_no_more_than_bc_opt(problem):
    plan = joint(problem, effort=0.2)
    assert_meets_demands(problem, plan)
    assert problem.energy(plan) <= problem.energy(bc_opt(problem, radius="auto")) * (1 + 1e-12)


def test_one_sensor_has_a_closed_form():
    """Driving a metre less, twice, saves as much as the longer dwell costs: d + 30 = 18 × 5.59."""
    problem, short = Problem([[600, 800]], 2.0), 18 * 5.59 - 30
    best = 2 * 5.59 * (1000 - short) + 2 * (short + 30) ** 2 / 36
    assert problem.energy(joint(problem)) == pytest.approx(best, rel=1e-6)


def test_a_sensor_that_needs_nothing_is_still_listed():
    problem = Problem(uniform(40)[:6], np.array([0, 2, 0, 2, 2, 0]))
    assert_meets_demands(problem, joint(problem))


def test_a_round_is_made_to_fit_its_time():
    problem = Problem(uniform(40), 2.0)
    free, quickest = joint(problem), joint(problem, time_cost=1e6)
    limit = (problem.duration(free) + problem.duration(quickest)) / 2
    fitted = joint(problem, max_round_time=limit)
    assert_meets_demands(problem, fitted)
    assert problem.duration(fitted) <= limit
    assert problem.energy(fitted) < problem.energy(quickest)


def test_a_time_that_cannot_be_met_is_refused():
    with pytest.raises(PlannerError, match=r"max_round_time of 60 s cannot be met.*Raise it"):
        joint(Problem(uniform(40), 2.0), max_round_time=60)


def test_where_the_solver_fails_shared_dwells_warn_and_still_meet_every_demand(monkeypatch):
    monkeypatch.setattr(highs, "STEPS", 0)
    problem = Problem(uniform(40), 2.0)
    with pytest.warns(WrsnWarning, match="may be longer than they need be"):
        plan = joint(problem, effort=0.1)
    assert_meets_demands(problem, plan)
