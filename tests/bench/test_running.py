"""`bench` as users call it: its rows and files, methods that misbehave, and bad input."""

import math
import shutil
import signal
import threading
from pathlib import Path

import h5py
import psutil
import pytest

import wrsn_sim as wrsn
from tests.bench.cheats import INSTANCES
from tests.study.test_tables import compiled
from tests.support import cli, finish, start, wait_for
from wrsn_sim import plots
from wrsn_sim.study.bench import Benchmark
from wrsn_sim.study.bench.suite import instances_of

SMALL = ["--tuning", "--tracks", "round", "--jobs", 1]
MINE = """
import ctypes, os, time
from pathlib import Path
import numba.extending
import wrsn_sim as wrsn

@wrsn.policy
def nearest(state):
    with open("calls", "a") as calls:
        print(file=calls)
    waiting = state.waiting
    return wrsn.Charge(waiting[state.distances[waiting].argmin()]) if len(waiting) else wrsn.Rest()

@wrsn.policy
def unruly(state):
    count = len(state.positions)
    if count == 20:
        os._exit(0)
    if count == 40:
        ctypes.string_at(0)
    while count == 50:
        time.sleep(0.01)
    return nearest(state) if count != 60 else 1 / 0

@wrsn.policy
def endless(state):
    if len(state.positions) > 30:
        Path("stuck").touch()
        time.sleep(600)
    return nearest(state)

@wrsn.policy
class Picky:
    def check_scenario(self, scenario):
        if scenario.deployment.count > 30:
            raise wrsn.InputError("Too many.")

    def __call__(self, state):
        def stub():
            pass

        def slow_to_compile():
            time.sleep(5.5)
            return lambda: None

        if not state.time:
            numba.extending.overload(stub)(slow_to_compile)
            numba.njit(lambda: stub())()
        return nearest(state)
"""


@pytest.fixture(autouse=True)
def mine(in_empty_folder):
    Path("mine.py").write_text(MINE)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_planners_and_policies_get_a_row_for_each_instance_and_a_rank():
    runs = wrsn.bench({"Mine": "edf(trigger.count=1)", "Theirs": "sc"}, tuning=True, jobs=2)
    assert runs.groupby(["track", "planner"]).instance.nunique().tolist() == [4] * 6
    assert runs.valid.all() and runs.reason.isna().all() and runs.trace.isna().all()
    assert (runs.computing_s > 0).all()
    for (track, _), rows in runs.groupby(["track", "planner"]):
        ratios = rows.best / rows.score if track == "overload" else rows.score / rows.best
        assert rows.ratio.tolist() == pytest.approx(ratios.tolist())
        assert rows.mean_ratio.tolist() == pytest.approx([ratios.prod() ** 0.25] * 4)
    row = runs[runs.planner == "Theirs"].iloc[0]
    assert row.score == wrsn.simulate(INSTANCES[row.instance].scenario, "sc").summary["energy_j"]

    curves = {line.get_label(): line for line in plots.plot_profile(runs, "round").lines}
    ratios = sorted(runs.query("track == 'round' and planner == 'Mine'").ratio)
    assert list(curves["Mine"].get_xdata()[1:-1]) == ratios
    assert list(curves["Mine"].get_ydata()) == [0, 25, 50, 75, 100, 100]
    assert len(curves) == 2 + 12


@pytest.mark.slow
def test_the_command_ranks_writes_its_files_and_checks_stored_runs_again():
    command = ["bench", "50%_&=mine.py:nearest", *SMALL, "--out", "out"]
    result = cli(*command)
    lines = result.out.splitlines()[2:15]
    (own,) = [line for line in lines if line.startswith("50%_&")]
    assert (result.status, f" {lines.index(own) + 1} of 13" in own) == (0, True)
    assert Path("out/bench.pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdflatex"):
        compiled(Path("out/bench.tex").read_text())
    first, *_ = sorted(Path("out/traces").iterdir())
    assert cli("check", first).status == 0

    with h5py.File(first, "r+") as file:
        file["stops/dwell_s"][0] *= 0.5
    Path("calls").unlink()
    runs = cli(*command, "--json").json["runs"]
    assert not Path("calls").exists()
    (forged,) = [run for run in runs if not run["valid"]]
    assert (forged["trace"], forged["score"], forged["ratio"]) == (str(first), None, None)
    assert "does not pass check" in forged["reason"]


@pytest.mark.slow
def test_a_method_that_crashes_or_never_ends_loses_only_that_instance():
    instances = instances_of("round", tuning=False)[:5]
    results = Benchmark("mine.py:unruly", instances, time_limit=5, jobs=1).run(None, False)
    runs = results.as_table()
    assert runs.valid.tolist() == [False, False, False, False, True]
    causes = ["crashed", "crashed", "time limit of 5 s", "ZeroDivisionError"]
    assert all(cause in reason for cause, reason in zip(causes, runs.reason, strict=False))
    assert runs.ratio[:4].tolist() == [math.inf] * 4
    assert runs.mean_ratio[0] == pytest.approx((10**4 * runs.ratio[4]) ** 0.2)


@pytest.mark.slow
def test_compiling_is_not_timed_and_a_refusal_loses_only_that_instance():
    runs = wrsn.bench("mine.py:Picky", "round", tuning=True, time_limit=5, jobs=1)
    assert runs.valid.tolist() == [True, False, False, False]
    assert set(runs.reason[1:]) == {"Too many."}


def test_ctrl_c_ends_the_workers_and_keeps_the_finished_runs():
    process = start("bench", "mine.py:endless", *SMALL, "--out", "out")
    wait_for(Path("stuck").exists, process)
    second = cli("bench", "edf", *SMALL, "--out", "out")
    assert (second.status, "Another benchmark" in second.err) == (2, True)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    result = finish(process)
    assert (result.status, result.err.count("\n"), "--out out" in result.err) == (130, 1, True)
    wait_for(lambda: not any(map(is_running, family)))
    assert len(list(Path("out/traces").iterdir())) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["edf", "--tracks", "rounds"], "Did you mean round?"),
        (["edf", "--tracks", ""], "no track"),
        (["edf,efd"], "no planner 'efd'"),
        (["mine.py:nearset"], "has no function"),
        (["none.py:plan"], "cannot be loaded"),
        (["bc(radios=3)"], "no option 'radios'"),
        (["edf(charger.move_cost=0)"], "fixes `charger`"),
        (["edf(warm_up=1 h)"], "fixes `warm_up`"),
        (["edf(horizon=1 h)"], "fixes `horizon`"),
        (["edf(sensors.request_level=1%)"], "fixes `sensors`"),
        (["edf", "--time-limit", "0"], "time limit"),
        (["edf", "--time-limit", "nan"], "time limit"),
        (["edf", "--jobs", "0"], "jobs"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, cause):
    result = cli("bench", "--tuning", *arguments)
    assert (result.status, result.out, cause in result.err) == (2, "", True), result.err
    assert [path.name for path in Path().iterdir()] == ["mine.py"]


def test_a_method_that_cannot_be_sent_and_a_users_own_table_are_refused():
    lock = threading.Lock()
    with pytest.raises(wrsn.InputError, match="cannot be sent to another process"):
        wrsn.bench(lambda problem: lock, "round", tuning=True)
    Path("bench.tex").write_text("mine")
    with pytest.raises(wrsn.OutputError, match="is no benchmark's"):
        wrsn.bench("edf", "round", ".", tuning=True)
    assert Path("bench.tex").read_text() == "mine"
