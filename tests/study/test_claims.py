"""No mark or interval claims more than is true, and every doubt reaches the table and the page."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.study.invented import invented
from tests.support import CASES, cli, one_sensor
from wrsn_sim import plots
from wrsn_sim.study.table.marks import marks_of_lowest

LUCK = np.array([100.0, 300, 200, 500, 400])


def marks(runs, measure):
    data = wrsn.table(runs, measure).data
    return dict(zip(data.planner, data.mark, strict=True))


def joined(**measures):
    """Each measure maps planners to their values."""
    tables = [invented(name, **values) for name, values in measures.items()]
    return pd.concat([one.set_index(["planner", "seed"]) for one in tables], axis=1).reset_index()


def latex_words(path):
    lines = re.findall(r"\\scriptsize (.*)\} \\\\", Path(path).read_text("utf-8"))
    return " ".join(lines)


@pytest.mark.parametrize(
    ("planners", "seeds", "noise", "studies"),
    [
        (6, 5, "normal", 2000),
        (11, 10, "normal", 500),
        (6, 5, "lognormal", 1000),
        (6, 3, "poisson", 1000),
    ],
)
def test_identical_planners_are_called_worse_in_about_5_studies_of_100(
    planners, seeds, noise, studies
):
    random = np.random.default_rng(0)
    draws = getattr(random, noise)(size=(studies, planners, seeds)).astype(float)
    draws += random.integers(0, 100, (studies, 1, seeds))  # each seed's luck
    found = (marks_of_lowest(one, is_count=noise == "poisson") for one in draws)
    assert np.mean([any(mark.kind == "" for mark in study) for study in found]) <= 0.06


def test_a_planner_that_is_clearly_worse_is_still_called_so():
    draws = np.random.default_rng(1).normal(size=(200, 6, 10))
    draws[:, 0] += 3
    assert np.mean([marks_of_lowest(one)[0].kind == "" for one in draws]) > 0.95


def test_a_count_that_differs_by_one_in_two_seeds_shows_nothing():
    assert marks(invented("deaths", a=[0] * 2, b=[1] * 2), "deaths")["b"] == "tied"
    assert marks(invented("deaths", a=[0] * 2, b=[700] * 2), "deaths")["b"] == ""


@pytest.mark.parametrize(
    ("measure", "exact", "rounded"),
    [
        ("overflow_share", LUCK * 0, LUCK * 0 + 1e-13),
        ("energy_j", LUCK, LUCK * (1 + 1e-13)),
        ("latency_mean_s", LUCK * 0, LUCK * 0 + 1e-10),
    ],
)
def test_rounding_is_no_difference(measure, exact, rounded):
    runs = invented(measure, a=exact, b=rounded).assign(end_time_s=1e6)
    assert marks(runs, measure) == {"a": "best", "b": "best"}
    difference = wrsn.paired_differences(runs, "a", measure).iloc[0]
    assert (difference.low, difference.high) == (0, 0)


@pytest.mark.parametrize(
    ("measure", "values"),
    [
        ("availability", [1, 1, 1, 1, 1]),
        ("availability", [1, 0.9, 1, 0.95, 1]),
        ("availability", [0.9999, 0.9998, 0.96, 0.9999, 0.9997]),
        ("deaths", [0, 0, 0, 0, 0]),
        ("deaths", [0, 0, 31, 0, 0]),
    ],
)
def test_a_mean_at_a_limit_or_on_rare_runs_says_what_its_seeds_can_show(measure, values):
    table = wrsn.table(invented(measure, a=values), measure)
    assert "‡" in str(table).splitlines()[1] and r"$^\ddagger$" in table.to_latex()
    assert "5 seeds" in table.note and "45%" in table.note  # 0.55 ** 5 is 0.05
    assert wrsn.means(invented(measure, a=values), measure).rare[0]


@pytest.mark.parametrize("seeds", [2, 3, 5, 20])
def test_a_well_behaved_measure_gets_no_such_note(seeds):
    random = np.random.default_rng(2)
    studies = {str(number): random.normal(0.95, 0.01, seeds) for number in range(200)}
    assert not wrsn.means(invented("availability", **studies), "availability").rare.any()
    assert "‡" not in str(wrsn.table(invented(a=[7.0] * seeds)))


def test_five_seeds_that_lose_no_sensor_do_not_print_a_bare_100():
    runs = wrsn.compare("on-demand", "edf", range(6, 11), overrides={"horizon": "5 d"}, jobs=1)
    assert (runs.deaths == 0).all() and "100‡" in str(wrsn.table(runs, "availability"))


def test_emptier_batteries_are_no_saving():
    """b spends 20 J more. Each joule in a battery costs about 10 J."""

    def runs(stored_by_a):
        return joined(
            energy_j={"a": LUCK, "b": LUCK + 20},
            delivered_j={"a": LUCK / 10, "b": LUCK / 10},
            stored_change_j={"a": [stored_by_a] * 5, "b": [0] * 5},
        )

    assert marks(runs(-1.5), "energy_j") == {"a": "", "b": ""}
    assert "ended emptier by 1.5 J, which would cost about 15 J" in wrsn.table(runs(-1.5)).note
    for harmless in (-0.2, 5):
        assert marks(runs(harmless), "energy_j") == {"a": "best", "b": ""}
        assert "emptier" not in wrsn.table(runs(harmless)).note


def test_emptier_batteries_between_two_dearer_planners_get_a_note_and_leave_the_mark():
    runs = joined(
        energy_j={"a": LUCK, "b": LUCK + 200, "c": LUCK + 220},
        delivered_j=dict.fromkeys("abc", LUCK),
        stored_change_j={"a": [0] * 5, "b": [-15] * 5, "c": [0] * 5},
    )
    assert marks(runs, "energy_j")["a"] == "best"
    assert "b spent 20 J less than c" in wrsn.table(runs).note


@pytest.mark.slow
def test_on_demand_marks_cycle_neither_cheapest_nor_quickest():
    result = cli(
        "compare", "on-demand", "--planners", "edf,cycle", "--seeds", 2, "--out", "s", "--jobs", 1
    )
    runs = wrsn.load_study("s")
    assert marks(runs, "energy_j") == {"edf": "", "cycle": ""}
    assert marks(runs, "latency_p95_s")["edf"] == "best"
    for shown in (result.out, Path("s/report.html").read_text("utf-8"), latex_words("s/table.tex")):
        assert "batteries ended emptier" in shown
    assert result.out.splitlines()[2].startswith("connectivity")


def test_with_a_network_connectivity_comes_first_and_a_note_says_if_it_ranks_otherwise():
    runs = joined(
        energy_j={"a": LUCK, "b": LUCK},
        availability={"a": [0.82] * 5, "b": [0.7] * 5},
        connectivity={"a": [0.06] * 5, "b": [0.6] * 5},
    )
    table = wrsn.table(runs)
    assert table.data.measure[0] == "connectivity"
    assert "a keeps more sensors on than b, but fewer have a route" in table.note
    assert plots.plot_tradeoff(runs).get_xlabel() == "connectivity (%)"
    assert "rank" not in wrsn.table(runs.assign(connectivity=runs.availability)).note
    assert plots.plot_tradeoff(runs.assign(connectivity=None)).get_xlabel() == "availability (%)"


def test_a_note_says_when_the_quickest_leaves_sensors_off():
    runs = joined(latency_mean_s={"a": LUCK, "b": LUCK * 2}, availability={"a": [0.8], "b": [1]})
    assert "shortest latency also has a lower availability (a)" in wrsn.table(runs).note


@wrsn.policy
def eager(state):
    return wrsn.Charge(state.waiting[0]) if len(state.waiting) else wrsn.Wait()


@pytest.mark.slow
def test_the_warnings_of_a_study_and_its_runs_reach_its_page_and_table_also_after_resuming():
    scenario = one_sensor(trigger={"period": 9000}, charger__draw=0.001)
    for seeds in (1, 1, 2):
        runs = wrsn.compare(scenario, ["edf", eager], seeds, "s", jobs=1)
        page = html.unescape(wrsn.report("s").read_text("utf-8"))
        for shown in (wrsn.table(runs).note, page, latex_words("s/table.tex")):
            assert "eager is free to leave at once" in shown
            assert f"{2 * seeds} of {2 * seeds} runs of edf, eager warned" in shown
            assert shown.count("as no real charger allows") == 1
    assert "free to leave" not in wrsn.table(runs[runs.planner == "edf"]).note


def test_a_lifetime_that_does_not_apply_is_not_shown_as_a_long_one():
    runs = wrsn.compare(CASES / "one_sensor.yaml", "sc,bc", 2, jobs=1)
    for lifetime in ("first_disconnect_s", "first_uncovered_s"):
        table = wrsn.table(runs, lifetime)
        assert "n/a" in str(table) and ">" not in str(table) and "does not apply" in table.note
        assert set(table.data.mark) == {""}
        with pytest.raises(wrsn.InputError, match="does not apply"):
            plots.plot_survival(runs, lifetime)
    assert "> 1.169" in str(wrsn.table(runs, "first_death_s"))  # 101,000 s, in days


def test_runs_of_different_scenarios_are_not_pooled():
    slow = wrsn.compare(one_sensor(), "sc", [1, 2], jobs=1)
    more = wrsn.compare(one_sensor(), "sc", [3], jobs=1)
    fast = wrsn.compare(one_sensor(charger__speed=9), "sc", [3, 4], jobs=1)
    assert wrsn.table(pd.concat([slow, more]), "energy_j").data.runs.tolist() == [3]
    for estimate in (wrsn.table, wrsn.means, wrsn.survival, plots.plot_means):
        with pytest.raises(wrsn.InputError, match="different scenarios"):
            estimate(pd.concat([slow, fast]))
    named = pd.concat([slow.assign(scenario="slow"), fast.assign(scenario="fast")])
    data = wrsn.table(named, "energy_j").data
    assert data[["scenario", "runs"]].to_numpy().tolist() == [["slow", 2], ["fast", 2]]
    assert data["mean"][0] == approx(29.232)
    assert len(plots.plot_means(named).get_yticks()) == 2


def test_an_older_study_is_told_from_another_scenario_too():
    older = wrsn.load_study(CASES / "format1" / "study")
    other = wrsn.compare("testbed", "sc", [2], jobs=1).assign(horizon=9000)
    with pytest.raises(wrsn.InputError, match="different scenarios"):
        wrsn.table(pd.concat([older, other]))


def test_a_measure_of_ones_own_keeps_a_name_that_the_summary_took_later():
    runs = wrsn.compare(
        one_sensor(), "sc", 1, measures={"stored_change_j": lambda trace: 7}, jobs=1
    )
    assert runs.stored_change_j.tolist() == [7] and "stored_change_j" in str(wrsn.table(runs))
