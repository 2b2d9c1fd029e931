"""`tune`, on one round to one sensor, whose cost is known in closed form."""

import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import wrsn_sim as wrsn
from tests.support import CASES, cli, no_warning, one_sensor
from wrsn_sim.study import task
from wrsn_sim.study.search import FRESH_SEEDS

pytestmark = pytest.mark.slow

ONE_ROUND = {"horizon": 7500, "charger.move_cost": 3, "trace.samples": 2}
SCENARIO = wrsn.load_scenario(CASES / "one_sensor.yaml", ONE_ROUND)
BY = {"by": (0, 50)}
SHORT = """
import wrsn_sim as wrsn

def short(problem, by=0.0):
    return wrsn.Plan([problem.stop(problem.positions[0] * (1 - by / 50), [0])])
"""


def short(problem, by=0.0):
    """Stops `by` metres before the one sensor, which is 50 m from the depot."""
    return wrsn.Plan([problem.stop(problem.positions[0] * (1 - by / 50), [0])])


def dwell(by):
    return 2 * (by + 30) ** 2 / 36


def energy(by):
    """It is least at 24 m."""
    return 2 * 3 * (50 - by) + dwell(by)


def tune(planners=short, space=BY, scenario=SCENARIO, **more):
    return wrsn.tune(scenario, planners, space, **({"trials": 6, "seeds": 1, "jobs": 1} | more))


@pytest.fixture
def runs_done(monkeypatch):
    """The seed of each run that is simulated in this process."""
    seeds = []
    usual = task._from_new

    def counted(one, remarks):
        seeds.append(one.seed)
        return usual(one, remarks)

    monkeypatch.setattr(task, "_from_new", counted)
    return seeds


def test_it_finds_the_least_of_a_known_curve():
    best = tune(trials=16)
    assert best.settings["short"]["by"] == pytest.approx(24, abs=1)
    assert list(best.trials.energy_j) == pytest.approx(list(energy(best.trials.by)))
    assert best.trials.by[0] == 0 and not best.notes


def test_it_stops_where_the_requirement_ends():
    best = tune(require=f"latency_mean_s <= {50 - 10 + dwell(10)} s", trials=16)
    assert 9.5 < best.settings["short"]["by"] <= 10
    assert list(best.trials.passed) == list(best.trials.by <= 10)


def test_the_goal_has_its_own_better_end_unless_the_user_gives_one():
    def found(**goal):
        return tune("sc", {"demand": [3, 4]}, trials=3, **goal).settings["sc"]["demand"]

    def delivered(trace):
        return trace.summary["delivered_j"]

    assert found(goal="energy_j") == 2
    assert found(goal="energy_per_delivered") == 4
    assert found(goal="energy_j", best="high") == 4
    assert found(goal=lambda trace: abs(delivered(trace) - 3), best="low") == 3
    assert found(goal=wrsn.measure(best="high")(delivered)) == 4


def test_a_lifetime_that_outlasts_the_run_is_the_longest():
    best = tune("sc", {"charger.speed": [0.01, 1]}, one_sensor(horizon=12000), goal="first_death_s")
    lifetimes = best.trials.groupby("charger.speed").first_death_s.first()
    assert list(lifetimes) == [10_000, 12_000] and best.settings["sc"]["charger.speed"] == 1


def test_a_comparison_is_judged_by_its_mean_and_a_function_in_every_run():
    def seed(trace):
        return trace.scenario.seed

    def passed(require):
        best = tune(
            "sc", {"demand": [2]}, require=require, measures={"s": seed}, seeds=[1, 3], trials=2
        )
        return best.trials.passed.all()

    assert passed("s <= 2") and not passed("s < 2")
    assert passed(lambda trace: seed(trace) <= 3) and not passed(lambda trace: seed(trace) <= 2)


def test_every_planner_gets_the_same_trials_on_unseen_seeds(runs_done):
    best = tune([short, "sc", "bc"], {"by": (1, 9), "planner.radius": (1, 9)}, seeds=2, trials=3)
    assert dict(best.trials.planner.value_counts()) == {"short": 3, "sc": 3, "bc": 3}
    assert [list(own) for own in best.settings.values()] == [["by"], [], ["planner.radius"]]
    first, second = sorted(set(runs_done))
    assert first > 1.5 * max(FRESH_SEEDS) and runs_done.count(first) == runs_done.count(second) == 7


def test_the_scenarios_own_setting_wins_if_nothing_beats_it():
    with pytest.warns(wrsn.WrsnWarning, match="by of short lies at or beyond the upper edge"):
        best = tune(space={"by": (0, 10)}, overrides={"planner.options.by": 24})
    assert best.settings == {"short": {"by": 24}}


def test_ranges_take_units_whole_numbers_and_a_logarithmic_scale():
    space = {"trigger.max_wait": ("1 h", "2 d"), "node_limit": (1, 10_000), "radius": (1, 2)}
    tried = tune("bc", space, trials=16).trials[1:6]
    hours = sorted(float(text.removesuffix(" h")) for text in tried["trigger.max_wait"])
    assert hours == pytest.approx([48 ** (step / 4) for step in range(5)], rel=0.005)
    assert sorted(tried.node_limit) == [1, 10, 100, 1000, 10_000]
    assert sorted(tried.radius) == [1, 1.25, 1.5, 1.75, 2]


def test_a_small_space_is_tried_in_full():
    best = tune("sc", {"demand": [3, 4], "charger.count": (1, 3)}, trials=7)
    assert len(best.trials[1:].drop_duplicates(["demand", "charger.count"])) == 6


def test_the_trigger_is_searched_only_for_a_policy_that_it_can_affect():
    @wrsn.policy
    def eager(state):
        return wrsn.Charge(0) if len(state.waiting) else wrsn.Wait()

    @wrsn.policy
    def moody(state, rests=False):
        return wrsn.get_planner("edf")(state) if rests else eager(state)

    space = {"trigger.max_wait": (0, 900), "planner.radius": (1, 9), "rests": [False, True]}
    scenario = wrsn.load_scenario(SCENARIO, {"trigger": {"max_wait": 10}})
    best = tune([eager, moody, "edf", "cycle"], space, scenario, trials=2)
    searched = [list(own) for own in best.settings.values()]
    assert searched == [[], ["trigger.max_wait", "rests"], ["trigger.max_wait"], []]


def test_an_option_that_the_user_has_fixed_is_not_searched():
    with pytest.warns(wrsn.WrsnWarning, match="by was not searched"):
        best = tune({"A": partial(short, by=3), "B": "bc(radius=5)"}, BY | {"radius": (1, 9)})
    assert best.settings == {"A": {}, "B": {}} and repr(best.planners["B"]) == "bc(radius=5)"


def test_trials_that_crash_or_are_refused_do_not_lose_the_rest():
    def brittle(problem, by=0.0):
        assert by < 20
        return short(problem, by)

    space = {"by": [10, 24], "sensors.request_level": [3, 4], "sensors.cutoff_level": [0, 3.5]}
    with pytest.warns(wrsn.WrsnWarning, match="5 of 9 trials of brittle failed"):
        best = tune(brittle, space, require="stops == 1", trials=9)
    assert best.settings["brittle"]["by"] == 10
    assert best.trials.error.str.contains("request_level").sum() == 2


def test_it_says_when_no_trial_met_the_requirement_and_takes_the_nearest():
    with pytest.warns(wrsn.WrsnWarning, match="No trial of short met distance_m < 1 m"):
        best = tune(space={"by": [10, 40]}, require="distance_m < 1 m")
    assert best.settings["short"] == {"by": 40}
    assert "No trial of short" in wrsn.table(wrsn.compare(SCENARIO, best.planners, 1)).note


def test_the_result_is_the_same_at_any_jobs_and_after_an_interruption(monkeypatch, runs_done):
    search = partial(tune, "sc", {"demand": (1, 5), "charger.speed": (0.5, 2)}, trials=11)
    whole = search()
    pd.testing.assert_frame_equal(search(jobs=2).trials, whole.trials)
    counted = task._from_new

    def interrupted(*arguments):
        if len(runs_done) == 7:
            raise KeyboardInterrupt
        return counted(*arguments)

    runs_done.clear()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt, match="--out s to go"):
        patch.setattr(task, "_from_new", interrupted)
        search(out="s")
    pd.testing.assert_frame_equal(search(out="s").trials, whole.trials)
    assert len(runs_done) == 11 and len(pd.read_csv("s/trials.csv")) == 11


def test_the_record_of_another_tuning_is_kept():
    for trials in (2, 2, 3):
        tune("sc", {"demand": (1, 5)}, trials=trials, out="s")
    assert [len(pd.read_csv(path)) for path in sorted(Path("s").rglob("trials.csv"))] == [2, 3]


def test_tuned_planners_carry_their_keys_into_workers_stored_studies_and_tables():
    best = tune(space={"by": [24], "demand": [1.9]}, trials=2)
    assert "energy_j" in str(best) and not any(
        f"{figure:.0f}" in str(best) for figure in best.trials.energy_j
    )
    wrsn.compare(SCENARIO, best.planners | {"sc": "sc"}, 2, "s", jobs=2)
    runs = wrsn.load_study("s")
    alone = wrsn.simulate(wrsn.load_scenario(SCENARIO, {"demand": 1.9}), partial(short, by=24))
    assert runs.energy_j[0] == alone.summary["energy_j"]
    assert runs.energy_j[0] == wrsn.simulate(SCENARIO, best.planners["short"]).summary["energy_j"]
    assert runs.energy_j[2] == pytest.approx(energy(0))
    table = wrsn.table(pd.read_csv("s/summaries.csv"))
    for text in (str(table), Path("s/table.tex").read_text(), wrsn.report("s").read_text("utf-8")):
        assert all(words in text for words in ("by=24", "demand=1.9 J", "2 trials", "Not tuned"))


def test_comparing_on_the_tunings_seeds_warns():
    best = tune("sc", {"demand": [2]}, seeds=[2, 8], trials=2)
    with pytest.warns(wrsn.WrsnWarning, match="sc was tuned on 1 of these seeds"):
        wrsn.compare(SCENARIO, best.planners, 3, jobs=1)
    with no_warning("was tuned on"):
        wrsn.compare(SCENARIO, best.planners, 1, jobs=1)


def test_the_command_tunes_and_then_compares_on_fresh_seeds():
    Path("mine.py").write_text(SHORT)
    Path("one.yaml").write_text(SCENARIO.to_json())
    command = ["tune", "one.yaml", "--planners", "Ours=mine.py:short", "--range", "by=0,20"]
    command += ["--trials", 4, "--seeds", 1, "--fresh-seeds", 2, "--jobs", 1, "--out", "s"]
    found = cli(*command, "--json").json
    assert found["settings"] == {"Ours": {"by": 20}} and "upper edge" in found["notes"][0]
    assert [(run["seed"], run["energy_j"]) for run in found["runs"]] == [
        (seed, pytest.approx(energy(20))) for seed in (1, 2)
    ]
    again = wrsn.simulate(SCENARIO, found["planners"]["Ours"])
    assert again.summary["energy_j"] == pytest.approx(energy(20))
    missed = cli(*command, "--require", "distance_m < 1")
    assert missed.status == 1
    for text in (missed.out, str(wrsn.table(wrsn.load_study("s")))):
        assert "On these seeds, Ours misses distance_m < 1" in " ".join(text.split())


def test_a_planner_that_no_key_reaches_is_not_called_tuned():
    best = tune(["sc", "bc"], {"planner.radius": [5]}, trials=2)
    table = str(wrsn.table(wrsn.compare(SCENARIO, best.planners, 1, jobs=1)))
    assert "Not tuned: sc" in " ".join(table.split())


def test_searching_a_key_of_the_world_warns_even_if_all_take_one_value():
    with pytest.warns(wrsn.WrsnWarning, match=r"charger\.move_cost is part of the world"):
        tune(["sc", "bc"], {"charger.move_cost": [1]}, trials=2)


def test_without_optuna_it_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    result = cli("tune", "paper", "--range", "planner.radius=10,200")
    assert result.status == 2 and 'pip install ".[tune]"' in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"space": {}}, "give the keys to search"),
        ({"space": {"by": (5, 5)}}, "from 5 to 5 is empty"),
        ({"space": {"by": (9, 5)}}, "by: 9 is above 5"),
        ({"space": {"by": (1, 2, 3)}}, "is not a range"),
        ({"space": {"by": []}}, "nothing to try"),
        ({"space": {"by": 5}}, "neither a range nor a list"),
        ({"space": BY | {"planner.options.by": [1]}}, "are one key"),
        ({"space": {"planner.radios": (1, 2)}}, "Did you mean radius"),
        ({"space": {"trigger.cont": (1, 2)}}, "Did you mean count"),
        ({"space": {"triger.count": (1, 2)}}, "Did you mean trigger"),
        ({"space": {"trigger.count": (1, 2)}}, "can never fire"),
        ({"space": {"trigger.max_wait": ("1 h", "2 J")}}, "max_wait"),
        ({"space": {"seed": (1, 9)}}, "its own seed"),
        ({"goal": "energy"}, "Did you mean energy_j"),
        ({"goal": "rounds"}, "Give best="),
        ({"goal": "connectivity"}, "has no network"),
        ({"best": "least"}, "not a choice"),
        ({"require": "availability"}, "not a comparison"),
        ({"trials": 1}, "2 or more"),
        ({"seeds": 0}, "seeds: 0"),
        ({"planners": "bcc"}, "no planner 'bcc'"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message):
    with pytest.raises(wrsn.InputError, match=message):
        tune(**arguments, out="s")
    assert not Path("s").exists()
