"""A study's results as tables of text, for the terminal and the report."""

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from wrsn_sim.storage.measures import LIFETIMES
from wrsn_sim.study.columns import (
    by_parameters,
    is_share,
    label_of,
    own_measures,
    tuning_notes,
    value_name,
)
from wrsn_sim.study.estimate_text import caveats, estimate_text, largest_mean
from wrsn_sim.study.statistics import means, paired_differences
from wrsn_sim.support.errors import WrsnWarning

if TYPE_CHECKING:
    from pandas import DataFrame

SHOWN = (
    "connectivity", "energy_j", "stored_change_j", "availability", "least_availability", "survival",
    "energy_per_delivered", "overflow_share", "latency_mean_s", "latency_p95_s", "unanswered",
    "utilisation", "coverage", "rounds", "distance_m", "deaths", *LIFETIMES,
)  # fmt: skip
PAIRED = (
    "connectivity", "energy_j", "availability", "energy_per_delivered", "latency_mean_s",
    "unanswered",
)  # fmt: skip
_ALWAYS_SHOWN = ("energy_j", "first_death_s")


class TextTable(NamedTuple):
    """A table whose cells are ready to be shown."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


def result_tables(table: "DataFrame") -> Iterator[TextTable]:
    """For each set of parameters: the means, and the differences from the first planner."""
    import pandas as pd

    shown = [name for name in SHOWN if name in _ALWAYS_SHOWN or table[name].notna().any()]
    paired = [name for name in PAIRED if name in shown]
    own = own_measures(table)
    for parameters, planners in by_parameters(table):
        runs = pd.concat(planners.values())
        names = list(planners)
        where = "".join(f"{key} = {value_name(value)}: " for key, value in parameters.items())
        counts = sorted(set(map(len, planners.values())))
        seeds = " to ".join(map(str, sorted({counts[0], counts[-1]})))
        title = f"means over {seeds} seeds, ± 95% interval" if counts[-1] > 1 else "one seed"
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):  # the note has them
            estimates = means(runs, list(dict.fromkeys(shown + own)))
        note = " ".join([*caveats(estimates, runs), *tuning_notes(runs)])
        yield TextTable(where + title, ["", *names], _rows(estimates, table), note)
        if len(names) > 1:
            differences = paired_differences(runs, names[0], paired + own)
            title = f"{where}difference from {names[0]}, paired by seed"
            yield TextTable(title, ["", *names[1:]], _rows(differences, table))


def _rows(estimates: "DataFrame", runs: "DataFrame") -> list[list[str]]:
    rows = []
    is_difference = "baseline" in estimates
    for measure, own in estimates.groupby("measure", sort=False):
        label = label_of(runs, str(measure))
        records = own.to_dict("records")
        size, unit = label.scale(largest_mean(records))
        is_percentage = not is_difference and is_share(runs, str(measure))
        cells = [estimate_text(row, size, is_difference, is_percentage) for row in records]
        rows.append([label.title(unit), *cells])
    return rows
