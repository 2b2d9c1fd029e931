"""One run of a study, as a worker does it."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrsn_sim.control.registry import AnyPlanner
from wrsn_sim.scenario.choice import with_planner
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.run import Run
from wrsn_sim.storage.reader import Storage
from wrsn_sim.storage.writer import Remarks
from wrsn_sim.study.fingerprint import library_versions, package_digest, python_version
from wrsn_sim.study.parcel import unpack
from wrsn_sim.study.store import results_of
from wrsn_sim.support import own_imports, own_modules
from wrsn_sim.support.errors import InputError, OutputError, WrsnError, WrsnWarning, warn

Inputs = tuple[Scenario, str, AnyPlanner]  # with the planner's name as the trace stores it

# Runs on the threads of one worker would share the global generators, modules and warnings.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Task:
    inputs: Inputs | bytes  # packed, if it has the user's code in it
    folders: tuple[str, ...]  # where that code finds its neighbours
    seed: int
    path: Path | None  # with none, the trace stays in memory
    returns_trace: bool
    package: str
    libraries: str
    python: str


@dataclass
class Outcome:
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
    """Those of our own category also go into `remarks`.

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
    if task.package != package_digest():
        raise InputError("The worker has another version of wrsn-sim. Install the same one there.")
    if isinstance(task.inputs, bytes) and task.python != python_version():  # it would crash
        raise InputError(
            f"The worker has {python_version()}, and cannot run your code from {task.python}. "
            "Use the same version of Python on every machine."
        )
    if task.libraries != library_versions():
        warn(
            f"A worker has {library_versions()}, but the study was started with {task.libraries}. "
            "Results may differ: install the same versions everywhere."
        )
    inputs = task.inputs
    with contextlib.ExitStack() as stack:
        if isinstance(inputs, bytes):
            stack.enter_context(own_modules.set_aside())
            stack.enter_context(own_imports.importing_from(task.folders, remarks.sources))
        common, name, function = unpack(inputs) if isinstance(inputs, bytes) else inputs
        scenario, planner = with_planner(load_scenario(common, {"seed": task.seed}), name, function)
        return Run(World(scenario), planner, task.path, True, False, remarks).finish()
