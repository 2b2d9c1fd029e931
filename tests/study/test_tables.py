"""`wrsn.table`: its numbers against SciPy and hand-worked cases, and its formats."""

import csv
import io
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import wrsn_sim as wrsn
from tests.study.invented import ODD_LABELS, invented, swept
from tests.support import CASES
from wrsn_sim.study.table.marks import holm

NOISE = np.array([-1.0, 1, -1, 1, 0])  # its standard deviation is 1
LUCK = np.array([100.0, 300, 200, 500, 400])  # of each seed, the same for all planners

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def marks(runs, measures=None):
    data = wrsn.table(runs, measures).data
    return dict(zip(data.planner, data.mark, strict=True))


def worse_with(p_value):
    """Values whose paired test against LUCK gives that p-value."""
    return LUCK + NOISE + stats.t.isf(p_value / 2, 4) / np.sqrt(5)


def compiled(latex):
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}\footnotesize"
    Path("paper.tex").write_text(f"{start}\n{latex}\n\\end{{document}}\n", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return Path("paper.log").read_text(errors="replace")


def test_means_and_intervals_are_students_in_a_readable_unit():
    values = [1.0e6, 1.2e6, 1.7e6]
    table = wrsn.table(invented(a=values))
    low, high = stats.t.interval(0.95, 2, np.mean(values), stats.sem(values))
    row = table.data.iloc[0]
    assert row["unit"] == "MJ"
    assert [row["mean"], row["low"], row["high"]] == pytest.approx([1.3, low / 1e6, high / 1e6])
    assert "1.30 ± 0.90" in str(table) and "energy (MJ)" in str(table)


def test_holms_method_on_a_worked_case():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.9, 0.6]) == pytest.approx([1, 1])


@given(st.lists(st.floats(0, 1), max_size=8))
def test_holms_method_rejects_what_the_stepwise_rule_does(p_values):
    rejected = []
    for rank, p_value in enumerate(sorted(p_values)):
        if p_value * (len(p_values) - rank) >= 0.05:
            break
        rejected.append(p_value)
    assert sorted(np.array(p_values)[holm(p_values) < 0.05]) == rejected


def test_the_test_is_paired_by_seed_in_any_order_of_rows():
    other = LUCK + NOISE + 3
    assert stats.ttest_ind(LUCK, other).pvalue > 0.9
    data = wrsn.table(invented(a=LUCK, b=other).sample(frac=1, random_state=1)).data
    row = data.set_index("planner").loc["b"]
    assert row.p_value == pytest.approx(stats.ttest_rel(LUCK, other).pvalue) and row.mark == ""


def test_ties_follow_holm_over_all_pairs():
    """Three planners make three pairs. If c is far from both others, one test is left."""
    far = worse_with(1e-6)
    assert marks(invented(a=LUCK, b=worse_with(0.04), c=far)) == {"a": "best", "b": "", "c": ""}
    assert marks(invented(a=LUCK, b=worse_with(0.06), c=far))["b"] == "tied"
    twins = invented(a=LUCK, b=worse_with(0.02), c=worse_with(0.02))
    assert wrsn.table(twins).data.p_value[1:].tolist() == pytest.approx([0.06, 0.06])
    assert marks(twins) == {"a": "best", "b": "tied", "c": "tied"}


def test_which_end_is_best_depends_on_the_measure():
    values = {"a": LUCK / 1000, "b": LUCK / 1000 + 0.1}
    assert marks(invented("availability", **values)) == {"a": "", "b": "best"}
    assert marks(invented("latency_mean_s", **values)) == {"a": "best", "b": ""}
    assert marks(invented("mine", **values), "mine") == {"a": "", "b": ""}
    assert marks(invented("mine", **values), {"mine": "high"}) == {"a": "", "b": "best"}


def test_equal_planners_share_the_mark_and_one_seed_tells_none_apart():
    assert marks(invented(a=LUCK, b=LUCK * (1 + 1e-14))) == {"a": "best", "b": "best"}
    assert marks(invented(a=[1], b=[100])) == {"a": "best", "b": "tied"}


def test_a_network_that_dies_early_does_not_win_by_its_small_total():
    runs = invented(a=LUCK, b=LUCK * 9).assign(end_time_s=lambda runs: runs.energy_j)
    assert marks(runs) == {"a": "", "b": ""} and "different times" in wrsn.table(runs).note


def test_a_note_says_when_the_cheapest_leaves_sensors_off():
    runs = invented(a=[1, 1], b=[2, 2])
    assert (
        "lower availability (a)"
        in wrsn.table(runs.assign(availability=[0.8, 0.8, 1, 1]), "energy_j").note
    )
    assert "availability" not in wrsn.table(runs.assign(availability=[1, 1, 0.8, 0.8])).note


def test_a_lifetime_of_days_is_in_days_beside_one_that_outlasts_the_run():
    runs = invented("first_death_s", a=[5 * 86_400] * 2, b=[None] * 2)
    text = wrsn.table(runs.assign(end_time_s=1000 * 86_400)).to_markdown()
    assert "first death (d)" in text and "| a | 5 |" in text and "| b | **> 1,000** |" in text


def test_no_planner_wins_by_failing_on_the_hard_seeds():
    lucky = np.where(LUCK < 350, LUCK + 5, np.nan)
    runs = invented(a=LUCK, b=lucky)
    assert np.nanmean(lucky) < LUCK.mean() and marks(runs) == {"a": "best", "b": ""}
    assert "over the seeds that all share" in wrsn.table(runs).note


def test_a_planner_that_beats_the_bold_one_on_their_common_seeds_is_not_shown_as_worse():
    level = np.full(30, 100.0)
    runs = invented(a=level, b=[101, *level[1:] - 5], c=[200])
    assert marks(runs) == {"a": "best", "b": "tied", "c": "tied"}


def test_a_stopped_study_keeps_no_earlier_table():
    def stop(trace):
        raise KeyboardInterrupt

    wrsn.compare(CASES / "one_sensor.yaml", "sc", 1, "s", jobs=1)
    with pytest.raises(KeyboardInterrupt):
        wrsn.compare(
            CASES / "one_sensor.yaml",
            "bc,sc",
            1,
            "s",
            jobs=1,
            measures={"m": lambda trace: trace.scenario.planner.name == "sc" or stop(trace)},
        )
    assert not Path("s/table.tex").exists()


def test_latex_can_leave_the_note_to_the_caption():
    table = wrsn.table(invented(a=LUCK))
    assert "Means over" in table.to_latex() and "Means over" not in table.to_latex(note=False)


def test_a_baseline_adds_paired_differences():
    table = wrsn.table(invented(a=LUCK, b=LUCK + NOISE + 3), baseline="a")
    half, row = stats.t.ppf(0.975, 4) / np.sqrt(5), table.data.iloc[1]
    assert [row.difference_low, row.difference_high] == pytest.approx([3 - half, 3 + half])
    assert "| b − a | +3.0 ± 1.2 |" in table.to_markdown()


def test_no_interval_of_a_share_passes_all_and_nearly_all_is_not_all():
    table = wrsn.table(invented("availability", a=[1, 1, 0.97], b=[0.999999] * 3))
    assert "99.0 (94.7–100)" in str(table) and "99.9999" in str(table)
    assert table.data.high.max() == 100


def test_one_measure_of_a_sweep_is_a_grid_with_a_best_for_each_value():
    tables = {50: invented(a=[1, 1], b=[2, 2]), 100: invented(a=[4, 4], b=[3, 3])}
    lines = wrsn.table(swept("deployment.count", tables), "energy_j").to_markdown().splitlines()
    assert lines[0] == "**energy (J), by sensors**"
    assert lines[2:6:2] == ["| planner | 50 | 100 |", "| a | **1** | 4 |"]
    assert lines[5] == "| b | 2 | **3** |"


def test_failed_runs_are_left_out_and_counted():
    runs = invented(a=[1, 2, 3], b=[4, 6, None]).assign(error=[None] * 5 + ["It broke."])
    table = wrsn.table(runs)
    assert list(table.data["mean"]) == [2, 5] and "1 of 6 runs have no result" in table.note


def test_labels_stay_text_in_every_format():
    table = wrsn.table(invented(**dict.fromkeys(ODD_LABELS, LUCK)))
    assert r"50\% \& more\_\#1" in table.to_latex()
    assert r"\$x\textasciicircum{}2\$ \{y\} \textasciitilde{}\textbackslash{}z" in table.to_latex()
    assert r"| \[a\] &lt;b>\|\*c\* |" in table.to_markdown()
    assert "[a] &lt;b&gt;|*c*" in table._repr_html_()
    names = [row["planner"] for row in csv.DictReader(io.StringIO(table.to_csv()))]
    assert names == [f"'{label}" if label == "=1+1" else label for label in ODD_LABELS]


@pytest.mark.parametrize("form", ["latex", "markdown", "csv"])
def test_a_path_gets_the_text_that_is_returned(form):
    text = getattr(wrsn.table(invented(Größe=LUCK)), f"to_{form}")("new/table.txt")
    assert Path("new/table.txt").read_text("utf-8-sig") == text and "Größe" in text


@needs_latex
def test_latex_compiles_with_any_of_these_labels():
    runs = invented(
        **{label: worse_with(0.2 / (1 + place) ** 3) for place, label in enumerate(ODD_LABELS)}
    )
    sweep = swept("network.radio_range", {"20 m": runs, "1 km": runs})
    tables = wrsn.table(runs, baseline="=1+1"), wrsn.table(sweep, "energy_j")
    assert "Missing character" not in compiled("\n".join(table.to_latex() for table in tables))


@needs_latex
def test_a_studys_own_table_compiles():
    wrsn.compare(CASES / "one_sensor.yaml", "sc,My_bc=bc", 2, "s", jobs=1)
    assert "Output written on paper.pdf" in compiled(r"\input{s/table.tex}")


def test_a_table_that_the_user_has_taken_over_is_kept():
    wrsn.compare(CASES / "one_sensor.yaml", "sc", 1, "s", jobs=1)
    assert r"\toprule" in Path("s/table.tex").read_text()
    Path("s/table.tex").write_text("mine")
    with pytest.warns(wrsn.WrsnWarning, match="is your own"):
        wrsn.compare(CASES / "one_sensor.yaml", "sc", 2, "s", jobs=1)
    assert Path("s/table.tex").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("energy",), "no column 'energy'"),
        (([],), "no measure"),
        (({"energy_j": len},), "A function goes to compare"),
        ((None, "c"), "Choose from a"),
    ],
)
def test_bad_arguments_name_the_mend(arguments, message):
    with pytest.raises(wrsn.InputError, match=message):
        wrsn.table(invented(a=LUCK), *arguments)
