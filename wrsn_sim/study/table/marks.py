"""Which planner is best in a measure, and which others cannot be told from it."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from wrsn_sim.storage.labels import Best
from wrsn_sim.study.samples import Sample, exact_difference, means_of_rows, side_by_side
from wrsn_sim.study.statistics import LEVEL
from wrsn_sim.support.arrays import Floats

BEST = "best"
TIED = "tied"
COUNT_VARIANCE = 1 / 6  # of the difference of two values that were rounded to whole numbers


class Mark(NamedTuple):
    """`BEST`, `TIED` or nothing, and the corrected p-value of the test against the best."""

    kind: str = ""
    p_value: float = math.nan


def marks(samples: dict[str, Sample], best: Best, is_count: bool = False) -> dict[str, Mark]:
    """The mark of each planner that has a value."""
    names, values = side_by_side(samples)
    if best is None or len(names) < 2:
        return {}
    costs = values if best == "low" else -values
    noise = max(one.noise for one in samples.values())
    return dict(zip(names, marks_of_lowest(costs, noise, is_count), strict=True))


def marks_of_lowest(costs: Floats, noise: float = 0.0, is_count: bool = False) -> list[Mark]:
    """`costs` has a row for each planner and a column for each seed.

    The best is picked from the same data, so any pair could have come to be tested. The correction
    therefore covers all pairs.
    """
    means = means_of_rows(costs)
    winner = int(means.argmin())
    pairs = list(combinations(range(len(costs)), 2))
    gaps = exact_difference(costs[:, np.newaxis], costs, noise)
    least_variance = COUNT_VARIANCE if is_count else 0.0
    corrected = holm([paired_p_value(gaps[pair], least_variance) for pair in pairs])
    p_values = np.full((len(costs), len(costs)), math.nan)
    for (one, other), p_value in zip(pairs, corrected, strict=True):
        p_values[one, other] = p_values[other, one] = p_value
    found = []
    for planner, p_value in enumerate(p_values[winner].tolist()):
        if not exact_difference(means[planner], means[winner], noise):
            found.append(Mark(BEST, p_value))
        elif p_value < LEVEL and np.nanmean(gaps[planner, winner]) > 0:
            found.append(Mark("", p_value))
        else:
            found.append(Mark(TIED, p_value))
    return found


def paired_p_value(differences: Floats, least_variance: float = 0.0) -> float:
    """The p-value of Student's two-sided test that their mean is 0. NaN with under two.

    Small counts can differ by exactly 1 in every seed by chance. `least_variance` allows for that.
    """
    known = differences[~np.isnan(differences)]
    if len(known) < 2:
        return math.nan
    error = math.sqrt(max(known.var(ddof=1), least_variance) / len(known))
    if not error:
        return 0.0 if known.any() else 1.0
    return float(2 * stdtr(len(known) - 1, -abs(known.mean()) / error))


def holm(p_values: ArrayLike) -> Floats:
    """The p-values of one family of tests, corrected by Holm's method. NaN stays NaN."""
    values = np.asarray(p_values, float)
    order = np.argsort(values)  # NaN comes last
    corrected = np.empty(len(values))
    corrected[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(corrected, 1)
