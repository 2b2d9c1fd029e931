"""Means over seeds, and differences between planners, with 95% intervals."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from wrsn_sim.study.columns import by_parameters, column, own_measures
from wrsn_sim.study.survival import common_limit, observations, restricted_values, why_no_estimate
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError, warn
from wrsn_sim.trace.labels import LABELS
from wrsn_sim.trace.measures import LIFETIMES

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Measures = str | Sequence[str] | None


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


def estimate(sample: ArrayLike) -> Estimate:
    """Student's t interval, which one value does not have. NaN is left out."""
    values = np.asarray(sample, float)
    known = values[~np.isnan(values)]
    mean, count = float(known.mean()) if len(known) else math.nan, len(known)
    half = stdtrit(count - 1, 0.975) * known.std(ddof=1) / count**0.5 if count > 1 else math.nan
    return Estimate(mean, float(mean - half), float(mean + half), count)


def paired_p_value(differences: ArrayLike) -> float:
    """Of Student's two-sided test that their mean is 0. NaN with under two differences."""
    values = np.asarray(differences, float)
    if len(known := values[~np.isnan(values)]) < 2:
        return math.nan
    if not (error := known.std(ddof=1) / len(known) ** 0.5):
        return float(not known.any())
    return float(2 * stdtr(len(known) - 1, -abs(known.mean()) / error))


def holm(p_values: ArrayLike) -> Floats:
    """The p-values of one family of tests, corrected by Holm's method. NaN stays NaN."""
    values = np.asarray(p_values, float)
    order, corrected = np.argsort(values), np.empty(len(values))  # NaN comes last
    corrected[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(corrected, 1)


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
        Numbers are in the measure's own unit, such as joules for `energy_j`.
    """
    rows = [
        parameters
        | {"planner": planner, "measure": measure}
        | estimate(own.by_seed)._asdict()
        | {"censored": own.censored, "limit_s": own.limit, "note": own.reason}
        for parameters, measure, values in samples(table, measures)
        for planner, own in values.items()
    ]
    return _frame(rows, ["planner", "measure", *Estimate._fields, "censored", "limit_s", "note"])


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
        | estimate(own.by_seed - values[baseline].by_seed)._asdict()
        | {"limit_s": own.limit, "note": own.reason or values[baseline].reason}
        for parameters, measure, values in samples(table, measures)
        for planner, own in values.items()
        if planner != baseline and baseline in values
    ]
    return _frame(rows, ["planner", "baseline", "measure", *Estimate._fields, "limit_s", "note"])


def checked_baseline(table: "DataFrame", baseline: str) -> str:
    if baseline not in (planners := list(dict.fromkeys(table["planner"]))):
        known = ", ".join(map(str, planners))
        raise InputError(f"No run has the planner {baseline!r}. Choose from {known}.")
    return baseline


def samples(
    table: "DataFrame", measures: Measures
) -> Iterator[tuple[dict[str, Any], str, dict[str, Sample]]]:
    names = [measures] if isinstance(measures, str) else measures
    for parameters, planners in by_parameters(table):
        if any(runs["seed"].duplicated().any() for runs in planners.values()):
            raise InputError(
                "A planner has the same seed twice under the same parameters. Drop the repeats, "
                "or add the scenario key in which they differ as a column."
            )
        for measure in names or [*(name for name in LABELS if name in table), *own_measures(table)]:
            if measure in LIFETIMES:
                yield parameters, measure, _lifetimes(planners, measure)
            else:
                values = {
                    name: _by_seed(runs, column(runs, measure)) for name, runs in planners.items()
                }
                yield parameters, measure, {name: Sample(values[name]) for name in values}


def _lifetimes(planners: dict[str, "DataFrame"], measure: str) -> dict[str, Sample]:
    reasons = {name: why_no_estimate(runs, measure) for name, runs in planners.items()}
    known = [runs for name, runs in planners.items() if not reasons[name]]
    limit, values = common_limit(known, measure) if known else math.nan, {}
    for name, runs in planners.items():
        times, ended = observations(runs, measure)
        own = times * math.nan if reasons[name] else restricted_values(times, ended, limit)
        values[name] = Sample(_by_seed(runs, own), int(np.sum(~ended)), limit, reasons[name])
    for reason in dict.fromkeys(reasons.values()):
        if reason:
            warn(reason)
    return values


def _by_seed(runs: "DataFrame", values: Floats) -> "Series[float]":
    import pandas as pd

    return pd.Series(values, runs["seed"].to_numpy())


def _frame(rows: list[dict[str, Any]], columns_if_empty: list[str]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns_if_empty)
