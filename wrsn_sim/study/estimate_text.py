"""An estimate as text, and what its reader must know."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from wrsn_sim.storage.labels import figure
from wrsn_sim.study.samples import ROUNDING
from wrsn_sim.study.statistics import unseen_share
from wrsn_sim.support.units import readable

if TYPE_CHECKING:
    from pandas import DataFrame

RARE = "‡"
BOUND_WEIGHT = 30  # a lower bound counts this much less in the choice of a unit


def estimate_text(
    row: Mapping[Any, Any], size: float, is_difference: bool = False, is_share: bool = False
) -> str:
    """A row of `means` as text, in a unit of that `size`, with two digits of the interval."""
    if math.isnan(row["mean"]):
        return "n/a"
    if row.get("censored") == row["runs"]:
        return f"> {figure(row['limit_s'] / size)}"
    mean, low, high = (row[name] / size for name in ("mean", "low", "high"))
    censored = f" [{row['censored']}]" if row.get("censored") else ""
    rare = RARE if row["rare"] else ""
    return _with_interval(mean, low, high, is_difference, is_share) + censored + rare


def _with_interval(
    mean: float, low: float, high: float, is_difference: bool, is_share: bool
) -> str:
    half = max(high - mean, mean - low)
    sign = "+" if is_difference else ""
    if not half > ROUNDING * abs(mean):
        if is_share and 0.01 > 100 - mean > 100 * ROUNDING:  # it must not pass for 100%
            return f"{mean:.{-math.floor(math.log10(100 - mean))}f}"
        return sign + figure(mean) if mean > 0 else figure(mean)
    decimals = max(1 - math.floor(math.log10(half)), 0)
    if is_share and (low <= 0 or high >= 100):
        start = "0" if low <= 0 else f"{low:.{decimals}f}"
        end = "100" if high >= 100 else f"{high:.{decimals}f}"
        return f"{mean:.{decimals}f} ({start}–{end})"
    return f"{mean:{sign},.{decimals}f} ± {half:,.{decimals}f}"


def caveats(estimates: "DataFrame", runs: "DataFrame") -> list[str]:
    """The sentences that explain the signs in these estimates, and what they leave out."""
    notes = list(_warm_up_notes(runs))
    notes += list(estimates["note"].dropna().unique())
    known = estimates[estimates["note"].isna()]
    if known["censored"].any():
        notes.append(f"Lifetimes count up to {_span(known['limit_s'])} (restricted means).")
        if known["censored"].between(1, known["runs"] - 1).any():
            notes.append("[k]: k runs ended before the event (censored).")
        if (known["censored"] == known["runs"]).any():
            notes.append(">: every run ended before the event (censored).")
    rare = known[known["rare"]]
    if (rare["censored"] < rare["runs"]).any():
        notes.append(
            f"{RARE}: all runs are at a limit, or the mean rests on one or two rare runs. Its "
            "interval may be far too narrow, so use more seeds."
        )
    if len(rare):
        seeds = int(rare["runs"].min())
        notes.append(
            f"What {seeds} seeds have not shown can still happen in up to "
            f"{_percent(unseen_share(seeds))} of networks."
        )
    return notes


def _warm_up_notes(runs: "DataFrame") -> Iterator[str]:
    if "warm_up_s" not in runs or not runs["warm_up_s"].max() > 0:
        return
    yield f"The first {_span(runs['warm_up_s'])} count only towards lifetimes."
    short = (runs["end_time_s"] <= runs["warm_up_s"]).sum() if "end_time_s" in runs else 0
    if short:
        yield f"{short} of {len(runs)} runs ended within that, and have no other measure."


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


def _span(seconds: Any) -> str:
    return " to ".join(dict.fromkeys(readable(one, "s") for one in (seconds.min(), seconds.max())))


def largest_mean(rows: Iterable[Mapping[Any, Any]]) -> float:
    """The size to choose a unit by. Beside a lifetime of days, "> 10 y" must not make it years."""
    sizes = []
    lower_bounds = []
    for row in rows:
        if not row["runs"]:
            continue
        if row.get("censored") == row["runs"]:
            lower_bounds.append(abs(row["mean"]))
        else:
            sizes.append(abs(row["mean"]))
    if not sizes:
        return float(max(lower_bounds, default=0))
    return float(max(sizes + [bound / BOUND_WEIGHT for bound in lower_bounds]))
