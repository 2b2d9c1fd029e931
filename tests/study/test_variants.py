"""Planners under labels, and with options of their own."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wrsn_sim as wrsn
from tests.support import CASES, cli, no_warning, one_sensor

pytestmark = pytest.mark.slow

ONE = CASES / "one_sensor.yaml"
SHORT = """
import wrsn_sim as wrsn

def short(problem, by=0.0):
    return wrsn.Plan([problem.stop(problem.positions[0] * (1 - by / 50), [0])])
"""


def short(problem, by=0.0, model=None):
    """Stops `by` metres before the one sensor, which is 50 m from the depot."""
    return wrsn.Plan([problem.stop(problem.positions[0] * (1 - by / 50), [0])])


def first_stops(runs):
    return [50 - np.hypot(*wrsn.load_trace(path).stops[["x", "y"]].iloc[0]) for path in runs.trace]


def settings(runs):
    return [wrsn.load_trace(path).scenario.planner for path in runs.trace]


def test_the_command_line_takes_labels_and_options():
    Path("mine.py").write_text(SHORT)
    planners = "sc, Ours=mine.py:short, Ours (far)=mine.py:short(by=10), mine.py:short(by=4)"
    result = cli("compare", ONE, "--planners", planners, "--seeds", 1, "--jobs", 1, "--out", "s")
    runs = wrsn.load_study("s")
    assert result.status == 0 and "Ours (far)" in result.out
    assert list(runs.planner) == ["sc", "Ours", "Ours (far)", "mine.py:short(by=4)"]
    assert first_stops(runs) == pytest.approx([0, 0, 10, 4], abs=1e-9)
    assert [one.options for one in settings(runs)] == [{}, {}, {"by": 10}, {"by": 4}]


def test_a_variant_is_the_run_with_that_key_and_changes_no_other():
    scenario = wrsn.load_scenario("paper", {"horizon": "60 d", "deployment.count": 40})
    planners = {"Near": "bc(radius=10 m)", "Far": "bc(radius=0.3 km, bundles=grid)", "bc": "bc"}
    runs = wrsn.compare(scenario, planners, 1, "s", overrides={"trigger.count": 5}, jobs=1)
    keys = [{"planner.radius": 10}, {"planner.radius": 300, "planner.bundles": "grid"}, {}]
    alone = [wrsn.load_scenario(scenario, key | {"trigger.count": 5}) for key in keys]
    assert list(runs.energy_j) == [wrsn.simulate(one, "bc").summary["energy_j"] for one in alone]
    assert runs.energy_j.nunique() == 3
    assert [one.radius for one in settings(runs)] == [10, 300, 40]


def test_a_trace_records_what_partial_has_fixed():
    planner = partial(wrsn.get_planner("bc-opt"), radius=120)
    assert wrsn.simulate(one_sensor(), planner).scenario.planner.radius == 120
    runs = wrsn.compare(ONE, {"Wide": planner, "bc-opt": "bc-opt"}, 1, "s", jobs=1)
    assert [one.radius for one in settings(runs)] == [120, 40]


def test_the_recorded_option_is_the_one_that_was_used():
    scenario = one_sensor(planner__options={"by": 20})
    trace = wrsn.simulate(scenario, partial(short, by=np.float64(5), model=object()))
    assert np.hypot(*trace.stops[["x", "y"]].iloc[0]) == pytest.approx(45)
    assert trace.scenario.planner.options == {"by": 5, "model": "python:object"}


def test_an_option_that_partial_fixes_by_its_place_is_recorded():
    trace = wrsn.simulate(one_sensor(), partial(lambda by, problem: short(problem, by), 7))
    assert trace.scenario.planner.options == {"by": 7}


def test_brackets_give_a_policy_its_own_option_as_partial_does():
    Path("mine.py").write_text(
        "import wrsn_sim as wrsn\n"
        "idle = wrsn.policy(lambda state, radius, effort: [wrsn.Wait() for _ in range(effort)])"
    )
    used = wrsn.simulate(one_sensor(), "mine.py:idle(radius=0.1 km, effort=1)").scenario.planner
    assert (used.radius, used.options) == (40, {"radius": 100, "effort": 1})


def test_partial_of_a_policys_class_is_refused_with_the_mend():
    @wrsn.policy
    class Idle:
        def __call__(self, state):
            return wrsn.Wait()

    with pytest.raises(wrsn.InputError, match="Make an object"):
        wrsn.simulate(one_sensor(), partial(Idle, by=1))


def test_a_changed_option_is_run_again_and_an_unchanged_one_is_not():
    Path("mine.py").write_text(SHORT)
    first = wrsn.compare(ONE, "A=mine.py:short(by=1),B=mine.py:short(by=2)", 1, "s", jobs=1)
    again = wrsn.compare(ONE, "A=mine.py:short(by=1),B=mine.py:short(by=3)", 1, "s", jobs=1)
    assert list(first.trace == again.trace) == [True, False]
    assert first_stops(again) == pytest.approx([1, 3])


def test_a_new_label_repeats_no_run_even_if_two_labels_change_places():
    Path("mine.py").write_text(SHORT)
    first = wrsn.compare(ONE, "A=mine.py:short(by=1),B=mine.py:short(by=2)", 1, "s", jobs=1)
    again = wrsn.compare(ONE, "B=mine.py:short(by=1),A=mine.py:short(by=2)", 1, "s", jobs=1)
    assert list(again.planner) == ["B", "A"] and first_stops(again) == pytest.approx([1, 2])
    assert list(first.trace) == list(again.trace) and len(list(Path("s").glob("*.h5"))) == 2


def test_a_sweep_says_when_a_variant_ignores_the_varied_key():
    with pytest.warns(wrsn.WrsnWarning, match="Near has its own radius"):
        wrsn.sweep(ONE, {"planner.radius": [20, 80]}, ["Near=bc(radius=5)"], 1, jobs=1)
    with no_warning("its own"):
        wrsn.sweep(ONE, {"charger.speed": [1, 2]}, ["Near=bc(radius=5)"], 1, jobs=1)


def test_brackets_take_scenario_keys_for_one_planner_alone():
    planners = "A=sc(trigger.max_wait=1 h, demand=3 J),B=bc(planner.radius=7),sc"
    with no_warning("part of the world"):
        runs = wrsn.compare(ONE, planners, 1, "s", jobs=1)
    used = [wrsn.load_trace(path).scenario for path in runs.trace]
    assert [(one.trigger.max_wait, one.demand, one.planner.radius) for one in used] == [
        (3600, 3, 40),
        (None, 2, 7),
        (None, 2, 40),
    ]
    with pytest.warns(wrsn.WrsnWarning, match="A has its own demand"):
        wrsn.sweep(ONE, {"demand": [1]}, planners, 1, jobs=1)


def test_an_option_with_the_name_of_a_scenario_key_stays_an_option():
    Path("mine.py").write_text(SHORT.replace("by", "demand"))
    used = wrsn.simulate(one_sensor(), "mine.py:short(demand=5)").scenario
    assert (used.demand, used.planner.options) == (2, {"demand": 5})


def test_planners_that_differ_in_the_world_get_a_warning():
    with pytest.warns(wrsn.WrsnWarning, match="A and B differ in sensors.capacity, which is part"):
        runs = wrsn.compare(ONE, "A=sc,B=sc(sensors.capacity=20)", 1, jobs=1)
    assert "no longer meet the same networks" in wrsn.table(runs).note
    with no_warning("part of the world"):
        wrsn.compare(ONE, "A=sc(charger.speed=2),B=bc(charger.speed=2 m/s)", 1, jobs=1)


def test_an_equals_sign_in_a_path_is_no_label():
    Path("k=3").mkdir()
    Path("k=3/mine.py").write_text(SHORT)
    runs = wrsn.compare(ONE, "k=3/mine.py:short,Ours=k=3/mine.py:short", 1, jobs=1)
    assert runs.error.isna().all() and runs.planner.iloc[1] == "Ours"


@pytest.mark.parametrize(
    ("planners", "message"),
    [
        ("A=bc(radios=3)", "has no option 'radios'. Did you mean radius"),
        ("A=bc(radius=-3)", "A: "),
        ("A=bc(trigger.cont=3)", "Did you mean count"),
        ("A=bc(seed=3)", "cannot have its own seed"),
        ("A=bc(3)", "has no name or no value"),
        ("A=bc(radius=3,radius=4)", "given twice"),
        ("A=bc(radius=3", "brackets do not match"),
        ("bc(radius=3", "brackets do not match"),
        ("=bc", "Label=planner"),
        ("A=", "Label=planner"),
        ("A=bc,A=sc", "Two planners are named 'A'"),
    ],
)
def test_a_bad_variant_is_refused_before_any_run(planners, message):
    result = cli("compare", ONE, "--planners", planners, "--out", "s")
    assert result.status == 2 and message in " ".join(result.err.split())
    assert not Path("s").exists()


def test_a_study_warns_if_only_the_baselines_wait_for_the_trigger():
    idle = wrsn.policy(lambda state: wrsn.Wait())
    with pytest.warns(wrsn.WrsnWarning, match="EDF leaves the depot only when the trigger fires"):
        wrsn.compare(one_sensor(trigger={"period": "1 h"}), {"Ours": idle, "EDF": "edf"}, 1, jobs=1)
    with no_warning("leaves the depot"):
        wrsn.compare(ONE, {"Ours": idle, "EDF": "edf"}, 1, jobs=1)
        wrsn.compare(one_sensor(trigger={"period": "1 h"}), "edf,sc", 1, jobs=1)
