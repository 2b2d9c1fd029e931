"""A study's results as tables of text, for the terminal and the report."""

import math
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.study.statistics import means, paired_differences
from wrsn_sim.study.tables import by_parameters
from wrsn_sim.support.errors import WrsnWarning
from wrsn_sim.support.units import readable
from wrsn_sim.trace.labels import LABELS, figure
from wrsn_sim.trace.measures import LIFETIMES

if TYPE_CHECKING:
    from pandas import DataFrame

# Energy and latency never stand alone: a planner can look cheap by leaving sensors dead, and quick
# by leaving requests unanswered.
SHOWN = (
    "energy_j", "availability", "least_availability", "connectivity", "survival",
    "energy_per_delivered", "overflow_share", "latency_mean_s", "latency_p95_s", "unanswered",
    "utilisation", "coverage", "rounds", "distance_m", "deaths", *LIFETIMES,
)  # fmt: skip
PAIRED = ("energy_j", "availability", "energy_per_delivered", "latency_mean_s", "unanswered")
MUCH_OVERFLOW = 0.2


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


def result_tables(table: "DataFrame") -> Iterator[TextTable]:
    """For each set of parameters: the means, and the differences from the first planner."""
    import pandas as pd

    shown = [
        name for name in SHOWN if name in ("energy_j", "first_death_s") or table[name].notna().any()
    ]
    for parameters, planners in by_parameters(table):
        runs, names = pd.concat(planners.values()), list(planners)
        where = "".join(f"{key} = {value}: " for key, value in parameters.items())
        counts = sorted({len(own) for own in planners.values()})
        seeds = " to ".join(map(str, sorted({counts[0], counts[-1]})))
        title = f"means over {seeds} seeds, ± 95% interval" if counts[-1] > 1 else "one seed"
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):  # the note has them
            estimates = means(runs, shown)
        yield TextTable(where + title, ["", *names], _rows(estimates, ""), _note(estimates, runs))
        if len(names) > 1:
            differences = paired_differences(
                runs, names[0], [one for one in PAIRED if one in shown]
            )
            title = f"{where}difference from {names[0]}, paired by seed"
            yield TextTable(title, ["", *names[1:]], _rows(differences, "+"))


def overflow_doubt(table: "DataFrame") -> str | None:
    shares = [
        (runs["overflow_share"].mean(), name)
        for _, planners in by_parameters(table)
        for name, runs in planners.items()
        if len(planners) > 1
    ]
    share, planner = max((one for one in shares if one[0] > MUCH_OVERFLOW), default=(0, None))
    if planner is None:
        return None
    return (
        f"Under {planner}, {share:.0%} of the energy that sensors received overflowed full "
        "batteries, so the ranking may hang on the dwell rule. Compare the planners under both "
        "charger.dwell: planned and on-arrival."
    )


def _rows(estimates: "DataFrame", sign: str) -> list[list[str]]:
    rows = []
    for measure, own in estimates.groupby("measure", sort=False):
        label = LABELS[str(measure)]
        size, unit = label.scale(own["mean"].abs().max())
        name = f"{label.words} ({unit})" if unit else label.words
        rows.append([name, *(_cell(row, size, sign) for row in own.to_dict("records"))])
    return rows


def _cell(row: dict[Any, Any], size: float, sign: str) -> str:
    mean, half = row["mean"] / size, (row["high"] - row["mean"]) / size
    if math.isnan(mean):
        return "n/a"
    if row.get("censored") == row["runs"]:
        return f"> {figure(row['limit_s'] / size)}"
    mark = f" [{row['censored']}]" if row.get("censored") else ""
    if not half > 1e-9 * abs(mean):
        return f"{sign * (mean > 0)}{figure(mean)}{mark}"
    decimals = min(max(1 - math.floor(math.log10(half)), 0), 6)
    return f"{mean:{sign},.{decimals}f} ± {half:,.{decimals}f}{mark}"


def _note(estimates: "DataFrame", runs: "DataFrame") -> str:
    notes = []
    if (warm_up := runs["warm_up_s"].max()) > 0:
        notes.append(f"The first {readable(warm_up, 's')} count only towards lifetimes.")
        if short := int((runs["end_time_s"] <= runs["warm_up_s"]).sum()):
            notes.append(
                f"{short} of {len(runs)} runs ended within that, and have no other measure."
            )
    notes += list(estimates["note"].dropna().unique())
    if estimates["censored"][estimates["note"].isna()].any():
        limit = readable(estimates["limit_s"].max(), "s")
        notes.append(
            f"Lifetimes are restricted means, up to {limit}. [k]: k runs ended first and are "
            "censored; >: all are."
        )
    return " ".join(filter(None, [*notes, overflow_doubt(runs)]))
