"""One run of a study, as a worker does it."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from wrsn_sim.control.registry import AnyPlanner
from wrsn_sim.scenario.choice import with_planner
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.run import Run
from wrsn_sim.storage.reader import Storage
from wrsn_sim.storage.writer import Remarks
from wrsn_sim.study.fingerprint import library_versions, package_digest, python_version
from wrsn_sim.study.records import results_of
from wrsn_sim.study.usercode import Parcel, unpack
from wrsn_sim.support.errors import InputError, OutputError, WrsnError, WrsnWarning, warn

# Runs on the threads of one worker would share the global generators, modules and warnings.
_ONE_AT_A_TIME = threading.RLock()


class Inputs(NamedTuple):
    """What a run starts from, apart from its seed."""

    scenario: Scenario
    name: str  # the planner's, as the trace stores it
    function: AnyPlanner


class Versions(NamedTuple):
    """What must be the same on a worker as where the study was started."""

    package: str
    libraries: str
    python: str


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one run."""

    inputs: Inputs | Parcel  # packed, if it has the user's code in it
    seed: int
    path: Path | None  # with none, the trace stays in memory
    returns_trace: bool
    versions: Versions


@dataclass
class Outcome:
    """What a worker sends back: the results of a run, or its error."""

    results: dict[str, Any] | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    trace: bytes | None = None
    is_fatal: bool = False  # the runs after it would fail as well


def perform(task: Task) -> Outcome:
    remarks = Remarks()
    with _ONE_AT_A_TIME, _warnings_of_this_thread(remarks) as messages:
        try:
            storage = _simulated(task, remarks)
            trace = storage.source if isinstance(storage.source, bytes) else None
            outcome = Outcome(results_of(storage), trace=trace if task.returns_trace else None)
        except Exception as error:
            message = str(error) if isinstance(error, WrsnError) else repr(error)
            outcome = Outcome(error=message, is_fatal=isinstance(error, OutputError))
    outcome.warnings = messages
    return outcome


@contextlib.contextmanager
def _warnings_of_this_thread(remarks: Remarks) -> Iterator[list[str]]:
    """Collect this thread's warnings. Those of our own category also go into `remarks`.

    Python has one hook for all threads, and a worker's other threads do other work.
    """
    messages: list[str] = []
    thread = threading.get_ident()
    usual = warnings.showwarning

    def show(message: Warning | str, *rest: Any, **more: Any) -> None:
        if threading.get_ident() != thread:
            usual(message, *rest, **more)
            return
        messages.append(str(message))
        if isinstance(message, WrsnWarning):
            remarks.warnings.append(str(message))

    with warnings.catch_warnings(action="always", category=WrsnWarning):
        warnings.showwarning = show
        yield messages


def _simulated(task: Task, remarks: Remarks) -> Storage:
    _check_versions(task)
    if not isinstance(task.inputs, Parcel):
        return _run(task.inputs, task, remarks)
    with unpack(task.inputs, remarks.sources) as inputs:
        return _run(inputs, task, remarks)


def _run(inputs: Inputs, task: Task, remarks: Remarks) -> Storage:
    seeded = load_scenario(inputs.scenario, {"seed": task.seed})
    scenario, planner = with_planner(seeded, inputs.name, inputs.function)
    run = Run(World(scenario), planner, task.path, force=True, progress=False, remarks=remarks)
    return run.finish()


def _check_versions(task: Task) -> None:
    package, libraries, python = task.versions
    if package != package_digest():
        raise InputError("The worker has another version of wrsn-sim. Install the same one there.")
    if isinstance(task.inputs, Parcel) and python != python_version():  # it would crash
        raise InputError(
            f"The worker has {python_version()}, and cannot run your code from {python}. "
            "Use the same version of Python on every machine."
        )
    if libraries != library_versions():
        warn(
            f"A worker has {library_versions()}, but the study was started with {libraries}. "
            "Results may differ: install the same versions everywhere."
        )
