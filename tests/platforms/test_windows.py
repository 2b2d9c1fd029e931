"""Windows' rules, held by a test double: no open file can be renamed, replaced or deleted."""

import collections
import csv
import io
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from tests.support import CASES, cli, one_sensor
from wrsn_sim import Simulation, WrsnWarning, compare, load_study, load_trace, simulate
from wrsn_sim.cli import main
from wrsn_sim.storage import disk
from wrsn_sim.support import locks
from wrsn_sim.support.errors import OutputError

ONE = CASES / "one_sensor.yaml"
ROUNDS = 48  # of the hand-worked case
TABLE = Path("study/summaries.csv")


@pytest.fixture(autouse=True)
def windows_rules(monkeypatch):
    def refusing(real):
        def call(*paths, **options):
            held = {file.path for file in psutil.Process().open_files()}
            if held & {os.path.realpath(path) for path in paths}:
                raise PermissionError(13, "[WinError 32] The file is being used by another process")
            return real(*paths, **options)

        return call

    for name in ("rename", "replace", "unlink", "remove"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.delattr(os, "posix_fallocate", raising=False)
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(locks, "work_in", lambda folder: True)
    monkeypatch.setattr(disk, "PATIENCE_SECONDS", 0.05)


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def test_the_double_refuses_what_windows_refuses():
    with Path("open").open("w"), pytest.raises(PermissionError):
        Path("open").replace("other")


def test_a_run_writes_replaces_and_leaves_nothing_else():
    for flags in ([], ["--force"]):
        assert cli("run", ONE, "--out", "t.h5", *flags, "--json").json["rounds"] == ROUNDS
    assert cli("run", ONE).status == 0
    assert (names(), names("runs")) == (["runs", "t.h5"], ["one_sensor-1.h5"])


def test_a_run_that_is_left_has_a_partial_file_that_opens():
    with Simulation(one_sensor(), out="t.h5") as run:
        run.advance(7000)
    assert names() == ["t.h5.partial"]
    assert load_trace("t.h5").summary["end_time_s"] == 7000


def test_an_output_that_is_open_is_refused_before_the_run():
    earlier = simulate(one_sensor(), out="t.h5").path.read_bytes()
    with Path("t.h5").open("rb"):
        result = cli("run", ONE, "--out", "t.h5", "--force")
    assert (result.status, "held open" in result.err) == (2, True)
    assert Path("t.h5").read_bytes() == earlier


def test_a_run_that_is_watched_to_its_end_is_whole_under_its_partial_name():
    refused = pytest.raises(OutputError, match=r"is complete.*rename")
    with Simulation(one_sensor(), out="t.h5") as run, Path("t.h5.partial").open("rb"), refused:
        run.finish()
    trace = load_trace("t.h5.partial")
    assert (trace.complete, trace.summary["rounds"]) == (True, ROUNDS)


def test_a_scanner_that_lets_go_is_waited_for(monkeypatch):
    monkeypatch.setattr(disk, "PATIENCE_SECONDS", 60)
    threading.Timer(0.1, Path("page").open("w").close).start()  # noqa: SIM115
    disk.write_whole(Path("page"), b"new")
    assert Path("page").read_bytes() == b"new"


def test_a_table_that_is_open_in_excel_loses_no_run():
    compare(ONE, "sc", 1, "study")
    with TABLE.open(), pytest.warns(WrsnWarning, match="out of date.*Excel") as caught:
        compare(ONE, "sc", 3, "study", jobs=1)
    assert not [one for one in caught if "free space" in str(one.message)]
    assert load_study("study").rounds.tolist() == [ROUNDS] * 3
    compare(ONE, "sc", 3, "study", jobs=1)
    assert len(TABLE.read_text().splitlines()) == 1 + 3


def test_another_study_leaves_an_open_table_and_its_study_alone():
    compare(ONE, "sc", 1, "study")
    with TABLE.open(), pytest.raises(OutputError, match=r"summaries\.csv is open.*Excel"):
        compare(ONE, "bc", 1, "study")
    assert load_study("study").planner.tolist() == ["sc"]


def test_excel_is_told_that_labels_are_utf_8():
    compare(ONE, {"充电 µ": "sc"}, 1, "study")
    assert TABLE.read_bytes().startswith(b"\xef\xbb\xbf")
    with TABLE.open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["planner"] == "充电 µ"


def test_a_disk_with_no_room_is_found_before_hdf5_writes(monkeypatch):
    usage = collections.namedtuple("usage", "total used free")
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage(10**9, 10**9 - 999, 999))
    result = cli("run", ONE, "--out", "t.h5")
    assert (result.status, "No space left" in result.err, names()) == (2, True, [])


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp1252", ["±", "\\u5145", "µ"]), ("gbk", ["±", "充", "_u"]), ("ascii", ["+/-", "_u"])],
)
def test_a_console_that_lacks_characters_gets_them_spelled_out(monkeypatch, encoding, shown):
    Path("p.py").write_text(
        "from wrsn_sim import Plan, Stop\nglobals()['充_µ'] = lambda problem: "
        "Plan([problem.stop(problem.positions[0], [0])])",
        "utf-8",
    )
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    flags = ["--planners", "p.py:充_µ", "--seeds", "2", "--jobs", "1"]
    with pytest.raises(SystemExit, match="0"):
        main(["compare", "testbed", *flags])
    text = console.buffer.getvalue().decode(encoding)
    assert ([part for part in shown if part in text], "?" in text) == (shown, False)


def test_a_worker_ends_with_a_process_that_the_system_does_not_call_its_parent():
    """On Windows, os.getppid() never changes, and may name the launcher of an environment."""
    sleep = "import time; print(flush=True); time.sleep(600)"
    parent = subprocess.Popen([sys.executable, "-c", sleep])
    follow = f"from wrsn_sim.support import lifeline; lifeline.follow({parent.pid}); {sleep}"
    with subprocess.Popen([sys.executable, "-c", follow], stdout=subprocess.PIPE) as worker:
        worker.stdout.readline()
        assert worker.poll() is None
        parent.kill()
        assert worker.wait(120) == 1
    parent.wait()


def test_a_script_with_no_main_guard_runs_once():
    Path("script.py").write_text(
        "import multiprocessing, wrsn_sim as wrsn\nmultiprocessing.set_start_method('spawn')\n"
        "print('top')\ndef mine(problem):\n    return wrsn.Plan([problem.stop((30, 40), [0])])\n"
        f"print(wrsn.compare({str(ONE)!r}, [mine], 2, jobs=2).rounds.tolist())"
    )
    shown = subprocess.check_output([sys.executable, "script.py"], text=True, timeout=240)
    assert shown.splitlines() == ["top", str([ROUNDS] * 2)]
