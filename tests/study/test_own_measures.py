"""Users' own measures, in studies, statistics, tables and reports."""

import json
from pathlib import Path

import pandas as pd
import pytest

import wrsn_sim as wrsn
from tests.support import CASES, cli

pytestmark = pytest.mark.slow

ONE = CASES / "one_sensor.yaml"
DISTANCE = 4800  # 48 rounds of 100 m
MINE = """
import wrsn_sim as wrsn

@wrsn.measure(unit="J", best="low")
def moving(trace):
    return trace.summary["distance_m"] * trace.scenario.charger.move_cost

def broken(trace):
    return 1 / 0
"""


def seed(trace):
    return trace.scenario.seed


def compare(measures, out=None, **options):
    return wrsn.compare(ONE, ["sc", "bc"], [1, 2, 6], out, measures=measures, jobs=1, **options)


@pytest.mark.parametrize("out", [None, "s"])
def test_a_measure_is_a_column_like_any_other(out):
    runs = compare({"my seed": seed, "rounds²": lambda trace: len(trace.rounds) ** 2}, out)
    assert list(runs["my seed"]) == [1, 2, 6] * 2 and set(runs["rounds²"]) == {48**2}
    assert list(wrsn.means(runs).query("measure == 'my seed'")["mean"]) == [3, 3]
    assert list(wrsn.paired_differences(runs).query("measure == 'my seed'")["mean"]) == [0]
    assert "my seed" in str(wrsn.table(runs))
    assert bool(list(Path().iterdir())) == bool(out)


def test_the_command_line_shows_it_everywhere_in_its_unit():
    Path("mine.py").write_text(MINE)
    flags = "--planners sc --seeds 2 --jobs 1 --out s --vary charger.move_cost=1,2"
    result = cli("sweep", ONE, *flags.split(), "--measures", "Driving=mine.py:moving")
    assert result.status == 0 and "Driving (kJ)" in result.out
    expected = [DISTANCE, DISTANCE, 2 * DISTANCE, 2 * DISTANCE]
    assert list(wrsn.load_study("s")["Driving"]) == pytest.approx(expected)
    assert list(pd.read_csv("s/summaries.csv")["Driving"]) == pytest.approx(expected)
    for name in ("table.tex", "report.html"):
        assert "Driving (kJ)" in Path("s", name).read_text("utf-8")


def test_a_measure_can_be_added_or_changed_with_no_run_repeated():
    runs = compare(None, "s")
    written = [Path(path).stat().st_mtime_ns for path in runs.trace]
    assert list(compare({"m": seed}, "s")["m"]) == [1, 2, 6] * 2
    assert set(compare({"m": lambda trace: 7}, "s")["m"]) == {7}
    assert [Path(path).stat().st_mtime_ns for path in runs.trace] == written


def test_values_of_a_measure_that_is_left_out_later_are_kept():
    compare({"m": seed}, "s")
    assert "m" not in compare(None, "s")
    assert list(pd.read_csv("s/superseded/1/summaries.csv")["m"]) == [1, 2, 6] * 2


def test_a_measure_cannot_change_what_the_next_one_reads():
    def spoil(trace):
        trace.summary["distance_m"] = 0
        return 0

    runs = compare({"spoil": spoil, "next": lambda trace: trace.summary["distance_m"]})
    assert list(runs["next"]) == list(runs.distance_m) == pytest.approx([DISTANCE] * 6)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (lambda trace: 1 / 0, "ZeroDivisionError"),
        (lambda trace: "3", "returned '3'"),
        (lambda trace: trace.rounds.index, "one finite number"),
        (lambda trace: float("inf"), "one finite number"),
    ],
)
def test_a_faulty_measure_costs_no_run(measure, message):
    with pytest.warns(wrsn.WrsnWarning, match=f"'m' has no value in 6 of 6 runs.*{message}"):
        runs = compare({"m": measure})
    assert runs["m"].isna().all() and runs.error.isna().all() and runs.energy_j.notna().all()


def test_a_faulty_measure_fails_the_command_and_is_on_the_page():
    Path("mine.py").write_text(MINE)
    flags = "--planners sc --seeds 1 --jobs 1 --out s --measure mine.py:broken"
    result = cli("compare", ONE, *flags.split())
    assert result.status == 1 and "ZeroDivisionError" in result.err
    assert "ZeroDivisionError" in Path("s/report.html").read_text("utf-8")


def test_none_is_no_value_and_the_table_says_so():
    runs = compare({"m": lambda trace: None if seed(trace) == 6 else seed(trace)})
    assert list(wrsn.means(runs, "m")["mean"]) == [1.5, 1.5]
    assert "(n = 2)" in str(wrsn.table(runs, "m"))


@pytest.mark.parametrize("name", ["energy_j", "planner", "horizon", "trigger.count", " "])
def test_a_measure_cannot_take_another_columns_name(name):
    with pytest.raises(wrsn.InputError, match="cannot be named"):
        compare({name: seed})


def test_what_is_no_function_is_refused():
    with pytest.raises(wrsn.InputError, match="Every study has energy_j already"):
        compare(["energy_j"])
    with pytest.raises(wrsn.InputError, match="'low' or 'high'"):
        wrsn.measure(best="min")


def test_a_killed_study_says_which_values_it_lacks():
    compare({"m": seed}, "s")
    manifest = json.loads(Path("s/study.json").read_text())
    manifest["runs"][0] |= {"m": None, "error": "Not run yet."}
    Path("s/study.json").write_text(json.dumps(manifest))
    with pytest.warns(wrsn.WrsnWarning, match="no value in 1 of 6 runs: the study was stopped"):
        assert wrsn.load_study("s").error.isna().all()
