"""Adding seeds to a study until its means are known well enough."""

import math
import numbers
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.scenario.schema.values import Quantity
from wrsn_sim.storage.labels import Label, figure
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.study.columns import parameter_columns, point_name
from wrsn_sim.study.grid import Run
from wrsn_sim.study.own_measures import OwnMeasure, all_labels
from wrsn_sim.study.records import Study
from wrsn_sim.study.runner import Runner
from wrsn_sim.study.statistics import means
from wrsn_sim.support.errors import InputError, WrsnWarning, did_you_mean

if TYPE_CHECKING:
    from pandas import DataFrame

Precision = Mapping[str, float | str] | None

# Each look is a chance to stop on an interval that is narrow by luck, so there are few.
LEAST_GROWTH = 1.25
MOST_GROWTH = 3
_KINDS = {"J": "energy", "W": "power", "m": "length", "s": "time"}


class Target(NamedTuple):
    """The half-width that the intervals of one measure may have."""

    measure: str
    label: Label
    half_width: float
    is_relative: bool  # to the mean

    def text(self, half_width: float) -> str:
        size, unit = (0.01, "%") if self.is_relative else self.label.scale(half_width)
        return f"± {figure(half_width / size, 2)} {unit}".strip()


class Shortfall(NamedTuple):
    """An interval that is too wide."""

    excess: float  # its width as a multiple of the target; infinite if there is no interval yet
    target: Target
    whose: str


def read_targets(precision: Precision, own: Mapping[str, OwnMeasure]) -> list[Target]:
    if not isinstance(precision, Mapping | None):
        raise InputError(
            f"precision: {precision!r:.40} will not do. Give a dict from measures to half-widths, "
            "as in {'availability': '0.1%'}."
        )
    labels = all_labels(own)
    targets = []
    for name, given in (precision or {}).items():
        if name not in labels:
            raise InputError(
                f"precision: {name!r} is no measure.{did_you_mean(name, labels)} Choose from "
                f"{', '.join(labels)}."
            )
        targets.append(_target(name, labels[name], given))
    return targets


def _target(name: str, label: Label, given: Any) -> Target:
    """A percentage is in points for a share, and otherwise a part of the mean."""
    is_relative = label.unit != "%" and str(given).strip().endswith("%")
    kind = "ratio" if is_relative else _KINDS.get(label.unit, "ratio")
    try:
        half_width = float(Quantity(kind, positive=True).read(given))
    except ValueError as error:
        raise InputError(f"precision: {name}: {error}.") from None
    if name in LABELS and label.unit == "%" and half_width >= 1:
        raise InputError(f"precision: {name}: every interval is within {given}. Write it as 1%.")
    return Target(name, label, half_width, is_relative)


def checked_cap(max_seeds: int, first_seeds: int) -> int:
    if not isinstance(max_seeds, numbers.Integral) or max_seeds < max(first_seeds, 2):
        raise InputError(
            f"max_seeds: {max_seeds!r:.40} will not do. Give a whole number that is at least "
            f"{max(first_seeds, 2)} (--max-seeds on the command line), or start with fewer seeds."
        )
    return int(max_seeds)


def run_until_precise(
    runner: Runner, runs: list[Run], targets: list[Target], seeds: int, cap: int
) -> Study:
    """Start with so many `seeds`. `runs` are those of `list_runs`, with `cap` seeds each.

    Every planner and point gets the same seeds. Only whole batches are looked at, so the order in
    which runs finish does not matter.
    """
    while True:
        chosen = [run for place, run in enumerate(runs) if place % cap < seeds]
        table = runner.run(chosen).as_table()
        worst = _worst_interval(table, targets)
        if worst is None or seeds == cap:
            break
        seeds = min(next_count(seeds, worst.excess), cap)
    doubts = _without_values(table, targets)
    if worst:
        doubts.append(_at_the_cap(worst, cap))
    return runner.run([replace(run, doubts=[*run.doubts, *doubts]) for run in chosen])


def next_count(seeds: int, excess: float) -> int:
    """An interval shrinks with the root of the number of seeds."""
    return math.ceil(seeds * min(max(excess**2, LEAST_GROWTH), MOST_GROWTH))


def _worst_interval(table: "DataFrame", targets: list[Target]) -> Shortfall | None:
    shortfalls = []
    keys = parameter_columns(table)
    for target in targets:
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):
            estimates = means(table, target.measure)
        for row in estimates[estimates["runs"] > 0].to_dict("records"):
            half_width = row["high"] - row["mean"]
            allowed = target.half_width * (abs(row["mean"]) if target.is_relative else 1)
            if not half_width <= allowed:
                excess = half_width / allowed if allowed and row["runs"] > 1 else math.inf
                where = point_name({key: row[key] for key in keys})
                whose = f"{row['planner']} at {where}" if where else row["planner"]
                shortfalls.append(Shortfall(excess, target, whose))
    return max(shortfalls, key=lambda one: one.excess, default=None)


def _without_values(table: "DataFrame", targets: list[Target]) -> list[str]:
    with warnings.catch_warnings(action="ignore", category=WrsnWarning):
        empty = [one for one in targets if not means(table, one.measure)["runs"].any()]
    return [
        f"The precision of {one.measure} was not reached: no run has a value of it. Choose another "
        "measure."
        for one in empty
    ]


def _at_the_cap(worst: Shortfall, cap: int) -> str:
    excess, target, whose = worst
    start = f"The precision was not reached at the cap of {cap} seeds: {target.measure} of {whose}"
    mend = "Raise max_seeds (--max-seeds on the command line)"
    if math.isinf(excess):
        return f"{start} has no interval to go by. {mend}."
    return (
        f"{start} is known to {target.text(excess * target.half_width)}, and not to "
        f"{target.text(target.half_width)}. {mend}: about {math.ceil(cap * excess**2):,} would do."
    )
