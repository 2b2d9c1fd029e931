"""HiGHS, numba and typer, where they need care."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from pytest import approx
from scipy.optimize import linprog

from tests.study.test_studies import is_running
from tests.support import cli, finish, start, wait_for
from wrsn_sim import load_scenario, simulate
from wrsn_sim.support import highs
from wrsn_sim.support.own_modules import is_own_path

SMALL = {"horizon": "40 d", "deployment.count": 12, "trigger.count": 3, "trace.samples": 2}
RUNS = [
    *[("paper", planner, SMALL) for planner in ("css", "bc-opt", "edf")],
    ("multihop", "bc", {"horizon": "3 d", "deployment.count": 40, "trace.samples": 2}),
]
SEARCHED = {"trace.samples": 2, "planner.options.effort": 0.01, "horizon": "1 d"}
RENAME_A_METHOD = (
    "import inspect, numba.core.dispatcher as dispatcher; "
    "exec(inspect.getsource(caching).replace('_index_key', '_new_name'), vars(caching)); "
    "dispatcher.FunctionCache = caching.FunctionCache"
)
UNCOMPILED = f"""
import json, warnings, wrsn_sim as wrsn
warnings.simplefilter("error", RuntimeWarning)
runs = {RUNS} + [("testbed", planner, {SEARCHED}) for planner in ("joint", "cycle")]
traces = [wrsn.simulate(wrsn.load_scenario(name, keys), planner) for name, planner, keys in runs]
print(json.dumps([trace.summary for trace in traces]))
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_solver(number):
    keys = ["deployment.count=800", "planner.radius=70", "planner.bundles=optimal"]
    process = start("plan", "paper", "--planner", "bc", *[f"--set={key}" for key in keys])
    wait_for(psutil.Process(process.pid).children, process)
    solvers = psutil.Process(process.pid).children()
    process.send_signal(number)
    result = finish(process)
    assert (result.status, "Traceback" in result.err) == (128 + number, False)
    assert not any(map(is_running, solvers))


def test_the_solvers_own_process_gives_the_answer(monkeypatch):
    monkeypatch.setattr(highs, "AT_ONCE_SECONDS", 0.0)
    program = [1, 1], [[-2, -1], [-1, -3]], [-4, -7]  # the two lines cross at (1, 2)
    assert "Time limit" in linprog(*program, options={"time_limit": 0.0}).message
    assert highs.solve(linprog, *program).x == approx([1, 2])


@pytest.mark.parametrize(
    "change",
    [RENAME_A_METHOD, "caching.FunctionCache = type('Other', (), {})"],
    ids=["a method is renamed", "the class is another"],
)
def test_where_numbas_private_cache_has_changed_the_public_one_is_used(change):
    Path("uses.py").write_text(
        "from columns import LEVEL\nfrom wrsn_sim.support.jit import compiled\n"
        "@compiled\ndef column():\n    return LEVEL\n"
    )
    code = (
        f"import numba.core.caching as caching; {change}; from uses import column\n"
        "print(column(), len(column.stats.cache_hits))"
    )
    for level, hits in ((1, 0), (1, 1), (22, 0)):
        Path("columns.py").write_text(f"LEVEL = {level}")
        assert subprocess.check_output([sys.executable, "-c", code]) == b"%d %d\n" % (level, hits)


def test_without_compilation_the_numbers_are_the_same():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    shown = subprocess.check_output(
        [sys.executable, "-c", UNCOMPILED], env=environment, timeout=240
    )
    summaries = json.loads(shown)
    assert all(summary["stops"] for summary in summaries)
    for (name, planner, keys), summary in zip(RUNS, summaries, strict=False):
        compiled = simulate(load_scenario(name, keys), planner).summary
        for measure in ("stops", "deaths", "energy_j", "availability"):
            assert summary[measure] == approx(compiled[measure], rel=1e-9)


@pytest.mark.parametrize("command", ["run", "plan", "compare", "report", "floor"])
def test_a_missing_argument_is_named(command):
    result = cli(command)
    assert (result.status, "Missing argument" in result.err) == (2, True)


def test_what_pip_put_in_any_folder_is_not_copied_as_the_users_own_code(tmp_path, monkeypatch):
    (tmp_path / "tool-1.0.dist-info").mkdir()
    (tmp_path / "tool-1.0.dist-info/RECORD").write_text("tool/__init__.py,,\nsingle.py,,\n")
    monkeypatch.syspath_prepend(tmp_path)
    files = ["tool", "tool/deep/part.py", "single.py", "tools.py", "tool_of_mine/__init__.py"]
    own = [file for file in files if is_own_path(str(tmp_path / file))]
    assert own == ["tools.py", "tool_of_mine/__init__.py"]
