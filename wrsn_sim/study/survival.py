"""Lifetimes that may outlast a run: Kaplan-Meier curves and restricted means."""

from typing import TYPE_CHECKING

import numpy as np

from wrsn_sim.study.columns import by_parameters, column, has_values
from wrsn_sim.support.arrays import Floats, Mask, weighted_sum
from wrsn_sim.support.errors import warn

if TYPE_CHECKING:
    from pandas import DataFrame

# The part of a scenario that a lifetime needs, and the measure that has a value if it is there.
_NEEDS = {
    "first_disconnect_s": ("network", "connectivity"),
    "first_uncovered_s": ("targets", "coverage"),
}


def survival(table: "DataFrame", lifetime: str = "first_death_s") -> "DataFrame":
    """Return Kaplan-Meier curves: the share of runs whose lifetime is longer than each time.

    If `until` ended runs before the lifetime could come, they give no curve, and you get a warning.

    Args:
        table: The runs, from `compare`, `sweep` or `load_study`.
        lifetime: The name of a lifetime in the summary, such as `"half_off_s"`.

    Returns:
        A DataFrame with a curve for each planner and each combination of varied values. Its columns
        are the varied keys, `planner`, `time_s` in seconds, and `survival` from 0 to 1.
    """
    import pandas as pd

    rows = []
    for parameters, planners in by_parameters(table):
        for planner, runs in planners.items():
            if reason := why_no_estimate(runs, lifetime):
                warn(reason)
                continue
            times, shares = kaplan_meier(*observations(runs, lifetime))
            rows += [
                parameters | {"planner": planner, "time_s": time, "survival": share}
                for time, share in zip(times, shares, strict=True)
            ]
    return pd.DataFrame(rows, columns=None if rows else ["planner", "time_s", "survival"])


def why_no_estimate(runs: "DataFrame", lifetime: str) -> str | None:
    return why_not_applicable(runs, lifetime) or _why_cut_short(runs, lifetime)


def why_not_applicable(runs: "DataFrame", lifetime: str) -> str | None:
    """A message if the scenario lacks the part that this lifetime is about."""
    if lifetime not in _NEEDS:
        return None
    part, its_measure = _NEEDS[lifetime]
    if its_measure not in runs or has_values(runs, its_measure) or has_values(runs, lifetime):
        return None
    if "energy_j" in runs and not has_values(runs, "energy_j"):  # all ended within the warm-up
        return None
    return f"{lifetime} does not apply: the scenario has no {part}."


def _why_cut_short(runs: "DataFrame", lifetime: str) -> str | None:
    """A message if `until` ended runs early. Kaplan-Meier needs runs that end at random."""
    times, ended = observations(runs, lifetime)
    for until in ("first_death", "first_disconnect", "first_uncovered"):
        if f"{until}_s" in runs and (column(runs, f"{until}_s") == times)[~ended].any():
            return (
                f"There is no estimate of {lifetime}: `until` ended runs at their {until} before "
                "that lifetime could come. Run with until: horizon."
            )
    return None


def observations(runs: "DataFrame", lifetime: str) -> tuple[Floats, Mask]:
    """How long each run was watched, and whether the lifetime ended then."""
    times = column(runs, lifetime)
    ended = ~np.isnan(times)
    return np.where(ended, times, column(runs, "end_time_s")), ended


def kaplan_meier(times: Floats, ended: Mask) -> tuple[Floats, Floats]:
    """From time 0, each time observed, and the share that lasts beyond it."""
    moments = np.unique(np.append(0.0, times))
    at_risk = len(times) - np.searchsorted(np.sort(times), moments)
    endings = np.bincount(np.searchsorted(moments, times[ended]), minlength=len(moments))
    return moments, np.cumprod(1 - endings / at_risk, dtype=float)


def restricted_mean(times: Floats, ended: Mask, limit: float) -> float:
    """The area under the curve up to `limit`."""
    moments, shares = kaplan_meier(times, ended)
    return float(weighted_sum(shares, np.diff(np.minimum(moments, limit), append=limit)))


def restricted_values(times: Floats, ended: Mask, limit: float) -> Floats:
    """A value for each run, such that their mean and spread are those of the restricted mean.

    These are the jackknife's pseudo-observations, which can also be paired by seed.
    """
    if len(times) == 1 or (ended | (times >= limit)).all():
        return np.minimum(times, limit)
    others = (np.arange(len(times)) != run for run in range(len(times)))
    without = np.array([restricted_mean(times[rest], ended[rest], limit) for rest in others])
    spread: Floats = (len(times) - 1) * (without.mean() - without)
    return restricted_mean(times, ended, limit) + spread


def common_limit(groups: list["DataFrame"], lifetime: str) -> float:
    """The latest time up to which every group's curve is known."""
    limit = max(column(runs, "end_time_s").max() for runs in groups)
    for times, ended in (observations(runs, lifetime) for runs in groups):
        if not ended[times == times.max()].all():
            limit = min(limit, times.max())
    return float(limit)
