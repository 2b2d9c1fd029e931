"""What a tuning asks, all checked before its first run."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import Source
from wrsn_sim.scenario.variants import option_name
from wrsn_sim.study.grid import Planners, Seeds, checked_seeds, count_seeds, read_planners
from wrsn_sim.study.tuning.entrant import Entrant
from wrsn_sim.study.tuning.goal import Goal
from wrsn_sim.study.tuning.sampler import load_optuna
from wrsn_sim.study.tuning.space import Space, read_space
from wrsn_sim.support import limits, plugins
from wrsn_sim.support.errors import InputError, did_you_mean

# Tuning seeds start this far above the scenario's: beyond those of studies, and of `least`.
TUNING_SEEDS = 2 * 10**9
_COLUMNS = ("trial", "passed")


@dataclass(frozen=True)
class Question:
    """Which setting of each planner is best, within one space and one budget?"""

    scenario: Scenario
    entrants: list[Entrant]
    space: Mapping[str, Sequence[Any]]
    goal: Goal
    trials: int
    seeds: list[int]


def read_question(
    source: Source,
    planners: Planners,
    space: Space,
    goal: Goal,
    trials: int,
    seeds: Seeds,
    overrides: Mapping[str, Any] | None,
) -> Question:
    """The arguments are those of `tune`."""
    load_optuna()
    scenario = load_scenario(source, overrides)
    goal.check(scenario)
    keys = read_space(space)
    if taken := set(goal.shown) & {*_COLUMNS, *keys}:
        raise InputError(f"The trials have a column {taken.pop()!r} already. Rename your measure.")
    if not isinstance(trials, numbers.Integral) or trials < 2:
        raise InputError(
            f"trials: {trials!r:.40} will not do. Give a whole number, 2 or more: the first trial "
            "is the scenario's own setting."
        )
    seeds = checked_seeds(seeds)
    variants = read_planners(planners, [scenario]).values()
    limits.RUNS.check(len(variants) * trials * count_seeds(seeds), "The tuning")
    if isinstance(seeds, int):
        seeds = [scenario.seed + TUNING_SEEDS + number for number in range(seeds)]
    entrants = [Entrant(scenario, variant, keys) for variant in variants]
    for key in keys:
        _check_known(key, scenario, entrants)
    return Question(scenario, entrants, keys, goal, int(trials), seeds)


def _check_known(key: str, scenario: Scenario, entrants: list[Entrant]) -> None:
    """Refuse an option that nobody has. Any other key was checked as it was set."""
    known = set(scenario.planner.for_planners())
    for entrant in entrants:
        known |= {*entrant.options, *plugins.bound(entrant.planner.function)}
        option = option_name(key, entrant.planner)
        if option is None or option in known or key in entrant.dimensions:
            return
    raise InputError(
        f"space: {key} is no scenario key, and no option of these planners."
        f"{did_you_mean(option, [*known, *Scenario.model_fields])} Their options are "
        f"{', '.join(sorted(known))}."
    )
