"""What a tuning seeks, and how it scores the runs of one trial."""

import math
import statistics
from dataclasses import dataclass
from typing import NamedTuple

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.storage.labels import Best, Label
from wrsn_sim.study.own_measures import FAULTS, Choice, OwnMeasures, all_labels, find_measures
from wrsn_sim.study.records import Record
from wrsn_sim.study.require import (
    Comparison,
    Require,
    Requirement,
    check_measurable,
    kind_of_measure,
    read_requirement,
)
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, did_you_mean


class Score(NamedTuple):
    """How a trial did."""

    miss: float  # 0 or less if it meets the requirement, and infinite if it cannot be judged
    cost: float  # the goal's mean, with its sign turned if more is better
    means: dict[str, float | None]  # of the goal, and of the measures that are required
    error: str | None = None

    @property
    def passed(self) -> bool:
        return self.miss <= 0

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return max(self.miss, 0), self.cost

    @classmethod
    def failed(cls, error: str) -> "Score":
        return cls(math.inf, 0.0, {}, error)


@dataclass(frozen=True)
class Goal:
    """The lowest or highest mean of one measure, among the settings that meet a requirement."""

    measure: str
    best: Best
    requirement: Requirement
    labels: dict[str, Label]

    def __str__(self) -> str:
        condition = f" with {self.requirement}" if self.requirement.conditions else ""
        return f"the {self.best}est {self.measure}{condition}"

    @property
    def shown(self) -> list[str]:
        """The measures that the record of the trials has."""
        compared = (one for one in self.requirement.conditions if isinstance(one, Comparison))
        return list(dict.fromkeys([self.measure, *(one.measure for one in compared)]))

    def check(self, scenario: Scenario) -> None:
        """Raise an error, before any run, if it does not fit the scenario."""
        check_measurable(self.measure, scenario, f"goal: {self.measure}:")
        self.requirement.check(scenario)

    def score(self, records: list[Record]) -> Score:
        for record in records:
            fault = self.requirement.fault(record) or record.get(FAULTS, {}).get(self.measure)
            if fault:
                return Score.failed(f"Seed {record['seed']}: {fault}")
        means = {measure: self._mean(measure, records) for measure in self.shown}
        mean = means[self.measure]
        if mean is None:
            return Score.failed(f"{self.measure} had no value in some run.")
        miss = max((one.miss(records) for one in self.requirement.conditions), default=0.0)
        return Score(miss, mean if self.best == "low" else -mean, means)

    def _mean(self, measure: str, records: list[Record]) -> float | None:
        """A lifetime that outlasts a run counts as the length of that run."""
        values = [record[measure] for record in records]
        if kind_of_measure(measure, self.labels[measure]) == "lifetime":
            ends = (record["end_time_s"] for record in records)
            values = [end if one is None else one for one, end in zip(values, ends, strict=True)]
        return None if None in values else statistics.fmean(values)


def read_goal(goal: Choice, best: Best, require: Require | None, measures: OwnMeasures) -> Goal:
    """The arguments are those of `tune`."""
    own = find_measures(measures)
    if isinstance(goal, str) and not plugins.names_file(goal):
        name = goal
    else:
        is_nameless = callable(goal) and plugins.label(goal) == "<lambda>"
        found = find_measures({"goal": goal} if is_nameless else [goal])
        (name,) = found
        own |= found
    labels = all_labels(own)
    if name not in labels:
        raise InputError(
            f"goal: there is no measure {name!r}.{did_you_mean(name, labels)} Choose from "
            f"{', '.join(labels)}."
        )
    if best not in (None, "low", "high"):
        raise InputError(f"best: {best!r:.40} is not a choice. Give 'low' or 'high'.")
    if not (best := best or labels[name].best):
        raise InputError(
            f"goal: neither end of {name} is known to be better. Give best='low' or best='high' "
            "(--best on the command line)."
        )
    requirement = Requirement([], own) if require is None else read_requirement(require, own)
    return Goal(name, best, requirement, labels)
