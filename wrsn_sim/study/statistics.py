"""Means over seeds, and differences between planners, with 95% intervals."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from wrsn_sim.model.energy.crossings import INSTANT
from wrsn_sim.storage.measures import LABELS, LIFETIMES
from wrsn_sim.study import survival
from wrsn_sim.study.columns import by_parameters, column, is_share, own_measures
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError, warn

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Measures = str | Sequence[str] | None

LEVEL = 0.05  # of tests, and what intervals may miss
ROUNDING = 1e-9  # of a value: anything less is no difference
# A mean rests on a few runs if they are far further from a limit than the others are, on average,
# and make up much of the distance of all runs together.
FEW_RUNS = 2
FAR_FURTHER = 10
MUCH = 1 / 3


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float
    runs: int


class Sample(NamedTuple):
    """One measure of one planner."""

    by_seed: "Series[float]"
    censored: int = 0
    limit: float = math.nan
    reason: str | None = None  # why there is no estimate
    noise: float = 0.0  # what rounding can make of a value that should be 0
    limits: tuple[float, ...] = ()  # that no value can pass

    def minus(self, other: "Sample") -> "Series[float]":
        """The differences by seed."""
        ours, theirs = self.by_seed.align(other.by_seed)
        return _by_seed(ours.index, exact_difference(ours, theirs, self.noise))

    def rests_on_rare_runs(self) -> bool:
        """Whether all runs but a few are at or near a limit. Student's interval then fails."""
        values = self.by_seed.dropna().to_numpy()
        few = min(FEW_RUNS, len(values) // 2)
        for limit in self.limits if few else ():
            distances = np.sort(np.abs(exact_difference(values, limit, self.noise)))
            others, furthest = np.split(distances, [-few])
            are_far = furthest.mean() >= FAR_FURTHER * others.mean()
            if are_far and furthest.sum() >= MUCH * distances.sum():
                return True
        return False


def exact_difference(ours: ArrayLike, theirs: ArrayLike, noise: float = 0.0) -> Floats:
    """With 0 for what is only rounding: alike in every seed, that would pass any test."""
    difference = np.subtract(ours, theirs, dtype=float)
    tolerance = ROUNDING * np.maximum(np.abs(ours), np.abs(theirs)) + noise
    return np.where(np.abs(difference) <= tolerance, 0.0, difference)


def unseen_share(seeds: int) -> float:
    """In how many networks something can happen, though none of that many seeds has shown it."""
    return float(1 - LEVEL ** (1 / seeds))


def estimate(sample: ArrayLike) -> Estimate:
    """Student's t interval, which one value does not have. NaN is left out."""
    values = np.asarray(sample, float)
    known = values[~np.isnan(values)]
    mean = float(known.mean()) if len(known) else math.nan
    count = len(known)
    half = (
        stdtrit(count - 1, 1 - LEVEL / 2) * known.std(ddof=1) / count**0.5
        if count > 1
        else math.nan
    )
    return Estimate(mean, float(mean - half), float(mean + half), count)


def side_by_side(samples: dict[str, Sample]) -> tuple[list[str], Floats]:
    """The planners that have any value, and a row for each with a column for each seed."""
    import pandas as pd

    known = {name: one.by_seed for name, one in samples.items() if one.by_seed.notna().any()}
    return list(known), pd.DataFrame(known).to_numpy(float).T


def means_of_rows(values: Floats) -> Floats:
    """Over the seeds that all rows share, or a planner could win by failing on the hard ones."""
    is_shared = ~np.isnan(values).any(axis=0)
    return np.asarray(np.nanmean(values[:, is_shared] if is_shared.any() else values, axis=1))


def mean_row(sample: Sample) -> dict[str, Any]:
    details = {"censored": sample.censored, "limit_s": sample.limit, "note": sample.reason}
    return estimate(sample.by_seed)._asdict() | details | {"rare": sample.rests_on_rare_runs()}


def difference_row(sample: Sample, baseline: Sample) -> dict[str, Any]:
    details = {"limit_s": sample.limit, "note": sample.reason or baseline.reason}
    is_rare = sample.rests_on_rare_runs() and baseline.rests_on_rare_runs()
    return estimate(sample.minus(baseline))._asdict() | details | {"rare": is_rare}


def means(table: "DataFrame", measures: Measures = None) -> "DataFrame":
    """Return the means of a study over its seeds, with their 95% confidence intervals.

    A lifetime, such as `first_death_s`, may be longer than a run. So its mean is restricted: time
    after `limit_s` seconds does not count. `censored` is the number of runs that ended before the
    lifetime did. If `until` ended those runs, there is no estimate, and `note` says so.

    Args:
        table: The runs, from `compare`, `sweep` or `load_study`.
        measures: The name of a measure, or a list of names. The default is all.

    Returns:
        A DataFrame with a row for each combination of varied values, `planner` and `measure`. It
        has the `mean`, the interval from `low` to `high`, and the number of `runs` with a value.
        Numbers are in the measure's own unit, such as joules for `energy_j`. Where `rare` is true,
        all runs but one or two are at or near a limit, and the interval may be far too narrow.
    """
    rows = [
        parameters | {"planner": planner, "measure": measure} | mean_row(own)
        for parameters, measure, values in samples(table, measures)
        for planner, own in values.items()
    ]
    details = ["censored", "limit_s", "note", "rare"]
    return _frame(rows, ["planner", "measure", *Estimate._fields, *details])


def paired_differences(
    table: "DataFrame", baseline: str | None = None, measures: Measures = None
) -> "DataFrame":
    """Return the mean difference of each planner from a baseline, with its 95% interval.

    Each difference is the planner's value minus the baseline's value on the same seed.

    Args:
        table: The runs, from `compare`, `sweep` or `load_study`.
        baseline: A name from the column `planner`. The default is the first.
        measures: The name of a measure, or a list of names. The default is all.

    Returns:
        A DataFrame like that of `means`, with a column `baseline` and without `censored`.
    """
    baseline = checked_baseline(table, table["planner"].iloc[0] if baseline is None else baseline)
    rows = [
        parameters
        | {"planner": planner, "baseline": baseline, "measure": measure}
        | difference_row(own, values[baseline])
        for parameters, measure, values in samples(table, measures)
        for planner, own in values.items()
        if planner != baseline and baseline in values
    ]
    details = ["limit_s", "note", "rare"]
    return _frame(rows, ["planner", "baseline", "measure", *Estimate._fields, *details])


def checked_baseline(table: "DataFrame", baseline: str) -> str:
    if baseline not in (planners := list(dict.fromkeys(table["planner"]))):
        known = ", ".join(map(str, planners))
        raise InputError(f"No run has the planner {baseline!r}. Choose from {known}.")
    return baseline


def samples(
    table: "DataFrame", measures: Measures
) -> Iterator[tuple[dict[str, Any], str, dict[str, Sample]]]:
    """For each set of parameters and each measure, the sample of each planner."""
    names = [measures] if isinstance(measures, str) else measures
    every = dict.fromkeys([*(name for name in LABELS if name in table), *own_measures(table)])
    for parameters, planners in by_parameters(table):
        if any(runs["seed"].duplicated().any() for runs in planners.values()):
            raise InputError(
                "A planner has the same seed twice under the same parameters. Drop the repeats, "
                "or add the scenario key in which they differ as a column."
            )
        for measure in names or every:
            if measure in LIFETIMES:
                yield parameters, measure, _lifetimes(planners, measure)
            else:
                yield parameters, measure, plain_samples(planners, measure)


def plain_samples(planners: dict[str, "DataFrame"], measure: str) -> dict[str, Sample]:
    noise = max(_noise(runs, measure) for runs in planners.values())
    found = {}
    for name, runs in planners.items():
        values = exact_difference(column(runs, measure), 0.0, noise)
        limits = (0.0, 1.0) if is_share(runs, measure) else () if (values < 0).any() else (0.0,)
        found[name] = Sample(_by_seed(runs["seed"], values), noise=noise, limits=limits)
    return found


def _noise(runs: "DataFrame", measure: str) -> float:
    """A value near 0 has the rounding errors of the large sums that it was worked out from."""
    unit = LABELS[measure].unit if measure in LABELS else ""
    if unit == "%":
        return ROUNDING
    scale = {"s": "end_time_s", "J": "delivered_j"}.get(unit)
    if scale is None or scale not in runs:
        return 0.0
    return float((INSTANT - 1) * np.nanmax(column(runs, scale), initial=0.0))


def _lifetimes(planners: dict[str, "DataFrame"], measure: str) -> dict[str, Sample]:
    reasons = {name: survival.why_no_estimate(runs, measure) for name, runs in planners.items()}
    known = [runs for name, runs in planners.items() if not reasons[name]]
    limit = survival.common_limit(known, measure) if known else math.nan
    found = {}
    for name, runs in planners.items():
        times, ended = survival.observations(runs, measure)
        values = survival.restricted_values(times, ended, limit) if not reasons[name] else math.nan
        censored = 0 if survival.why_not_applicable(runs, measure) else int(np.sum(~ended))
        limits = (limit,) if censored else ()
        by_seed = _by_seed(runs["seed"], values)
        found[name] = Sample(by_seed, censored, limit, reasons[name], limits=limits)
    for reason in dict.fromkeys(one.reason for one in found.values() if one.censored):
        if reason:
            warn(reason)
    return found


def _by_seed(seeds: ArrayLike, values: Floats | float) -> "Series[float]":
    import pandas as pd

    return pd.Series(values, np.asarray(seeds), float)


def _frame(rows: list[dict[str, Any]], columns_if_empty: list[str]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns_if_empty)
