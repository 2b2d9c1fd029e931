"""`bench`: a frozen suite of instances, on which a method is ranked among the built-in ones.

`suite` has the instances, and `tracks` says how their runs are scored. Each of the `attempts` is
`timed` in another process. `results` sets the scores against the stored `standings`.
"""

import contextlib
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.storage.disk import write_whole
from wrsn_sim.study.bench import folder as files
from wrsn_sim.study.bench.attempts import Attempt, Result, attempts_of, make
from wrsn_sim.study.bench.results import Entry, Results
from wrsn_sim.study.bench.suite import TIME_LIMIT, Instance, Tracks, instances_of
from wrsn_sim.study.bench.timed import Lost, run_timed
from wrsn_sim.study.grid import Planners, read_planners
from wrsn_sim.study.spreadsheet import write_csv
from wrsn_sim.study.table.latex import as_latex
from wrsn_sim.study.workers import count_workers
from wrsn_sim.support import interrupts, plugins
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.progress import progress_bar

if TYPE_CHECKING:
    from pandas import DataFrame


def bench(
    planners: Planners,
    tracks: Tracks = None,
    out: str | os.PathLike[str] | None = None,
    *,
    tuning: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> "DataFrame":
    """Run planners or policies on the benchmark's instances, and rank them.

    Args:
        planners: As for `compare`. In brackets, a method may set its options and the trigger.
        tracks: Some of `"round"`, `"perpetual"` and `"overload"`. The default is all.
        out: A folder for the traces and the tables. Its finished runs are not repeated.
        tuning: Whether to run the instances to tune on, in place of the scored ones.
        time_limit: The seconds that one run may take, in place of the suite's limit.
        jobs: How many processes do the runs. The default is one for each core.
        progress: Whether to show a progress bar.

    Returns:
        A DataFrame with a row for each `track`, `instance` and `planner`. A run that is `valid`
        has a `score`, and its `ratio` to the `best` known one: 1 is as good, and more is worse.
        Any other has a `reason`, and an infinite ratio. `bound` is a score that no method can
        beat, `computing_s` the run's time, and `trace` its file. `mean_ratio` and `rank` are the
        planner's on the whole track.
    """
    folder = None if out is None else Path(out).expanduser()
    with plugins.unloading_files():
        benchmark = Benchmark(planners, instances_of(tracks, tuning), time_limit, jobs)
        return benchmark.run(folder, progress).as_table()


def bench_instances(tracks: Tracks = None, *, tuning: bool = False) -> dict[str, Scenario]:
    """Return the scenarios of the benchmark's instances, by their names.

    The arguments are as for `bench`. `compare` takes the result in place of a scenario.
    """
    return {instance.name: instance.scenario for instance in instances_of(tracks, tuning)}


class Benchmark:
    """What `bench` is to run. Making one checks all of it, and runs nothing."""

    def __init__(
        self,
        planners: Planners,
        instances: list[Instance],
        time_limit: float | None,
        jobs: int | None,
    ) -> None:
        time_limit = TIME_LIMIT if time_limit is None else time_limit
        if not isinstance(time_limit, int | float) or not 0 < time_limit < math.inf:
            raise InputError(f"time limit: {time_limit!r:.40} will not do. Give seconds, above 0.")
        self._instances = instances
        self._time_limit = time_limit
        self._workers = count_workers(jobs)
        self._attempts: list[Attempt] = []
        for variant in read_planners([] if planners is None else planners, []).values():
            self._attempts += attempts_of(variant, instances)

    def run(self, path: Path | None, progress: bool) -> Results:
        with files.opened(path) if path else contextlib.nullcontext() as folder:
            results = Results(self._instances, self.entries(folder, progress), self._time_limit)
            if path:
                write_whole(path / files.LATEX, as_latex(results.layout()).encode(errors="replace"))
                write_csv(path / files.TABLE, results.rows())
                with contextlib.suppress(OSError):  # it shows earlier runs; the command draws anew
                    (path / files.FIGURE).unlink()
        return results

    def entries(self, folder: files.Folder | None, progress: bool) -> list[Entry]:
        """Make every attempt, and return them in their order."""
        attempts = list(map(folder.resumed, self._attempts)) if folder else self._attempts
        entries = {}
        outcomes = run_timed(make, attempts, self._workers, self._time_limit)
        bar = progress_bar(len(attempts), "runs", progress)
        with interrupts.handled(), contextlib.closing(outcomes), bar:
            for number, outcome in outcomes:
                attempt = attempts[number]
                result = self._within_limit(outcome)
                trace = folder.keep(attempt, result) if folder else None
                entries[number] = Entry(attempt, result._replace(trace=None), trace)
                bar.update()
        return [entries[number] for number in range(len(attempts))]

    def _within_limit(self, outcome: Result | Lost) -> Result:
        late = f"The run passed the time limit of {self._time_limit:g} s."
        if isinstance(outcome, Lost):
            died = "Its process died: it crashed, or ran out of memory."
            return Result(reason=died if outcome.has_crashed else late, seconds=outcome.seconds)
        if outcome.seconds > self._time_limit:
            return outcome._replace(score=None, reason=late)
        return outcome
