"""`compare` and `sweep`: many runs, on the same seeds, that resume where they stopped."""

import contextlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrsn_sim.scenario.source import Source
from wrsn_sim.storage.disk import write_whole
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.storage.output import NO_LOCKS
from wrsn_sim.storage.reader import Storage
from wrsn_sim.study import SEEDS, store
from wrsn_sim.study.cluster import ClusterLost, run_on_cluster
from wrsn_sim.study.columns import SCENARIO_ID
from wrsn_sim.study.doubts import overflow_doubt
from wrsn_sim.study.fingerprint import library_versions, package_digest, python_version
from wrsn_sim.study.grid import Planners, Run, Seeds, list_runs, plain, under_stored_names
from wrsn_sim.study.own_measures import FAULTS, OwnMeasure, OwnMeasures, find_measures
from wrsn_sim.study.task import Outcome, Task, perform
from wrsn_sim.study.workers import WorkerLost, count_workers, run_locally
from wrsn_sim.support import interrupts, own_imports
from wrsn_sim.support.errors import OutputError, kind_of, warn
from wrsn_sim.support.progress import progress_bar
from wrsn_sim.trace.trace import Trace

if TYPE_CHECKING:
    from pandas import DataFrame

ALIKE_WARNINGS = 3  # shown, of those that differ only in their details


def compare(
    scenario: Source,
    planners: Planners = None,
    seeds: Seeds = SEEDS,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    measures: OwnMeasures = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> "DataFrame":
    """Run planners on the same seeds, and return a DataFrame with a row for each run.

    It is a `sweep` that varies nothing, and takes the same arguments.
    """
    settings: Any = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
    return sweep(
        scenario, {}, planners, seeds, out, overrides=overrides, measures=measures, **settings
    )


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any]],
    planners: Planners = None,
    seeds: Seeds = SEEDS,
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    measures: OwnMeasures = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> "DataFrame":
    """Run every combination of the values in `vary`, the planners and the seeds.

    Returns a DataFrame with a row for each run. A run that fails has its `error` there.

    `vary` maps scenario keys to the values to try, and `overrides` maps keys to one value each.
    `planners` are names, functions, or texts such as "Near=bc-opt(radius=20)"; or a mapping from
    labels to these. `seeds` is a list, or how many to count from the scenario's seed.
    `measures` maps names to functions that take a `Trace` and return a number.

    With `out`, that folder keeps the traces, and finished runs are not repeated. `scheduler` is a
    Dask client or address; without one, `jobs` local cores (default: all) do the work.
    `progress` shows a progress bar.
    """
    own = find_measures(measures)
    runs = list_runs(scenario, vary, planners, seeds, overrides or {})
    folder = None if out is None else Path(out).expanduser()
    with _watching_the_report(folder):
        study = run_study(runs, own, folder, jobs, scheduler, progress)
    if errors := [record["error"] for record in study.records if record["error"]]:
        warn(f"{len(errors)} of {len(runs)} runs failed; see the column `error`. {errors[0]}")
    table = study.as_table()
    for doubt in filter(None, [*study.measure_faults(), overflow_doubt(table)]):
        warn(doubt)
    return table


def run_study(
    runs: list[Run],
    measures: Mapping[str, OwnMeasure],
    folder: Path | None,
    jobs: int | None,
    scheduler: Any,
    progress: bool,
) -> store.Study:
    workers = count_workers(jobs)
    runs = under_stored_names(runs, folder) if folder else runs
    records = [_pending(run, folder) | dict.fromkeys(measures) for run in runs]
    described = {name: measure.description for name, measure in measures.items()}
    study = store.Study(records, {run.planner: run.code for run in runs}, described)
    alike: dict[str, list[int]] = {}  # one run may be listed under several labels or values
    for number, run in enumerate(runs):
        alike.setdefault(run.file_name, []).append(number)
    stale = []
    for name in list(alike):
        if folder and (stored := store.finished(folder / name)):
            if not own_imports.are_unchanged(stored.sources):
                stale.append(folder / name)
                continue
            results = store.results_of(stored) | _measured(stored, measures)
            for number in alike.pop(name):
                records[number].update(results, error=None)
    groups = list(alike.values())
    travels = scheduler is not None or min(workers, len(groups)) > 1
    firsts = [runs[group[0]] for group in groups]
    tasks = list(_tasks(firsts, folder, scheduler, travels, bool(folder or measures)))
    for doubt in dict.fromkeys(doubt for run in runs for doubt in run.doubts):
        warn(doubt)
    outcomes = (
        run_locally(perform, tasks, workers)
        if scheduler is None
        else run_on_cluster(perform, tasks, scheduler)
    )
    shown = {NO_LOCKS}  # the study says so itself, as it takes its folder
    with contextlib.ExitStack() as stack:
        stack.enter_context(interrupts.handled())
        if folder:
            stack.enter_context(store.holding(folder, study, stale))
        stack.enter_context(_saying_how_to_resume(folder))
        bar = stack.enter_context(progress_bar(len(tasks), "runs", progress))
        for place, outcome in stack.enter_context(contextlib.closing(outcomes)):
            interrupts.check()
            own = [records[number] for number in groups[place]]
            _book(outcome, own, shown)
            if measures and isinstance(outcome, Outcome) and outcome.results:
                source = folder / firsts[place].file_name if folder else outcome.trace or b""
                results = _measured(Storage(source), measures)
                for record in own:
                    record.update(results)
            bar.update()
    return study


def _pending(run: Run, folder: Path | None) -> store.Record:
    identity = {"planner": run.planner, "seed": run.seed, "parameters": plain(run.parameters)}
    trace = folder and str(folder / run.file_name)
    state = {"trace": trace, "error": store.NOT_RUN, SCENARIO_ID: run.scenario_id}
    return identity | dict.fromkeys(LABELS) | state | {store.DOUBTS: run.doubts}


def _tasks(
    runs: list[Run], folder: Path | None, scheduler: Any, travels: bool, keeps_traces: bool
) -> Iterator[Task]:
    setups = {id(run.setup): run.setup for run in runs}
    inputs = {key: setup.for_task(travels) for key, setup in setups.items()}
    versions = package_digest(), library_versions(), python_version()
    for run in runs:
        path = (folder / run.file_name).absolute() if folder and scheduler is None else None
        yield Task(
            inputs[id(run.setup)], run.setup.folders, run.seed, path, keeps_traces, *versions
        )


def _book(outcome: Outcome | WorkerLost, records: list[store.Record], shown: set[str]) -> None:
    if isinstance(outcome, WorkerLost):
        outcome = Outcome(error=str(outcome))
    if outcome.is_fatal:
        raise OutputError(outcome.error)
    if outcome.trace and (path := records[0]["trace"]):
        write_whole(Path(path), outcome.trace)
    for record in records:
        record.update(outcome.results or {}, error=outcome.error)
    for message in outcome.warnings:
        kinds = Counter(map(kind_of, shown))
        if message not in shown and kinds[kind_of(message)] < ALIKE_WARNINGS:
            shown.add(message)
            warn(message)


def _measured(storage: Storage, measures: Mapping[str, OwnMeasure]) -> dict[str, Any]:
    """Each gets its own `Trace`, so that one which sorts a table in place misleads no other."""
    found = {name: measure.of(Trace(deepcopy(storage))) for name, measure in measures.items()}
    faults = {name: fault for name, (_, fault) in found.items() if fault}
    return {name: value for name, (value, _) in found.items()} | (
        {FAULTS: faults} if faults else {}
    )


@contextlib.contextmanager
def _watching_the_report(folder: Path | None) -> Iterator[None]:
    """In Python the report is made on request, so an earlier one can fall behind."""
    if folder is None or not (folder / store.REPORT).is_file():
        yield
        return
    manifest = folder / store.MANIFEST
    before = manifest.read_bytes() if manifest.is_file() else None
    yield
    if (folder / store.REPORT).exists() and manifest.read_bytes() != before:
        warn(f"{folder / store.REPORT} is out of date. To renew it: wrsn.report({str(folder)!r}).")


@contextlib.contextmanager
def _saying_how_to_resume(folder: Path | None) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, OutputError, ClusterLost) as error:
        resume = (
            f"The traces so far are in {folder}: run again with --out {folder} to go on."
            if folder
            else "No run was kept. A study with out=FOLDER can go on where it stopped."
        )
        raise type(error)(f"{str(error) or 'Interrupted.'} {resume}") from None
