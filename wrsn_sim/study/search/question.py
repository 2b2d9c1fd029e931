"""What a search asks, all checked before its first run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wrsn_sim.control.registry import named_planner
from wrsn_sim.scenario.loading import load_from
from wrsn_sim.scenario.schema.values import Quantity
from wrsn_sim.scenario.source import RawScenario, Source, read_source
from wrsn_sim.scenario.variants import Variant
from wrsn_sim.study.grid import Choice, Run, list_runs
from wrsn_sim.study.own_measures import OwnMeasures, find_measures
from wrsn_sim.study.points import held
from wrsn_sim.study.require import Require, Requirement, read_requirement
from wrsn_sim.study.search import bars
from wrsn_sim.study.search.values import Values, read_ends, values_between
from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError, warn

STAGE = "stage"
PASSED = "passed"


@dataclass(frozen=True)
class Question:
    """Which is the least, or the most, of a key with which a share of networks pass?"""

    seeks_least: bool
    source: RawScenario
    overrides: Mapping[str, Any]
    planner: Choice
    key: str
    values: Values
    requirement: Requirement
    share: float
    seed: int  # the scenario's

    @property
    def top(self) -> int:
        """The place of the safe end of the range."""
        return len(self.values.numbers) - 1

    def number_at(self, place: int) -> float:
        return self.values.numbers[place if self.seeks_least else self.top - place]

    def text_at(self, place: int) -> str:
        return self.values.text(self.number_at(place))

    def runs_at(self, place: int, seeds: Iterable[int]) -> list[Run]:
        """Their parameter is the value as the scenario holds it: in SI units, if it has any."""
        setting = self.values.setting(self.number_at(place))
        scenario = load_from(self.source, {**self.overrides, self.key: setting})
        runs = list_runs(scenario, {}, [self.planner], seeds, {})
        value = held(scenario, self.key)
        parameters = {self.key: setting if value is None else value}
        return [replace(run, parameters=parameters) for run in runs]


def read_question(
    seeks_least: bool,
    scenario: Source,
    key: str,
    between: Any,
    require: Require,
    share: float | str,
    planner: Choice | None,
    overrides: Mapping[str, Any] | None,
    measures: OwnMeasures,
) -> Question:
    """The arguments are those of `least`."""
    own_measures = find_measures(measures)
    if own_measures.keys() & {STAGE, PASSED}:
        raise InputError(f"A search has the columns {STAGE} and {PASSED}. Rename your measure.")
    requirement = read_requirement(require, own_measures)
    wanted_share = _read_share(share)
    if not isinstance(key, str):
        raise InputError(f"{key!r:.60} is not a key. Give one, such as charger.count.")
    ends = read_ends(between)
    source = read_source(scenario)
    fixed = {name: value for name, value in (overrides or {}).items() if name != key}
    scenarios = [load_from(source, fixed | {key: end}) for end in ends]
    for one in scenarios:
        requirement.check(one)
    if planner is None:
        planner = scenarios[0].planner.name
        named_planner(planner)  # a scenario never runs a file
    if not (isinstance(planner, str | Variant) or callable(planner)):
        raise InputError(f"planner: {planner!r:.60} will not do. Give one name or function.")
    values = values_between(key, ends, [held(one, key) for one in scenarios])
    if len(values.numbers) > 1:  # only the two ends together show a key that changes nothing
        for doubt in list_runs(scenario, {key: ends}, [planner], 1, fixed)[0].doubts:
            warn(doubt)
    seed = scenarios[0].seed
    return Question(
        seeks_least, source, fixed, planner, key, values, requirement, wanted_share, seed
    )


def _read_share(share: float | str) -> float:
    try:
        number = float(Quantity("ratio").read(share))
    except ValueError:
        number = 0.0
    if not 0 < number < 1:
        raise InputError(
            f"share: {share!r:.40} will not do. Give one above 0 and below 1, such as 0.9 or 90%. "
            "No number of runs can show that all networks pass."
        )
    limits.RUNS.check(bars.longest_trial(number), f"share: {share}")
    return number
