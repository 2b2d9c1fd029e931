"""The runs of a tuning."""

import warnings
from itertools import islice
from typing import Any, NamedTuple

from tqdm import tqdm

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.study.grid import Run, list_runs
from wrsn_sim.study.records import Record
from wrsn_sim.study.runner import Runner
from wrsn_sim.study.tuning.entrant import Entrant, Setting
from wrsn_sim.study.tuning.goal import Goal, Score
from wrsn_sim.study.tuning.sampler import Sampler
from wrsn_sim.support.errors import InputError, PlannerError, WrsnWarning

# Trials of each planner that run together. If it followed the number of workers, so would the
# result.
BATCH = 4

Job = tuple[Entrant, Setting]
Outcome = list[Record] | str  # a record for each seed, or why the setting was refused


class Trial(NamedTuple):
    """One setting of one planner, and how it did on the tuning's seeds."""

    setting: Setting
    score: Score


class Trials:
    """Runs settings on the tuning's seeds. The runner repeats no run that it has done or finds."""

    def __init__(self, scenario: Scenario, seeds: list[int], goal: Goal, runner: Runner) -> None:
        self._scenario = scenario
        self._seeds = seeds
        self._goal = goal
        self._runner = runner

    def search(
        self, entrants: list[Entrant], count: int, bar: "tqdm[Any]"
    ) -> dict[str, list[Trial]]:
        """Give each planner so many trials. Its first is the setting that it came with."""
        own = self._tried([(one, one.own_setting) for one in entrants])
        trials = {one.label: [trial] for one, trial in zip(entrants, own, strict=True)}
        samplers = {}
        for entrant in entrants:
            if entrant.dimensions:
                samplers[entrant] = Sampler(entrant.dimensions, count - 1, self._seeds[0])
            else:
                trials[entrant.label] *= count
        for done in range(1, count, BATCH):
            size = min(BATCH, count - done)
            asked = [(one, samplers[one].ask()) for one in samplers for _ in range(size)]
            tried = self._tried([(one, proposal.setting) for one, proposal in asked])
            for (entrant, proposal), trial in zip(asked, tried, strict=True):
                samplers[entrant].tell(proposal, trial.score)
                trials[entrant.label].append(trial)
            bar.update((done + size) * len(entrants) * len(self._seeds) - bar.n)
        return trials

    def ignores(self, entrant: Entrant, key: str) -> bool:
        """Whether the key's ends, or its choices, all give the very same runs.

        That must hold on every seed, and with the other keys at their own values and at their ends.
        """
        others = {name: one.landmarks for name, one in entrant.dimensions.items() if name != key}
        corners = range(max(map(len, others.values()), default=0))
        bases = [entrant.own_setting]
        for corner in corners:
            moved = {name: values[corner % len(values)] for name, values in others.items()}
            bases.append(entrant.own_setting | moved)
        values = [entrant.own_setting[key], *entrant.dimensions[key].landmarks]
        return all(
            _are_alike(self._run([(entrant, base | {key: value}) for value in values], [seed]))
            for seed in self._seeds
            for base in bases
        )

    def _tried(self, jobs: list[Job]) -> list[Trial]:
        trials = []
        for (_, setting), outcome in zip(jobs, self._run(jobs, self._seeds), strict=True):
            score = Score.failed(outcome) if isinstance(outcome, str) else self._goal.score(outcome)
            trials.append(Trial(setting, score))
        return trials

    def _run(self, jobs: list[Job], seeds: list[int]) -> list[Outcome]:
        """Most settings will lose, so what their runs warn of is of no interest."""
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):
            listed = [self._runs_of(job, seeds) for job in jobs]
            runs = [run for own in listed if not isinstance(own, str) for run in own]
            records = iter(self._runner.run(runs).records)
        return [own if isinstance(own, str) else list(islice(records, len(own))) for own in listed]

    def _runs_of(self, job: Job, seeds: list[int]) -> list[Run] | str:
        """Values that each fit the scenario may still contradict each other."""
        entrant, setting = job
        try:
            return list_runs(self._scenario, {}, [entrant.with_setting(setting)], seeds, {})
        except (InputError, PlannerError) as refusal:
            return str(refusal)


def _are_alike(outcomes: list[Outcome]) -> bool:
    """Each outcome is of one run. One that failed proves nothing."""
    summaries = set()
    for outcome in outcomes:
        if isinstance(outcome, str) or outcome[0]["error"]:
            return False
        summaries.add(tuple(outcome[0][measure] for measure in LABELS))
    return len(summaries) == 1
