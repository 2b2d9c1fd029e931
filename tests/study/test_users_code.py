"""Each run of a study starts afresh, and a changed helper is never answered from old runs."""

import builtins
import contextlib
import copyreg
import functools
import importlib
import importlib.util
import py_compile
import random
import runpy
import signal
import sys
import threading
import uuid
import warnings
from importlib.machinery import EXTENSION_SUFFIXES, SourceFileLoader
from pathlib import Path
from random import uniform
from types import ModuleType

import cloudpickle
import numpy as np
import pytest
from pytest import approx

from tests.support import CASES, FAULTS, cli, finish, no_warning, one_sensor, start
from wrsn_sim import (
    DrainStep,
    InputError,
    Plan,
    WrsnWarning,
    compare,
    load_study,
    means,
    paired_differences,
    plots,
    simulate,
    survival,
    sweep,
)

pytestmark = pytest.mark.slow

ONE = one_sensor(horizon=7000)  # a single round


def stop_at(problem, x):
    return Plan([problem.stop((x, 0), [0])])


class Counting:
    made = 0

    def __init__(self):
        self.calls = 0

    def __call__(self, problem):
        self.calls += 1
        type(self).made += 1
        return stop_at(problem, 50 / self.calls + 50 / self.made)


GENERATOR = np.random.default_rng(7)


def with_own_generator(problem):
    return stop_at(problem, GENERATOR.random())


def with_global_generators(problem):
    return stop_at(problem, random.random() + uniform(0, 1) + np.random.random())  # noqa: NPY002


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_run_starts_from_a_fresh_copy(jobs):
    planner, method = Counting(), Counting.__call__
    runs = compare(ONE, {"a": planner, "b": with_own_generator}, 3, jobs=jobs)
    assert runs.distance_m.tolist() == approx(
        [200] * 3 + [2 * np.random.default_rng(7).random()] * 3
    )
    assert (planner.calls, Counting.made, Counting.__call__) == (0, 0, method)


def test_a_copy_keeps_text_that_looks_like_a_token_of_the_pickler():
    for shift in (1, 2):
        table = {uuid.UUID(int=shift, version=4).hex: 0}

        def plan(problem, table=table):
            return stop_at(problem, int(min(table)[-1]))

        assert compare(ONE, plan, 1, "study").distance_m[0] == 2 * shift


def test_simulate_uses_the_object_itself():
    class Learning(Counting):
        made = 0

    planner = Learning()
    assert [simulate(ONE, planner).summary["distance_m"] for _ in range(2)] == [200, 100]


def test_the_global_generators_follow_the_seed_and_are_put_back():
    def states():
        return random.getstate(), str(np.random.get_state())  # noqa: NPY002

    before = states()
    alone, shared = (compare(ONE, with_global_generators, 3, jobs=jobs) for jobs in (1, 2))
    single = simulate(one_sensor(horizon=7000, seed=2), with_global_generators).summary
    assert alone.distance_m.tolist() == shared.distance_m.tolist()
    assert (alone.distance_m.nunique(), single["distance_m"]) == (3, alone.distance_m[1])
    assert states() == before


def test_a_planner_that_cannot_be_copied_still_runs_in_one_job():
    lock = threading.Lock()
    with pytest.warns(WrsnWarning, match="share one object"):
        runs = compare(ONE, lambda problem: lock and stop_at(problem, 5), 2, jobs=1)
    assert runs.distance_m.tolist() == [10, 10]


PLANNERS = {
    "cached": "from helper import shift\ndef plan(problem):\n    return at(problem, shift())",
    "inside": "def plan(problem):\n    import helper\n    return at(problem, helper.shift())",
    "by name": (
        "import importlib\ndef plan(problem):\n"
        "    return at(problem, importlib.import_module('helper').shift())"
    ),
}


def write_code(kind, shift, folder="code"):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "helper.py").write_text(
        "import functools\nCALLS = []\n@functools.lru_cache(maxsize=4)\ndef shift(n=1):\n"
        f"    CALLS.append(n)\n    return shift(n - 1) if n else {shift} * len(CALLS) / 2\n"
    )
    Path(folder, "mine.py").write_text(
        "from wrsn_sim import Plan\n"
        f"def at(problem, x):\n    return Plan([problem.stop((x, 0), [0])])\n{PLANNERS[kind]}\n"
    )


def stamps():
    return {path: path.stat().st_mtime_ns for path in Path("study").glob("*.h5")}


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", PLANNERS)
def test_an_edited_helper_is_run_again_and_an_unchanged_one_is_not(kind, jobs):
    def distances():
        return compare(ONE, "code/mine.py:plan", 3, "study", jobs=jobs).distance_m.tolist()

    write_code(kind, 1)
    assert distances() == [2] * 3
    first = stamps()
    assert (distances(), stamps()) == ([2] * 3, first)
    write_code(kind, 2)
    assert distances() == [4] * 3
    assert load_study("study/superseded/1").distance_m.tolist() == [2] * 3
    assert len(list(Path("study").rglob("*.h5"))) == 6


@pytest.mark.parametrize("kind", PLANNERS)
def test_each_file_finds_its_own_neighbours(kind):
    write_code(kind, 1, "a")
    write_code(kind, 2, "b")
    runs = compare(ONE, "a/mine.py:plan,b/mine.py:plan", 1, jobs=1)
    assert runs.distance_m.tolist() == [2, 4]
    assert [simulate(ONE, f"{one}/mine.py:plan").summary["distance_m"] for one in "ab"] == [2, 4]


def test_workers_that_began_in_another_folder_find_the_right_neighbours():
    for shift, folder in enumerate("ab", 1):
        Path(folder).mkdir()
        with contextlib.chdir(folder):
            write_code("inside", shift)
            runs = compare(ONE, "code/mine.py:plan", 2, jobs=2)
        assert runs.distance_m.tolist() == [2 * shift] * 2


def test_from_the_command_line_a_planner_imports_its_neighbour_and_resumes():
    write_code("inside", 1)
    case, planner = CASES / "one_sensor.yaml", "code/mine.py:plan"
    assert cli("plan", case, "--planner", planner, "--json").json["length_m"] == 2
    command = "compare", case, "--planners", planner, "--seeds", 1, "--out", "study", "--json"
    assert finish(start(*command)).json["runs"][0]["error"] is None
    first = stamps()
    assert (finish(start(*command)).status, stamps()) == (0, first)


def test_a_module_that_the_script_has_set_up_is_copied_as_it_is(monkeypatch):
    def plan(problem):
        import my_settings

        return stop_at(problem, my_settings.SHIFT)

    Path("my_settings.py").write_text("SHIFT = 1")
    monkeypatch.syspath_prepend(Path.cwd())
    import my_settings

    for shift in (2, 3):
        my_settings.SHIFT = shift
        assert compare(ONE, plan, 1, "study").distance_m[0] == 2 * shift
    assert sys.modules.pop("my_settings") is my_settings


HELPER = """
import dataclasses, functools, pickle, sys, threading
from wrsn_sim import Plan

SHIFT, UNSET = 1, object()

@dataclasses.dataclass
class Box:
    size: int = 1

    @functools.cached_property
    def doubled(self):
        return 2 * self.size

def grow(by=UNSET):
    global SHIFT
    SHIFT += by is UNSET

def plan(problem, kind="Box"):
    globals()["gr" + "ow"]()
    box = pickle.loads(pickle.dumps(getattr(sys.modules[__name__], kind)()))
    assert isinstance(box, Box)
    return Plan([problem.stop((sys.modules[__name__].SHIFT * box.doubled, 0), [0])])
"""


@pytest.fixture
def imported(monkeypatch):
    """Write a module, and import it as a script would."""

    def load(name, source):
        path = Path(*name.split(".")).with_suffix(".py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(source)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    monkeypatch.syspath_prepend(Path.cwd())
    yield load
    for name in [name for name in sys.modules if name.startswith("my_")]:
        del sys.modules[name]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("name", ["my_helper", "my_folder.helper"])
@pytest.mark.parametrize("more", ["", "LOCK = threading.Lock()"], ids=["plain", "with a lock"])
def test_a_copied_module_works_as_a_module_and_keeps_the_script_s_settings(
    imported, name, more, jobs
):
    helper = imported(name, HELPER + more)
    for shift in (2, 3):
        helper.SHIFT = shift
        runs = compare(ONE, helper.plan, 2, "study", jobs=jobs)
        assert (runs.distance_m.tolist(), helper.SHIFT) == ([4 * (shift + 1)] * 2, shift)
    first = stamps()
    compare(ONE, helper.plan, 2, "study", jobs=jobs)
    assert stamps() == first


def test_a_module_that_is_imported_by_its_name_keeps_the_script_s_settings(imported):
    imported("my_settings", "SHIFT = 1").SHIFT = 4

    def plan(problem):
        return stop_at(problem, importlib.import_module("my_settings").SHIFT)

    assert compare(ONE, plan, 1).distance_m[0] == 8


def with_runpy(file):
    return runpy.run_path(file)


def with_importlib(file):
    spec = importlib.util.spec_from_file_location("shift", file)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return vars(module)


def with_exec(file):
    values = {}
    exec(compile(Path(file).read_text(), file, "exec"), values)
    return values


@pytest.mark.parametrize("load", [with_runpy, with_importlib, with_exec])
def test_code_that_is_loaded_by_its_path_is_watched(load):
    def plan(problem):
        return stop_at(problem, load("shift.py")["SHIFT"])

    for shift in (2, 3):
        Path("shift.py").write_text(f"SHIFT = {shift}")
        py_compile.compile("shift.py")  # so that importlib need not compile it
        assert compare(ONE, plan, 1, "study").distance_m[0] == 2 * shift
    first = stamps()
    compare(ONE, plan, 1, "study")
    assert stamps() == first


def test_compile_in_a_run_inherits_its_caller_s_future_import():
    Path("mine.py").write_text(
        "from __future__ import annotations\nimport wrsn_sim\ndef plan(problem):\n"
        "    exec(compile('x: Undefined = 1', 'text', 'exec'), {})\n"
        "    return wrsn_sim.Plan([problem.stop((4, 0), [0])])"
    )
    assert compare(ONE, "mine.py:plan", 1).distance_m[0] == 8


def test_an_edited_helper_in_a_folder_with_no_init_file_is_loaded_again():
    Path("my_parts").mkdir()
    Path("mine.py").write_text(
        "import wrsn_sim\nfrom my_parts import helper\n"
        "def plan(problem):\n    return wrsn_sim.Plan([problem.stop((helper.SHIFT, 0), [0])])"
    )
    for shift in (2, 3):
        Path("my_parts/helper.py").write_text(f"SHIFT = {shift}")
        assert compare(ONE, "mine.py:plan", 1, "study").distance_m[0] == 2 * shift


def interpreter_state():
    here = str(Path.cwd())
    modules = {name: one for name, one in sys.modules.items() if isinstance(one, ModuleType)}
    return {
        "own modules": {
            name: module
            for name, module in modules.items()
            if str(vars(module).get("__file__")).startswith(here)
        },
        "path": list(sys.path),
        "finders": [*sys.meta_path, *sys.path_hooks],
        "builtins": dict(vars(builtins)),
        "loader": dict(vars(SourceFileLoader)),
        "copyreg": dict(copyreg.dispatch_table),
        "cloudpickle": cloudpickle.list_registry_pickle_by_value(),
        "signals": [signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)],
        "warnings": [*warnings.filters, warnings.showwarning],
        "tracing": [sys.gettrace(), sys.getprofile()],
    }


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", PLANNERS)
def test_a_study_leaves_nothing_behind(kind, jobs, imported, monkeypatch):
    def interrupting(trace):
        raise KeyboardInterrupt

    hooks = []
    monkeypatch.setattr(sys, "addaudithook", hooks.append)
    write_code(kind, 1)
    Path("code/measure.py").write_text("def one(trace):\n    import helper\n    return 1")
    planners = {"file": "code/mine.py:plan", "module": imported("my_helper", HELPER).plan}
    compare(ONE, "sc", 2, "warm", jobs=jobs)  # libraries install things as they are first imported
    before = interpreter_state()

    runs = compare(ONE, planners, 1, "study", measures="code/measure.py:one", jobs=jobs)
    assert (runs.distance_m.tolist(), runs.one.tolist()) == ([2, 8], [1, 1])
    assert interpreter_state() == before
    with pytest.raises(InputError, match="no function 'missing'"):
        compare(ONE, "code/mine.py:missing", 1, jobs=jobs)
    assert interpreter_state() == before
    with pytest.raises(KeyboardInterrupt):
        compare(ONE, planners, 1, measures=interrupting, jobs=1)
    assert interpreter_state() == before
    assert hooks == []


def test_a_run_that_is_interrupted_leaves_nothing_behind():
    write_code("inside", 1)
    Path("code/helper.py").write_text("def shift():\n    raise KeyboardInterrupt")
    compare(ONE, "sc", 1)
    before = interpreter_state()
    with pytest.raises(KeyboardInterrupt):
        compare(ONE, "code/mine.py:plan", 1)
    assert interpreter_state() == before


def test_an_own_package_with_a_compiled_part_is_watched(imported):
    fast = sys.modules["my_package.fast"] = ModuleType("my_package.fast")
    fast.__file__ = str(Path(f"my_package/fast{EXTENSION_SUFFIXES[0]}").absolute())
    for shift in (2, 30):
        sys.modules.pop("my_package.helper", None)
        helper = imported("my_package.helper", f"def shift():\n    return {shift}")
        runs = compare(ONE, lambda problem, own=helper: stop_at(problem, own.shift()), 1, "study")
        assert runs.distance_m[0] == 2 * shift


def test_sets_and_compiled_helpers_do_not_keep_a_study_from_resuming():
    Path("mine.py").write_text(
        "import numba, wrsn_sim\nWORDS = set('abcdefg')\nhalf = numba.njit(lambda x: x / 2)\n"
        "def plan(problem):\n    return wrsn_sim.Plan([problem.stop((half(len(WORDS)), 0), [0])])"
    )
    command = "compare", CASES / "one_sensor.yaml", "--planners", "mine.py:plan", "--seeds", 1
    assert finish(start(*command, "--out", "study")).status == 0
    first = stamps()
    assert (finish(start(*command, "--out", "study")).status, stamps()) == (0, first)


def test_an_error_in_a_copy_names_its_file(imported):
    helper = imported("my_helper", "def plan(problem):\n    return 1 / 0")
    assert "my_helper.py, line 2" in compare(ONE, helper.plan, 1).error[0]


def test_a_planner_s_global_draws_leave_a_custom_drain_s():
    def noisy(positions, generator):
        for hour in range(20):
            yield DrainStep(3600 * hour, (random.random() + np.random.random()) / 1e4)  # noqa: NPY002

    scenario = one_sensor(drain__1={"kind": "custom", "use": noisy})
    plain, drawing = (simulate(scenario, one) for one in ("sc", with_global_generators))
    assert plain.sensors.consumed_j[0] == approx(drawing.sensors.consumed_j[0], rel=1e-12)


@pytest.mark.parametrize("library", ["numpy", "scipy", "numba"])
def test_another_version_of_a_library_is_run_again(library, monkeypatch):
    compare(ONE, "sc", 1, "study")
    monkeypatch.setattr(f"{library}.__version__", "99.0.0")
    compare(ONE, "sc", 1, "study")
    assert len(stamps()) == 2


def test_an_option_that_no_planner_takes_is_warned_of():
    def pulled(problem, pull=0):
        return stop_at(problem, pull)

    with pytest.warns(WrsnWarning, match="options.pul has no effect.*Did you mean pull") as caught:
        sweep(ONE, {"planner.options.pul": [1, 2]}, ["sc", pulled], 2, jobs=1)
    assert len(caught) == 1
    with pytest.warns(WrsnWarning, match="set planner.radius"):
        simulate(one_sensor(planner__options={"radius": 1}), "bc")
    with pytest.warns(WrsnWarning, match="no effect"):
        simulate(one_sensor(planner__options={"pull": 1}), functools.partial(pulled, pull=2))
    with no_warning("no effect"):
        sweep(ONE, {"planner.options.pull": [1, 2]}, ["sc", pulled], 1, jobs=1)
        pulled.__name__ = "sc"
        simulate(one_sensor(planner__options={"pull": 1}), pulled)


def test_a_lifetime_that_until_cut_off_has_no_estimate():
    runs = compare(FAULTS / "censored_bound.yaml", "sc,bc", 10, jobs=1)
    for statistic in (means, lambda *given: paired_differences(runs, None, given[1])):
        with pytest.warns(WrsnWarning, match="`until` ended runs"):
            found = statistic(runs, "tenth_off_s")
        assert found[["mean", "low", "high"]].isna().all(axis=None)
        assert "until: horizon" in found.note[0]
    assert survival(runs, "tenth_off_s").empty
    with pytest.raises(InputError, match="until: horizon"):
        plots.plot_survival(runs, "tenth_off_s")
    assert means(runs, "first_death_s")["mean"][0] == approx(runs.first_death_s.mean())


def test_much_overflow_casts_doubt_on_a_ranking():
    with pytest.warns(WrsnWarning, match="47% .* may depend on the dwell rule"):
        compare(one_sensor(demand=12, horizon=7000), "sc,bc", 1, "study", jobs=1)
    assert cli("report", "study").status == 0
    assert "dwell rule" in Path("study/report.html").read_text("utf-8")
    with no_warning("dwell rule"):
        compare(ONE, "sc,bc", 1, jobs=1)
