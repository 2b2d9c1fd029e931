import csv
import os
import signal
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from pytest import approx

from tests.support import CASES, cli, finish, start, wait_for
from wrsn_sim import InputError, Plan, WrsnWarning, compare, load_study, load_trace, sweep

pytestmark = pytest.mark.slow

ONE = CASES / "one_sensor.yaml"
SHORT = {"overrides": {"horizon": "150 d"}}
GATED = """
import os, time, wrsn_sim

def plan(problem):
    open(f"{FOLDER}/waiting-{os.getpid()}", "w").close()
    while not os.path.exists(f"{FOLDER}/go"):
        time.sleep(0.02)
    return wrsn_sim.get_planner("sc")(problem)
"""
GATED_STUDY = ("compare", "paper", "--planners", "bc,gated.py:plan", "--seeds", 3, "--out", "study")


def numbers(table):
    return table.drop(columns="trace")


def stamps(folder="study"):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("*.h5")}


def write_gated():
    Path("gated.py").write_text(f"FOLDER = {str(Path.cwd())!r}\n{GATED}")


def waiting_workers():
    return [int(path.name.split("-")[1]) for path in Path().glob("waiting-*")]


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_sweep_is_a_tidy_table_and_a_folder():
    runs = sweep(ONE, {"charger.move_cost": [1, "2 J/m"]}, ["sc"], [4, 9], "study", jobs=1)
    assert runs[["charger.move_cost", "seed", "energy_j"]].to_numpy().tolist() == [
        [cost, seed, approx(4800 * joules + 2400)]
        for cost, joules in ((1, 1), ("2 J/m", 2))
        for seed in (4, 9)
    ]
    assert [load_trace(path).scenario.seed for path in runs.trace] == [4, 9, 4, 9]
    assert pd.read_csv("study/summaries.csv").energy_j.tolist() == runs.energy_j.tolist()
    pd.testing.assert_frame_equal(load_study("study"), runs)


def test_the_commands_print_one_json_value_whatever_a_planner_prints():
    Path("loud.py").write_text(
        "import wrsn_sim\ndef plan(problem):\n    print('hello')\n"
        "    return wrsn_sim.get_planner('sc')(problem)\n"
    )
    vary = ["--vary", "depot=[0, 0],[30, 0]", "--planners", "loud.py:plan", "--seeds", 1]
    runs = finish(start("sweep", ONE, *vary, "--jobs", 2, "--json")).json["runs"]
    assert [run["parameters"] for run in runs] == [{"depot": [0, 0]}, {"depot": [30, 0]}]
    assert [run["distance_m"] for run in runs] == approx([48 * 100, 48 * 80])
    assert all(load_trace(run["trace"]).complete for run in runs)


def test_one_job_two_jobs_and_a_cluster_that_loses_a_worker_agree():
    write_gated()
    study = ("paper", {"planner.radius": [20, 80]}, ["bc-opt", "gated.py:plan"], 2)
    cluster = LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        flags = [
            "--vary",
            "planner.radius=20,80",
            "--planners",
            "bc-opt,gated.py:plan",
            "--seeds",
            2,
        ]
        address = ["--scheduler", cluster.scheduler_address, "--set", "horizon=150 d"]
        process = start("sweep", "paper", *flags, *address, "--out", "dask")
        wait_for(waiting_workers, process)
        os.kill(waiting_workers()[0], signal.SIGKILL)
        Path("go").touch()
        assert finish(process).status == 0
        tables = [load_study("dask"), sweep(*study, scheduler=client, **SHORT)]
    assert all(load_trace(path).complete for path in tables[0].trace)
    alone = sweep(*study, jobs=1, **SHORT)
    assert alone.error.isna().all()
    for table in [*tables, sweep(*study, jobs=2, **SHORT)]:
        pd.testing.assert_frame_equal(numbers(table), numbers(alone), check_exact=True)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_stopped_study_leaves_no_worker_and_resumes(number):
    write_gated()
    process = start(*GATED_STUDY, "--set", "horizon=150 d", "--jobs", 2)
    wait_for(lambda: len(waiting_workers()) == 2, process)
    second = cli("compare", "testbed", "--out", "study")
    assert (second.status, "Another study" in second.err) == (2, True)
    family, finished = psutil.Process(process.pid).children(recursive=True), stamps()
    process.send_signal(number)
    result = finish(process)
    wait_for(lambda: not any(map(is_running, family)))
    if number != signal.SIGKILL:
        assert (result.status, "--out study" in result.err) == (128 + number, True)
        assert "Traceback" not in result.err
    assert load_study("study").error.isna().tolist() == [True] * 3 + [False] * 3
    Path("go").touch()
    assert cli(*GATED_STUDY, "--set", "horizon=150 d", "--jobs", 1).status == 0
    assert len(finished) == 3
    assert finished.items() < stamps().items()
    fresh = compare("paper", ["bc", "gated.py:plan"], 3, jobs=1, **SHORT)
    pd.testing.assert_frame_equal(numbers(load_study("study")), numbers(fresh), check_exact=True)


def test_changed_inputs_are_never_answered_from_old_runs():
    def distance():
        layout = {"deployment": {"kind": "file", "path": "p.csv"}, "horizon": 7000}
        return compare(ONE, "mine.py:plan", 1, "study", overrides=layout).distance_m[0]

    def write_planner(shift):
        Path("mine.py").write_text(
            f"from wrsn_sim import Plan\nSHIFT = {shift}\ndef plan(problem):\n"
            "    return Plan([problem.stop(problem.positions[0] + (SHIFT, 0), [0])])\n"
        )

    Path("p.csv").write_text("x,y\n10,0\n")
    write_planner(0)
    assert (distance(), distance(), len(stamps())) == (20, 20, 1)
    write_planner(1)
    assert distance() == 22
    Path("p.csv").write_text("x,y\n20,0\n")
    assert distance() == 42
    assert pd.read_csv("study/superseded/1/summaries.csv").distance_m.tolist() == [20]


def test_functions_are_told_apart_by_what_they_refer_to():
    def shifted(shift):
        return lambda problem: Plan([problem.stop((30, 40 + shift), [0])])

    found = [compare(ONE, {"mine": shifted(k)}, 1, "study").distance_m[0] for k in (0, -40, 0)]
    assert (found, len(stamps())) == ([4800, 48 * 60, 4800], 2)


def test_a_damaged_trace_is_run_again():
    trace = Path(compare(ONE, "sc", 1, "study").trace[0])
    trace.write_bytes(trace.read_bytes()[:5000])
    assert compare(ONE, "sc", 1, "study").rounds[0] == load_trace(trace).summary["rounds"] == 48


@pytest.mark.parametrize(("body", "says"), [("1 / 0", "ZeroDivision"), ("os._exit(3)", "died")])
def test_a_failed_run_is_recorded_and_the_rest_go_on(body, says):
    Path("bad.py").write_text(f"import os\ndef plan(problem):\n    {body}\n")
    flags = ["--planners", "bad.py:plan,sc", "--seeds", 1, "--jobs", 2, "--out", "study"]
    result = finish(start("compare", ONE, *flags))
    assert (result.status, "1 of 2 runs failed" in result.err) == (1, True)
    runs = load_study("study")
    assert says in runs.error[0]
    assert runs.rounds[1] == 48


def test_names_stay_text_in_the_csv_and_the_page():
    def plan(problem):
        return Plan([problem.stop((30, 40), [0])])

    names = ['=HYPERLINK("x")', "<script>alert(1)</script>", "../$\\frac$", "_hidden"]
    assert (
        compare(ONE, dict.fromkeys(names, plan), 2, "study", jobs=1).planner[::2].tolist() == names
    )
    with Path("study/summaries.csv").open() as file:
        assert [row["planner"] for row in csv.DictReader(file)][::2] == ["'" + names[0], *names[1:]]
    assert cli("report", "study").status == 0
    page = Path("study/report.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert "<script" not in page


def test_a_lifetime_beyond_the_horizon_is_shown_as_censored():
    shown = cli("compare", ONE, "--planners", "sc", "--seeds", 2, "--jobs", 1).out
    assert "> 1.169" in shown  # days


def test_the_users_own_files_in_the_folder_are_not_replaced():
    Path("summaries.csv").write_text("mine")
    assert cli("compare", ONE, "--out", ".").status == 2
    assert Path("summaries.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"vary": {"seed": [1, 2]}}, "--seeds"),
        ({"vary": {"demand": [1, 1]}}, "repeat"),
        ({"vary": {"demand": [1, -1]}}, "negative"),
        ({"vary": {"planner.radios": [1]}}, "Did you mean radius"),
        ({"planners": ["sc", "SC"]}, "Two planners"),
        ({"planners": ["bcopt"]}, "Did you mean"),
        ({"seeds": 0}, "seeds"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(arguments, says):
    with pytest.raises(InputError, match=says):
        sweep(ONE, **{"vary": {}, "out": "study"} | arguments)
    assert not Path("study").exists()


def test_runs_that_end_within_the_warm_up_have_no_measures_but_lifetimes():
    early = ["--set", "until=first_death", "--warm-up", "90d", "--planners", "sc,bc", "--jobs", 1]
    assert "10 of 10 runs ended within" in cli("compare", "paper", *early, "--out", "study").out
    runs = load_study("study")
    assert runs[["energy_j", "deaths"]].isna().all(axis=None)
    assert runs.first_death_s.notna().all()


def test_a_varied_key_that_changes_nothing_is_warned_of():
    with pytest.warns(WrsnWarning, match="the same scenario"):
        sweep(ONE, {"demand": [2, "2 J"]}, "sc", 1)
