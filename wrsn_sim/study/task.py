"""One run of a study, as a worker does it."""

import pickle
import warnings
from dataclasses import dataclass, field
from pathlib import Path

from wrsn_sim.errors import InputError, OutputError, WrsnError, WrsnWarning
from wrsn_sim.planning.registry import AnyPlanner
from wrsn_sim.scenario.choice import with_planner
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.run import run
from wrsn_sim.study.fingerprint import package_digest
from wrsn_sim.trace.measures import Summary
from wrsn_sim.trace.storage import Storage

Inputs = tuple[Scenario, str, AnyPlanner]  # with the planner's name as the trace stores it


@dataclass(frozen=True)
class Task:
    inputs: Inputs | bytes  # pickled, if it has to travel
    seed: int
    path: Path | None  # with none, the trace stays in memory
    returns_trace: bool
    package: str


@dataclass
class Outcome:
    summary: Summary | None = None
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    trace: bytes | None = None
    is_fatal: bool = False  # the runs after it would fail as well


def perform(task: Task) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WrsnWarning)
        try:
            storage = _simulated(task)
            trace = storage.source if isinstance(storage.source, bytes) else None
            outcome = Outcome(storage.summary, trace=trace if task.returns_trace else None)
        except Exception as error:
            message = str(error) if isinstance(error, WrsnError) else repr(error)
            outcome = Outcome(error=message, is_fatal=isinstance(error, OutputError))
    outcome.warnings = [str(warning.message) for warning in caught]
    return outcome


def _simulated(task: Task) -> Storage:
    if task.package != package_digest():
        raise InputError("The worker has another version of wrsn-sim. Install the same one there.")
    inputs = task.inputs
    cell, name, function = pickle.loads(inputs) if isinstance(inputs, bytes) else inputs
    scenario, planner = with_planner(load_scenario(cell, {"seed": task.seed}), name, function)
    return run(World(scenario), planner, task.path, True, lambda now: None)
