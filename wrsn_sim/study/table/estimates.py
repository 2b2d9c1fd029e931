"""The numbers of a paper's table: means, differences, and which planners are best."""

import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.storage.labels import Label
from wrsn_sim.storage.measures import LABELS, TOTALS
from wrsn_sim.study.columns import by_parameters, column
from wrsn_sim.study.doubts import SPENDING, is_cheapest_in_doubt
from wrsn_sim.study.samples import ROUNDING, Sample, samples
from wrsn_sim.study.statistics import difference_row, mean_row
from wrsn_sim.study.table.marks import Mark, marks
from wrsn_sim.support.errors import WrsnWarning

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]


def estimates(runs: "DataFrame", labels: Mapping[str, Label], baseline: str | None) -> list[Row]:
    """A row for each set of `parameters`, measure and planner, in SI units."""
    import pandas as pd

    rows = []
    for parameters, planners in by_parameters(runs):
        together = pd.concat(planners.values())
        are_uneven = _end_at_different_times(together)
        unmarked = set(TOTALS) if are_uneven else set()
        if labels.keys() & SPENDING and is_cheapest_in_doubt(planners):
            unmarked.update(SPENDING)
        with warnings.catch_warnings(action="ignore", category=WrsnWarning):  # the notes have them
            measured = list(samples(together, list(labels)))
        for _, measure, found in measured:
            may_be_total = measure in TOTALS or measure not in LABELS
            is_unfair = are_uneven and may_be_total and len(found) > 1
            best = None if measure in unmarked else labels[measure].best
            is_count = measure in LABELS and not LABELS[measure].unit
            shared = {"parameters": parameters, "measure": measure, "is_unfair": is_unfair}
            rows += [shared | row for row in _rows(found, marks(found, best, is_count), baseline)]
    return rows


def _rows(found: dict[str, Sample], marked: dict[str, Mark], baseline: str | None) -> Iterator[Row]:
    for planner, sample in found.items():
        mark = marked.get(planner, Mark())
        row = {"planner": planner} | mean_row(sample)
        row |= {"mark": mark.kind, "p_value": mark.p_value, "difference": None}
        if baseline is not None and baseline in found and planner != baseline:
            row["difference"] = difference_row(sample, found[baseline])
        yield row


def _end_at_different_times(runs: "DataFrame") -> bool:
    ends = column(runs, "end_time_s") if "end_time_s" in runs else np.zeros(1)
    return bool(np.ptp(ends) > ROUNDING * ends.max())
