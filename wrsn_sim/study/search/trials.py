"""The runs of a search. They are done a few at a time, so that a value can be dropped early."""

from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from wrsn_sim.study.columns import DOUBTS
from wrsn_sim.study.grid import Run
from wrsn_sim.study.records import Record, Study
from wrsn_sim.study.runner import StepRunner
from wrsn_sim.study.saving import SetAside
from wrsn_sim.study.search.climb import Stage, Trial
from wrsn_sim.study.search.question import PASSED, Question

UNEVEN_SEEDS = (
    "These runs come from a search, which tries hard seeds more often and stops at failures. So "
    "their means are biased. To compare values, use sweep."
)


class Result(NamedTuple):
    """One run that a search has used."""

    place: int
    seed: int
    stage: Stage
    shortfall: str | None  # why it did not pass
    record: Record

    @property
    def passed(self) -> bool:
        return self.shortfall is None


class Trials:
    """Runs each trial as far as its verdict, and adds the runs to `study`.

    Several workers may do a few runs past a verdict. These stay unused, so that neither the answer
    nor its table depends on the number of workers.
    """

    def __init__(
        self,
        question: Question,
        study: Study,
        folder: Path | None,
        set_aside: SetAside | None,
        workers: int,
        bar: "tqdm[Any]",
    ) -> None:
        self._question = question
        self._study = study
        self._runner = StepRunner(question.requirement.measures, folder, workers, set_aside)
        self._workers = workers
        self._bar = bar
        self._done: dict[tuple[int, int], Record] = {}  # by place and seed
        self.results: dict[tuple[int, int], Result] = {}  # those that were used, in that order

    def judge(self, trial: Trial) -> list[bool]:
        """Return whether each run passed, up to the one that decides the trial."""
        runs = self._question.runs_at(trial.place, trial.seeds)
        outcomes: list[bool] = []
        while trial.bar.verdict(outcomes) is None:
            runs_left = trial.bar.runs_left(outcomes)
            coming = runs[len(outcomes) :][:runs_left]
            seed = coming[0].seed
            if (trial.place, seed) not in self._done:
                self._show(trial, runs_left)
                self._run(trial.place, coming)
            outcomes.append(self._use(trial, seed).passed)
        return outcomes

    def _run(self, place: int, coming: list[Run]) -> None:
        """Do the first of the coming runs, and one more for each further worker."""
        new = [run for run in coming if (place, run.seed) not in self._done]
        step = self._runner.run(new[: self._workers])
        self._study.planners.update(step.planners)
        self._study.measures.update(step.measures)
        self._study.measures[PASSED] = {"unit": "%", "best": "high"}
        for record in step.records:
            self._done[place, record["seed"]] = record

    def _use(self, trial: Trial, seed: int) -> Result:
        """Return the run's result. A probe's run counts for a later trial that also needs it."""
        result = self.results.get((trial.place, seed))
        if result is None:
            record = self._done[trial.place, seed]
            shortfall = self._question.requirement.shortfall(record)
            result = Result(trial.place, seed, trial.stage, shortfall, record)
            additions = {PASSED: result.passed, DOUBTS: [*record[DOUBTS], UNEVEN_SEEDS]}
            self._study.records.append(record | additions)
            self._bar.update()
        elif result.stage == "probe":
            result = result._replace(stage=trial.stage)
        self.results[trial.place, seed] = result
        return result

    def _show(self, trial: Trial, runs_left: int) -> None:
        """The total is not known ahead, so the bar shows the least that is still to come."""
        self._bar.total = self._bar.n + runs_left + trial.runs_after
        self._bar.unit = f"runs, {trial.stage} at {self._question.text_at(trial.place)}"
