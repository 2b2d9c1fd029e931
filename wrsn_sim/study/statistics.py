"""Means over seeds, and differences between planners, with 95% intervals."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from wrsn_sim.study.samples import Measures, Sample, samples
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

LEVEL = 0.05  # of tests, and what intervals may miss


class Estimate(NamedTuple):
    """A mean, the ends of its 95% interval, and the number of values behind it."""

    mean: float
    low: float
    high: float
    runs: int


def unseen_share(seeds: int) -> float:
    """The largest share of networks in which something may happen that no seed has shown."""
    return float(1 - LEVEL ** (1 / seeds))


def estimate(sample: ArrayLike) -> Estimate:
    """The mean with Student's t interval, which one value does not have. NaN is left out."""
    values = np.asarray(sample, float)
    known = values[~np.isnan(values)]
    count = len(known)
    mean = float(known.mean()) if count else math.nan
    if count < 2:
        return Estimate(mean, math.nan, math.nan, count)
    half = stdtrit(count - 1, 1 - LEVEL / 2) * known.std(ddof=1) / count**0.5
    return Estimate(mean, float(mean - half), float(mean + half), count)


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
    rows = []
    for parameters, measure, by_planner in samples(table, measures):
        for planner, sample in by_planner.items():
            rows.append(parameters | {"planner": planner, "measure": measure} | mean_row(sample))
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
    if baseline is None:
        baseline = table["planner"].iloc[0]
    check_baseline(table, baseline)
    rows = []
    for parameters, measure, by_planner in samples(table, measures):
        for planner, sample in by_planner.items():
            if planner != baseline and baseline in by_planner:
                names = {"planner": planner, "baseline": baseline, "measure": measure}
                rows.append(parameters | names | difference_row(sample, by_planner[baseline]))
    details = ["limit_s", "note", "rare"]
    return _frame(rows, ["planner", "baseline", "measure", *Estimate._fields, *details])


def check_baseline(table: "DataFrame", baseline: str) -> None:
    planners = list(dict.fromkeys(table["planner"]))
    if baseline not in planners:
        known = ", ".join(map(str, planners))
        raise InputError(f"No run has the planner {baseline!r}. Choose from {known}.")


def _frame(rows: list[dict[str, Any]], columns_if_empty: list[str]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns_if_empty)
