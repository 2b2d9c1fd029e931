"""The numbers of a paper's table: means, differences, and which planners are best."""

import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.study.columns import by_parameters, column
from wrsn_sim.study.estimate_text import ROUNDING
from wrsn_sim.study.statistics import Sample, estimate, holm, paired_p_value, samples
from wrsn_sim.support.errors import WrsnWarning
from wrsn_sim.trace.labels import LABELS, Best, Label

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Row = dict[str, Any]

LEVEL = 0.05
BEST, TIED = "best", "tied"
# These grow with a run's length, so a planner under which the network dies early would win.
TOTALS = (
    "energy_j", "move_energy_j", "charge_energy_j", "delivered_j", "distance_m", "rounds", "stops",
    "deaths", "requests", "unanswered",
)  # fmt: skip


def estimates(runs: "DataFrame", labels: Mapping[str, Label], baseline: str | None) -> list[Row]:
    """A row for each set of `parameters`, measure and planner, in SI units."""
    import pandas as pd

    rows = []
    for parameters, planners in by_parameters(runs):
        together = pd.concat(planners.values())
        are_uneven = _end_at_different_times(together)
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):  # the notes have them
            measured = list(samples(together, list(labels)))
        for _, measure, found in measured:
            may_be_total = measure in TOTALS or measure not in LABELS
            is_unfair = are_uneven and may_be_total and len(found) > 1
            best = None if is_unfair and measure in TOTALS else labels[measure].best
            shared = {"parameters": parameters, "measure": measure, "is_unfair": is_unfair}
            rows += [shared | row for row in _rows(found, best, baseline)]
    return rows


def _rows(found: dict[str, Sample], best: Best, baseline: str | None) -> Iterator[Row]:
    marks = _marks(found, best)
    for planner, sample in found.items():
        mark, p_value = marks.get(planner, ("", np.nan))
        row = {"planner": planner, **estimate(sample.by_seed)._asdict()}
        row |= {"censored": sample.censored, "limit_s": sample.limit, "note": sample.reason}
        row |= {"mark": mark, "p_value": p_value, "difference": None}
        if baseline is not None and baseline in found and planner != baseline:
            row["difference"] = estimate(_difference(sample, found[baseline]))._asdict()
        yield row


def _marks(found: dict[str, Sample], best: Best) -> dict[str, tuple[str, float]]:
    """The best mean is tested against each other one. Those tests are one family."""
    if best is None or len(means := _comparable_means(found)) < 2:
        return {}
    winner = (min if best == "low" else max)(means, key=means.__getitem__)
    others = [name for name in means if name != winner]
    gaps = [_difference(found[name], found[winner]) for name in others]
    marks, tests = {winner: (BEST, np.nan)}, holm(list(map(paired_p_value, gaps)))
    for name, gap, p_value in zip(others, gaps, tests, strict=True):
        is_worse = p_value < LEVEL and (gap.mean() > 0) == (best == "low")
        is_equal = abs(means[name] - means[winner]) <= ROUNDING * abs(means[winner])
        marks[name] = BEST if is_equal else "" if is_worse else TIED, float(p_value)
    return marks


def _comparable_means(found: dict[str, Sample]) -> dict[str, float]:
    """Over the seeds that all share, or a planner could win by failing on the hard ones."""
    known = {name: one.by_seed.dropna() for name, one in found.items() if one.by_seed.notna().any()}
    seeds = [set(values.index) for values in known.values()]
    shared = sorted(set.intersection(*seeds)) if seeds else []
    return {name: (one.loc[shared] if shared else one).mean() for name, one in known.items()}


def _difference(sample: Sample, other: Sample) -> "Series[float]":
    """By seed. Rounding errors alike in every seed would pass a test as a true difference."""
    ours, theirs = sample.by_seed.align(other.by_seed)
    return (ours - theirs).mask((ours - theirs).abs() <= ROUNDING * theirs.abs(), 0.0)


def _end_at_different_times(runs: "DataFrame") -> bool:
    ends = column(runs, "end_time_s") if "end_time_s" in runs else np.zeros(1)
    return bool(np.ptp(ends) > ROUNDING * ends.max())
