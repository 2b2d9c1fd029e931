"""Doing a study's runs, at once or batch by batch, without repeating any that is finished.

with running(measures, folder, jobs, scheduler, progress) as runner:
    study = runner.run(runs)
    study = runner.run(runs + more)  # only `more` are done now
"""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from wrsn_sim.storage.disk import write_whole
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.storage.output import NO_LOCKS
from wrsn_sim.storage.reader import Storage
from wrsn_sim.study import store
from wrsn_sim.study.cluster import ClusterLost, run_on_cluster
from wrsn_sim.study.columns import DOUBTS, POINT, SCENARIO_ID, TUNING
from wrsn_sim.study.fingerprint import library_versions, package_digest, python_version
from wrsn_sim.study.grid import Run, under_stored_names
from wrsn_sim.study.own_measures import FAULTS, OwnMeasure
from wrsn_sim.study.points import plain
from wrsn_sim.study.records import NOT_RUN, Record, Study, results_of
from wrsn_sim.study.saving import SetAside, holding, save
from wrsn_sim.study.task import Outcome, Task, Versions, perform
from wrsn_sim.study.usercode import are_unchanged
from wrsn_sim.study.warm_up import trace_with
from wrsn_sim.study.workers import WorkerLost, count_workers, run_locally
from wrsn_sim.support import interrupts
from wrsn_sim.support.errors import OutputError, kind_of, warn
from wrsn_sim.support.progress import progress_bar

ALIKE_WARNINGS = 3  # shown, of those that differ only in their details


class _Job:
    """One run with one warm-up. A study may list it under several labels or values."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.records: list[Record] = []
        self.results: Record = {}  # empty until it is done

    def book(self, results: Record) -> None:
        self.results |= results
        for record in self.records:
            record.update(results)


class Runner:
    """A study that is under way. `running` makes one."""

    def __init__(
        self,
        measures: Mapping[str, OwnMeasure],
        folder: Path | None,
        jobs: int | None,
        scheduler: Any,
        progress: bool,
        until_the_end: contextlib.ExitStack,
    ) -> None:
        self.study = Study([], {}, {name: one.description for name, one in measures.items()})
        self._measures = measures
        self._folder = folder
        self._workers = count_workers(jobs)
        self._scheduler = scheduler
        self._progress = progress
        self._until_the_end = until_the_end
        self._jobs: dict[tuple[str, float], _Job] = {}
        self._is_holding = False
        self._said_doubts: set[str] = set()
        self._said_warnings = {NO_LOCKS}  # the study says so itself, as it takes its folder

    def run(self, runs: list[Run]) -> Study:
        """Make these the study's runs, in this order, and do those that are not done yet."""
        new, stored, stale = self._reuse_finished(self._list(runs))
        tasks = self._tasks(new, self._scheduler, is_stored=False)
        stored_tasks = self._tasks(stored, None, is_stored=True)
        for doubt in (doubt for run in runs for doubt in run.doubts):
            if doubt not in self._said_doubts:
                self._said_doubts.add(doubt)
                warn(doubt)
        if new or stored:
            self.save(stale)
            self._do_all(new, tasks, stored, stored_tasks)
        _note_misses(runs, self.study.records)
        return self.study

    def _do_all(
        self, new: list[_Job], tasks: list[Task], stored: list[_Job], stored_tasks: list[Task]
    ) -> None:
        bar = progress_bar(len(new) + len(stored), "runs", self._progress)
        with _saying_how_to_resume(self._folder), bar:
            self._do(new, tasks, self._scheduler, bar)
            self._do(stored, stored_tasks, None, bar)  # a cluster may not see the folder
        failed = {job.run.file_name: job.results for job in new if job.results["error"]}
        for job in stored:  # it found no trace, and this says why
            job.book(failed.get(job.run.file_name, {}))

    def save(self, stale: list[Path]) -> None:
        """Write the study as it stands. From the first time on, it has the sole use of its folder.

        Batches that were all stored need no call. So a study that resumes has caught up with the
        earlier one before it is compared with it, and does not set that aside.
        """
        if self._folder and self._is_holding:
            save(self._folder, self.study, stale)
        elif self._folder:
            self._until_the_end.enter_context(holding(self._folder, self.study, stale))
            self._is_holding = True

    def _list(self, runs: list[Run]) -> list[_Job]:
        """Give the study a record for each run, and return the jobs that are not done."""
        self.study.records.clear()
        for job in self._jobs.values():
            job.records.clear()
        for run in under_stored_names(runs, self._folder) if self._folder else runs:
            job = self._jobs.setdefault((run.file_name, run.warm_up), _Job(run))
            record = _pending(run, self._folder) | dict.fromkeys(self._measures) | job.results
            job.records.append(record)
            self.study.records.append(record)
            self.study.planners[run.planner] = run.code
        return [job for job in self._jobs.values() if job.records and not job.results]

    def _reuse_finished(self, jobs: list[_Job]) -> tuple[list[_Job], list[_Job], list[Path]]:
        """Book the jobs that the folder holds, and return what is left.

        That is the jobs to simulate, the jobs whose trace will then be there with another warm-up,
        and the traces that are stale, because a file that their run loaded has changed.
        """
        if self._folder is None:
            return jobs, [], []
        new: dict[Path, _Job] = {}
        stored = []
        stale = []
        for job in jobs:
            path = self._folder / job.run.file_name
            if path in new:
                stored.append(job)
            elif (trace := store.finished(path)) is None:
                new[path] = job
            elif not are_unchanged(trace.sources):
                new[path] = job
                stale.append(path)
            elif trace.summary["warm_up_s"] != job.run.warm_up:
                stored.append(job)
            else:
                job.book(results_of(trace) | {"error": None})
                self._add_own_measures(job, trace)
        return list(new.values()), stored, stale

    def _tasks(self, jobs: list[_Job], scheduler: Any, is_stored: bool) -> list[Task]:
        """A local worker writes the trace to the folder itself. A cluster may not see that."""
        versions = Versions(package_digest(), library_versions(), python_version())
        are_sent = scheduler is not None or min(self._workers, len(jobs)) > 1
        folder = self._folder if scheduler is None else None
        returns_trace = bool(self._folder or self._measures)
        tasks = []
        for run in (job.run for job in jobs):
            path = (folder / run.file_name).absolute() if folder else None
            inputs = run.setup.for_task(are_sent)
            tasks.append(Task(inputs, run.seed, path, returns_trace, versions, is_stored))
        return tasks

    def _do(self, jobs: list[_Job], tasks: list[Task], scheduler: Any, bar: Any) -> None:
        if not tasks:
            return
        outcomes = (
            run_locally(perform, tasks, self._workers)
            if scheduler is None
            else run_on_cluster(perform, tasks, scheduler)
        )
        with contextlib.closing(outcomes):
            for place, outcome in outcomes:
                interrupts.check()
                self._book(jobs[place], outcome)
                bar.update()

    def _book(self, job: _Job, outcome: Outcome | WorkerLost) -> None:
        if isinstance(outcome, WorkerLost):
            outcome = Outcome(error=str(outcome))
        if outcome.is_fatal:
            raise OutputError(outcome.error)
        path = self._folder / job.run.file_name if self._folder else None
        if outcome.trace and path:
            write_whole(path, outcome.trace)
        job.book((outcome.results or {}) | {"error": outcome.error})
        for message in outcome.warnings:
            kinds = Counter(map(kind_of, self._said_warnings))
            if message not in self._said_warnings and kinds[kind_of(message)] < ALIKE_WARNINGS:
                self._said_warnings.add(message)
                warn(message)
        source = path or outcome.trace
        if self._measures and outcome.results and source:
            self._add_own_measures(job, Storage(source))

    def _add_own_measures(self, job: _Job, storage: Storage) -> None:
        """Book the values of the user's measures, and under `FAULTS` why any has none."""
        summary = {name: job.results[name] for name in LABELS}
        results: Record = {}
        faults = {}
        for name, measure in self._measures.items():
            # Each gets its own `Trace`, so that one which sorts a table in place misleads no other.
            results[name], fault = measure.of(trace_with(storage, summary))
            if fault:
                faults[name] = fault
        if faults:
            results[FAULTS] = faults
        job.book(results)


class StepRunner(Runner):
    """Does one step of a search at a time, in a folder that the search holds and writes itself.

    `after_each_run` lets the search show its own progress.
    """

    def __init__(
        self,
        measures: Mapping[str, OwnMeasure],
        folder: Path | None,
        workers: int,
        set_aside: SetAside | None,
        after_each_run: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(measures, folder, workers, None, False, contextlib.ExitStack())
        self._set_aside = set_aside
        self._after_each_run = after_each_run

    def save(self, stale: list[Path]) -> None:
        if stale and self._set_aside:
            self._set_aside(stale)

    def _book(self, job: _Job, outcome: Outcome | WorkerLost) -> None:
        super()._book(job, outcome)
        self._after_each_run()


@contextlib.contextmanager
def running(
    measures: Mapping[str, OwnMeasure],
    folder: Path | None,
    jobs: int | None,
    scheduler: Any,
    progress: bool,
) -> Iterator[Runner]:
    """Give a `Runner`. However the study ends, its folder has it as it stands."""
    with interrupts.handled(), contextlib.ExitStack() as stack:
        runner = Runner(measures, folder, jobs, scheduler, progress, stack)
        yield runner
        runner.save([])


def _note_misses(runs: list[Run], records: list[Record]) -> None:
    """A setting that only just met a requirement in its tuning may miss it on other seeds."""
    both = zip(runs, records, strict=True)
    for _, group in groupby(both, lambda pair: (pair[0].planner, id(pair[0].setup))):
        pairs = list(group)
        run = pairs[0][0]
        done = [record for _, record in pairs if not record["error"]]
        if not (run.tuning and done):
            continue
        for condition in run.tuning.conditions:
            if condition.measure in done[0] and condition.miss(done) > 0:
                for record in done:
                    record[TUNING] += (f"On these seeds, {run.planner} misses {condition.text}.",)


def _pending(run: Run, folder: Path | None) -> Record:
    """The record of a run that has not begun."""
    return {
        "planner": run.planner,
        "seed": run.seed,
        "parameters": plain(run.parameters),
        **dict.fromkeys(LABELS),
        "warm_up_s": run.warm_up,
        "trace": str(folder / run.file_name) if folder else None,
        "error": NOT_RUN,
        SCENARIO_ID: run.scenario_id,
        **({} if run.point is None else {POINT: run.point}),
        DOUBTS: run.doubts,
        **({TUNING: run.tuning.notes} if run.tuning else {}),
    }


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
