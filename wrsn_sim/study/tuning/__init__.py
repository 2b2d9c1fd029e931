"""`tune`: the best settings of several planners, each found with the same effort."""

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wrsn_sim.scenario.source import Source
from wrsn_sim.storage.disk import HeldOpen, write_whole, writing
from wrsn_sim.storage.labels import Best
from wrsn_sim.study import SEEDS, TRIALS
from wrsn_sim.study.grid import Planners, Seeds
from wrsn_sim.study.own_measures import Choice, OwnMeasures
from wrsn_sim.study.records import Study
from wrsn_sim.study.require import Require
from wrsn_sim.study.runner import StepRunner
from wrsn_sim.study.saving import SetAside, holding_for_traces
from wrsn_sim.study.spreadsheet import csv_bytes
from wrsn_sim.study.tuning.goal import read_goal
from wrsn_sim.study.tuning.question import Question, read_question
from wrsn_sim.study.tuning.result import Tuned, result_of, trial_rows
from wrsn_sim.study.tuning.space import Space
from wrsn_sim.study.tuning.trials import Trials
from wrsn_sim.study.workers import count_workers
from wrsn_sim.support import interrupts, plugins
from wrsn_sim.support.errors import each_kind_once, warn
from wrsn_sim.support.progress import progress_bar

RECORD = "trials.csv"


def tune(
    scenario: Source,
    planners: Planners,
    space: Space,
    goal: Choice = "energy_j",
    require: Require | None = None,
    trials: int = TRIALS,
    seeds: Seeds = SEEDS,
    out: str | os.PathLike[str] | None = None,
    *,
    best: Best = None,
    overrides: Mapping[str, Any] | None = None,
    measures: OwnMeasures = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Tuned:
    """Find each planner's setting with the best `goal`, among those that meet `require`.

    It needs the extra `tune`. `planners`, `out`, `overrides`, `measures`, `jobs` and `progress`
    are as for `sweep`.

    Args:
        scenario: As for `load_scenario`.
        space: Maps scenario keys, and planners' options, to what to try. A tuple is a range, as
            `(10, 200)` or `("1 h", "2 d")`. A list holds choices.
        goal: The name of a measure, or a function that takes a `Trace`. Its mean counts.
        require: As for `least`. A comparison must hold for the mean over the seeds. A lifetime,
            and a function, must hold in every run.
        trials: How many settings each planner gets. The first is the scenario's own.
        seeds: How many networks each setting runs on. They are none that a study uses by default.
            A list gives the seeds themselves.
        best: "low" or "high". The default is the better end of the goal's measure.

    Returns:
        A result, which prints as the settings. `planners` maps labels to planners with their
        settings, for `compare` or `simulate`. `settings` maps labels to the keys and values found.
        `trials` is a DataFrame with a row for each trial, and `notes` lists the tuning's warnings.
    """
    with plugins.unloading_files(), each_kind_once():
        aim = read_goal(goal, best, require, measures)
        question = read_question(scenario, planners, space, aim, trials, seeds, overrides)
        tuned = answer_question(question, out, jobs, progress)
    for note in tuned.notes:
        warn(note)
    return tuned


def answer_question(
    question: Question, out: str | os.PathLike[str] | None, jobs: int | None, progress: bool
) -> Tuned:
    """Do the trials. To resume, they are all asked again, and `out` has the runs of the first."""
    workers = count_workers(jobs)
    folder = None if out is None else Path(out).expanduser()
    total = len(question.entrants) * question.trials * len(question.seeds)
    with interrupts.handled(), contextlib.ExitStack() as stack:
        set_aside = None
        if folder:
            set_aside = stack.enter_context(holding_for_traces(folder, Study([], {}, {})))
        bar = stack.enter_context(progress_bar(total, "runs", progress))

        def count_a_run() -> None:
            bar.update(bar.n < total)  # the runs that show whether a key matters come on top

        measures = question.goal.requirement.measures
        runner = StepRunner(measures, folder, workers, set_aside, count_a_run)
        trials = Trials(question.scenario, question.seeds, question.goal, runner)
        for entrant in question.entrants:
            for key in list(entrant.dimensions):
                if entrant.may_ignore(key) and trials.ignores(entrant, key):
                    del entrant.dimensions[key]
        tried = trials.search(question.entrants, question.trials, bar)
        if folder and set_aside:
            _write_record(folder / RECORD, csv_bytes(trial_rows(question, tried)), set_aside)
    return result_of(question, tried)


def _write_record(path: Path, content: bytes, set_aside: SetAside) -> None:
    """The record of a different tuning is kept."""
    with writing(path):
        earlier = path.read_bytes() if path.exists() else None
    if earlier == content:
        return
    try:
        if earlier is not None:
            set_aside([path])
        write_whole(path, content)
    except HeldOpen as error:
        warn(f"{error} Until then it is out of date.")
