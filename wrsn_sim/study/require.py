"""What a run must achieve: `require`, as comparisons such as "availability >= 99%" or as code."""

import math
import operator
import re
import statistics
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from wrsn_sim.engine.stalls import is_stall
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.storage.labels import Label, figure
from wrsn_sim.storage.measures import LABELS, MEASURES, Kind
from wrsn_sim.study.columns import WARNINGS
from wrsn_sim.study.own_measures import FAULTS, Choice, OwnMeasure, all_labels, find_measures
from wrsn_sim.study.records import Record
from wrsn_sim.study.samples import ROUNDING, exact_difference
from wrsn_sim.support import plugins, units
from wrsn_sim.support.errors import InputError, did_you_mean, warn

Require = Choice | Iterable[Choice]
Relation = Callable[[float, float], bool]

_RELATIONS: dict[str, Relation] = {
    ">=": operator.ge,
    "≥": operator.ge,
    "<=": operator.le,
    "≤": operator.le,
    "==": operator.eq,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
_SIGN = re.compile(r"([<>=!≥≤]+)")
_FORM = (
    "Compare one measure with one quantity, as in 'availability >= 99%'. For several, give a list, "
    "or repeat --require."
)
_KINDS = {unit: kind for kind, unit in units.SI_UNITS.items()} | {"%": "ratio"}
_NEED_NETWORK = ("connectivity", "first_disconnect_s")
_NEED_TARGETS = ("coverage", "first_uncovered_s")


@dataclass(frozen=True)
class Comparison:
    """A measure, held against a limit in SI units."""

    text: str
    measure: str
    label: Label
    relation: Relation
    limit: float

    @property
    def _kind(self) -> Kind | None:
        return kind_of_measure(self.measure, self.label)

    def shortfall(self, record: Record) -> str | None:
        """Why the run does not meet it, or None if it does."""
        value = record[self.measure]
        if value is None and self._kind == "lifetime":
            return self._shortfall_if_outlasting(record["end_time_s"])
        if value is None:
            return f"{self.measure} had no value"
        if self.relation(float(exact_difference(value, self.limit)), 0.0):
            return None
        size, unit = self.label.scale(value)
        return f"{self.measure} was {figure(value / size, 6)} {unit}".strip()

    def miss(self, records: list[Record]) -> float:
        """How far the mean of these runs is from the limit, as a part of it.

        It is above 0 only if they miss it. A lifetime may outlast a run, and then has no mean. So
        the worst run counts.
        """
        values = [record[self.measure] for record in records]
        if self._kind != "lifetime" and None not in values:
            records = [{self.measure: statistics.fmean(values)}]
        return max(map(self._miss_of_one, records))

    def _miss_of_one(self, record: Record) -> float:
        value = record[self.measure]
        gap = 1.0
        if value is not None:
            gap = abs(float(exact_difference(value, self.limit))) / (abs(self.limit) or 1)
        return max(gap, ROUNDING) if self.shortfall(record) else -gap

    def _shortfall_if_outlasting(self, end: float) -> str | None:
        """All that is known of such a lifetime is that it is longer than the run."""
        if exact_difference(end, self.limit) < 0:
            return (
                f"`until` ended it at {units.readable(end, 's')}, before {self.measure} was known"
            )
        return None if self.relation(math.inf, self.limit) else f"{self.measure} outlasted it"

    def check(self, scenario: Scenario) -> None:
        """Refuse a scenario in which no run could meet it, or in which that would mean nothing."""
        if self._kind is None:
            return
        start = f"require: {self.text!r}:"
        check_measurable(self.measure, scenario, start)
        if self._kind == "lifetime" and exact_difference(self.limit, scenario.horizon) > 0:
            raise InputError(
                f"{start} no run can show that, since the horizon is "
                f"{units.readable(scenario.horizon, 's')}. Raise the horizon, or lower the limit."
            )
        if scenario.until != "horizon" and self._kind in ("total", "rate"):
            warn(
                f"With until: {scenario.until}, a run may meet {self.text!r} only because it ends "
                "early. Set until: horizon, or require a lifetime as well."
            )


@dataclass(frozen=True)
class Predicate:
    """A user's function that says whether a trace passes. It is computed as a measure."""

    text: str
    measure: str

    def shortfall(self, record: Record) -> str | None:
        """Why the run does not meet it, or None if it does."""
        value = record[self.measure]
        if value not in (None, 0, 1):
            raise InputError(f"require: {self.text} returned {value:g}. Return True or False.")
        if value is None:
            return f"{self.text} gave no answer"
        return None if value else f"{self.text} returned False"

    def miss(self, records: list[Record]) -> float:
        """The share of these runs that do not meet it."""
        return statistics.fmean(self.shortfall(record) is not None for record in records)


@dataclass(frozen=True)
class Requirement:
    """All that a run must meet. A study must compute `measures` for it."""

    conditions: list[Comparison | Predicate]
    measures: dict[str, OwnMeasure]  # the user's own, and those of the predicates

    def __str__(self) -> str:
        return " and ".join(condition.text for condition in self.conditions)

    def check(self, scenario: Scenario) -> None:
        """Raise an error, before any run, if it does not fit the scenario."""
        for condition in self.conditions:
            if isinstance(condition, Comparison):
                condition.check(scenario)

    def shortfall(self, record: Record) -> str | None:
        """Why the run does not pass, or None if it does."""
        shortfall = self.fault(record)
        for condition in self.conditions:
            shortfall = shortfall or condition.shortfall(record)
        return shortfall

    def fault(self, record: Record) -> str | None:
        """Why the run cannot be judged: it failed or stalled, or the user's function did."""
        if record["error"]:
            return str(record["error"])
        has_death = record["first_death_s"] is not None
        stalls = [one for one in record[WARNINGS] if is_stall(one, has_death)]
        faults = record.get(FAULTS, {})
        failures = [
            f"{condition.text}: {faults[condition.measure]}"
            for condition in self.conditions
            if condition.measure in faults
        ]
        return next(iter(stalls + failures), None)


def read_requirement(require: Require, own: Mapping[str, OwnMeasure]) -> Requirement:
    """Parse `require`. A comparison may name a measure of the summary, or one of the `own`."""
    if isinstance(require, Iterable) and not isinstance(require, str | Mapping):
        items: list[object] = list(require)
    else:
        items = [require]
    if not items:
        raise InputError(f"require: the list is empty. {_FORM}")
    labels = all_labels(own)
    conditions: list[Comparison | Predicate] = []
    functions: dict[str, Choice] = {}
    for number, item in enumerate(items, 1):
        if isinstance(item, str) and not plugins.names_file(item):
            conditions.append(_comparison(item.strip(), labels))
        elif isinstance(item, str) or callable(item):
            measure = f"require #{number}"
            functions[measure] = item
            conditions.append(Predicate(_name_of(item), measure))
        else:
            raise InputError(f"require: {item!r:.60} is neither text nor a function. {_FORM}")
    return Requirement(conditions, {**own, **find_measures(functions)})


def kind_of_measure(measure: str, label: Label) -> Kind | None:
    """None for a measure of the user's, which may have the name of a later one of ours."""
    return MEASURES[measure].kind if _is_built_in(measure, label) else None


def check_measurable(measure: str, scenario: Scenario, start: str) -> None:
    """Refuse a measure that no run of the scenario has. The message begins with `start`."""
    network = scenario.network
    if measure in _NEED_NETWORK and network is None:
        raise InputError(f"{start} the scenario has no network. Add one, or use availability.")
    if measure in _NEED_TARGETS and not (network and network.targets):
        raise InputError(f"{start} the scenario has no targets. Add network.targets.")


def _is_built_in(measure: str, label: Label) -> bool:
    return label is LABELS.get(measure)


def _name_of(function: Choice) -> str:
    name = function if isinstance(function, str) else plugins.label(function)
    return "your condition" if name == "<lambda>" else name


def _comparison(text: str, labels: Mapping[str, Label]) -> Comparison:
    parts = [part.strip() for part in _SIGN.split(text)]
    if len(parts) != 3 or not all(parts) or parts[1] not in _RELATIONS:
        raise InputError(f"require: {text!r} is not a comparison. {_FORM}")
    measure, sign, quantity = parts
    if measure not in labels:
        raise InputError(
            f"require: {text!r}: there is no measure {measure!r}.{did_you_mean(measure, labels)} "
            f"Start with one of {', '.join(labels)}."
        )
    try:
        limit = _limit(quantity, measure, labels[measure])
    except ValueError as error:
        raise InputError(f"require: {text!r}: {error}.") from None
    return Comparison(text, measure, labels[measure], _RELATIONS[sign], limit)


def _limit(quantity: str, measure: str, label: Label) -> float:
    """The quantity in the measure's own unit. Raises ValueError if it does not fit the measure."""
    is_built_in = _is_built_in(measure, label)
    limit, unit = units.split(quantity)
    if label.unit in _KINDS:
        limit = units.parse(quantity, _KINDS[label.unit])
    elif unit not in ("", label.unit):
        declare = "" if is_built_in else ", or give the measure its unit with wrsn.measure"
        raise ValueError(f"{measure} is not measured in {unit!r}. Give a plain number{declare}")
    if not math.isfinite(limit):
        raise ValueError(f"{quantity} is too large. Give a finite number")
    if is_built_in and label.unit == "%" and not 0 <= limit <= 1:
        raise ValueError(f"{measure} lies between 0 and 100%. Write a share as 99% or 0.99")
    return limit
