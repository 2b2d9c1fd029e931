"""A study in memory: a record for each run, and the table that they make."""

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.storage.measures import LABELS
from wrsn_sim.storage.reader import Storage
from wrsn_sim.study.columns import DOUBTS, POINT, SCENARIO_ID, TUNING, WARNINGS
from wrsn_sim.study.course import COURSE, course_of
from wrsn_sim.study.own_measures import FAULTS
from wrsn_sim.study.settling import settling_doubts

if TYPE_CHECKING:
    from pandas import DataFrame

# A summary and the user's measures, with planner, seed, parameters, trace and error.
Record = dict[str, Any]

NOT_RUN = "Not run yet."


class Study(NamedTuple):
    """The runs of a study, whether they have finished, failed or not yet begun."""

    records: list[Record]
    planners: dict[str, str]  # the code under each label
    measures: dict[str, dict[str, Any]]  # the user's own, each with its `unit` and `best`

    def as_table(self) -> "DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.rows())
        varied = {key for record in self.records for key in record["parameters"]}
        for name in {*LABELS, *self.measures} - varied:
            table[name] = pd.to_numeric(table[name])
        table.attrs = {"planners": self.planners, "measures": self.measures}
        return table

    def rows(self) -> list[dict[str, Any]]:
        """The records with only the table's columns, and a plain value in each."""
        rows = list(map(self._row, self.records, settling_doubts(self.records)))
        if any(TUNING in record for record in self.records):
            for row, record in zip(rows, self.records, strict=True):
                row[TUNING] = _cell(record.get(TUNING, ()))
        return rows

    def _row(self, record: Record, unsettled: str | None) -> dict[str, Any]:
        row = {"planner": record["planner"], "seed": record["seed"]}
        for key, value in record["parameters"].items():
            row[key] = value if isinstance(value, str | int | float) else json.dumps(value)
        for name in (*LABELS, *self.measures, "trace", "error", SCENARIO_ID):
            row.setdefault(name, record.get(name))  # a varied key keeps its column
        if POINT in record:
            row[POINT] = record[POINT]
        row[DOUBTS] = _cell([*record.get(DOUBTS, ()), unsettled])
        row[WARNINGS] = _cell(record.get(WARNINGS, ()))
        return row

    def measure_faults(self) -> Iterator[str]:
        """A message for each of the user's measures that failed in some run."""
        for name in self.measures:
            faults = [one[FAULTS][name] for one in self.records if name in one.get(FAULTS, ())]
            if faults:
                runs = f"{len(faults)} of {len(self.records)} runs"
                yield f"The measure {name!r} has no value in {runs}: {faults[0]}"


def _cell(warnings: Iterable[str | None]) -> str | None:
    return "\n".join(" ".join(one.splitlines()) for one in warnings if one) or None


def results_of(trace: Storage) -> Record:
    """What a run adds to its record."""
    with trace.period() as period:
        return trace.summary | {WARNINGS: trace.warnings, COURSE: course_of(period)}
