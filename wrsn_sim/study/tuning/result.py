"""What a tuning found. No text here holds a figure from its runs, since those are too good."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wrsn_sim.scenario.variants import Tuning, Variant, options_text
from wrsn_sim.study.fairness import world_keys
from wrsn_sim.study.grid import list_runs
from wrsn_sim.study.points import plain
from wrsn_sim.study.tuning.entrant import Entrant, Setting
from wrsn_sim.study.tuning.question import Question
from wrsn_sim.study.tuning.space import Range
from wrsn_sim.study.tuning.trials import Trial
from wrsn_sim.support.terminal import aligned, inert
from wrsn_sim.support.units import readable

if TYPE_CHECKING:
    from pandas import DataFrame

ByLabel = Mapping[str, list[Trial]]


@dataclass(frozen=True, repr=False, eq=False)
class Tuned:
    """What `tune` returns. `tune` describes its first four attributes."""

    planners: dict[str, Variant]
    settings: dict[str, Setting]
    trials: "DataFrame"
    notes: list[str]
    budget: str

    @property
    def lines(self) -> list[str]:
        """Each planner as the command line takes it, under the budget."""
        rows = [[label, repr(planner)] for label, planner in self.planners.items()]
        return [self.budget, *aligned(rows, left=2)]

    def __repr__(self) -> str:
        advice = "For results, compare `planners` on fresh seeds, as wrsn.compare does by default."
        return inert("\n".join([*self.lines, *self.notes, advice]))


def result_of(question: Question, trials: ByLabel) -> Tuned:
    import pandas as pd

    budget = _budget(question)
    planners = {}
    settings = {}
    notes = list(_unsearched(question))
    for entrant in question.entrants:
        own = trials[entrant.label]
        top = min(trial.score.rank for trial in own)
        tied = [trial for trial in own if trial.score.rank == top]
        best = tied[0]
        variant = entrant.with_setting(best.setting)
        flaws = [*_shortcomings(question, entrant, best), *_edges(entrant, tied)]
        flaws += _of_the_world(entrant)
        conditions = tuple(question.goal.requirement.conditions)
        told = budget, _found(entrant, variant), *flaws
        tuning = Tuning(tuple(question.seeds), told, conditions)
        planners[entrant.label] = variant._replace(tuning=tuning)
        settings[entrant.label] = dict(best.setting)
        notes += [*flaws, *_failures(entrant, own)]
    for run in list_runs(question.scenario, {}, planners, [max(question.seeds) + 1], {}):
        notes += run.doubts
    table = pd.DataFrame(trial_rows(question, trials))
    return Tuned(planners, settings, table, list(dict.fromkeys(notes)), budget)


def trial_rows(question: Question, trials: ByLabel) -> list[dict[str, Any]]:
    """A row for each trial. A key that is not searched for a planner has no value in its rows."""
    rows = []
    for label, own in trials.items():
        for number, (setting, score) in enumerate(own):
            row = {"planner": label, "trial": number}
            row |= {key: plain(setting.get(key)) for key in question.space}
            row |= {measure: score.means.get(measure) for measure in question.goal.shown}
            rows.append(row | {"passed": score.passed, "error": score.error})
    return rows


def _budget(question: Question) -> str:
    seeds = f"{len(question.seeds)} seed{'s' * (len(question.seeds) > 1)}"
    searched = "; ".join(
        f"{key} from {given[0]} to {given[1]}"
        if isinstance(given, tuple)
        else f"{key} among {', '.join(map(str, plain(given)))}"
        for key, given in question.space.items()
    )
    return (
        f"Tuned for {question.goal}, in {question.trials} trials each, on {seeds} of "
        f"{readable(question.scenario.horizon, 's')} ({searched})."
    )


def _unsearched(question: Question) -> Iterator[str]:
    for key in question.space:
        if not any(key in entrant.dimensions for entrant in question.entrants):
            yield f"{key} was not searched: each planner has it fixed, or is not affected by it."


def _found(entrant: Entrant, variant: Variant) -> str:
    if not entrant.dimensions:
        return f"Not tuned: {entrant.label}, since no key of the search can change it."
    return f"{entrant.label}: {options_text(variant.options) or 'as in the scenario'}."


def _of_the_world(entrant: Entrant) -> Iterator[str]:
    for key in world_keys(entrant.dimensions, entrant.planner):
        yield (
            f"{key} is part of the world, and not of a method. So the search may have made the "
            "problem easier."
        )


def _shortcomings(question: Question, entrant: Entrant, best: Trial) -> Iterator[str]:
    if best.score.error:
        yield f"Every trial of {entrant.label} failed, so it is not tuned."
    elif not best.score.passed:
        yield (
            f"No trial of {entrant.label} met {question.goal.requirement}, so it has the setting "
            "that came nearest."
        )


def _edges(entrant: Entrant, tied: list[Trial]) -> Iterator[str]:
    """An edge holds nothing back if another value is just as good."""
    for key, dimension in entrant.dimensions.items():
        if tied[0].score.error or not isinstance(dimension, Range):
            continue
        edge, *others = {dimension.edge_at(entrant.held(key, one.setting)) for one in tied}
        if edge and not others:
            yield (
                f"The best {key} of {entrant.label} lies at or beyond the {edge} edge of its "
                "range. If the key can go further, a wider range may do better."
            )


def _failures(entrant: Entrant, trials: list[Trial]) -> Iterator[str]:
    errors = [trial.score.error for trial in trials if trial.score.error]
    if errors:
        yield (
            f"{len(errors)} of {len(trials)} trials of {entrant.label} failed, stalled or were "
            f"refused. The first: {errors[0]}"
        )
