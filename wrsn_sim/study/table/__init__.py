"""The table of a study for a paper: means with intervals, and the best marked."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrsn_sim.storage.disk import write_whole
from wrsn_sim.storage.labels import Best, Label
from wrsn_sim.study.columns import column, has_values, is_share, label_of, own_measures
from wrsn_sim.study.spreadsheet import csv_text, write_csv
from wrsn_sim.study.statistics import check_baseline
from wrsn_sim.study.table.estimates import Row, estimates
from wrsn_sim.study.table.latex import as_latex
from wrsn_sim.study.table.layout import Layout, lay_out, units_of
from wrsn_sim.study.table.text import as_html, as_markdown, as_text
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Shown = str | Sequence[str] | Mapping[str, Best] | None
Place = str | os.PathLike[str] | None

# Energy and latency never stand alone: a planner can look cheap by leaving sensors dead, and quick
# by leaving requests unanswered. Connectivity comes first, since dead relays flatter the rest.
USUAL = (
    "connectivity", "energy_j", "availability", "coverage", "energy_per_delivered",
    "latency_mean_s", "unanswered", "utilisation", "first_death_s",
)  # fmt: skip


def table(runs: "DataFrame", measures: Shown = None, baseline: str | None = None) -> "Table":
    """The means of a study with their 95% intervals, in readable units, with the best marked.

    `runs` comes from `compare`, `sweep` or `load_study`. `measures` names columns of it; the
    default is the main measures and your own. A mapping also says which end of each is best:
    "low", "high" or None. One measure of a sweep gives a grid of planner by value. With
    `baseline`, more rows show each planner's difference from that one, paired by seed.
    """
    _check(runs)
    labels = _labels(runs, usual_measures(runs) if measures is None else measures)
    if baseline is not None:
        check_baseline(runs, baseline)
    rows = estimates(runs, labels, baseline)
    return Table(lay_out(runs, rows, labels, baseline), _records(runs, rows, labels, baseline))


class Table:
    """What `table` returns. It shows itself in a notebook, and with `print`.

    Each `to_` method returns the text. Given a path, it also writes that file.
    """

    def __init__(self, layout: Layout, records: list[dict[str, Any]]) -> None:
        self._layout = layout
        self._records = records

    @property
    def data(self) -> "DataFrame":
        """The exact numbers, with a row for each planner and measure, in that row's `unit`."""
        import pandas as pd

        return pd.DataFrame(self._records)

    @property
    def note(self) -> str:
        """The sentences under the table, which say what its numbers and marks mean."""
        return " ".join(self._layout.notes)

    def to_latex(self, path: Place = None, *, note: bool = True) -> str:
        """A `tabular`, which needs the package booktabs. `note=False` leaves out its note."""
        layout = self._layout if note else self._layout._replace(notes=[])
        return _written(as_latex(layout), path)

    def to_markdown(self, path: Place = None) -> str:
        """A table in the form that GitHub and notebooks show, with its note."""
        return _written(as_markdown(self._layout), path)

    def to_csv(self, path: Place = None) -> str:
        """The rows of `data`. A missing value is an empty cell."""
        rows = list(map(_without_nan, self._records))
        if path is not None:
            write_csv(Path(path).expanduser(), rows)
        return csv_text(rows).replace("\r\n", "\n")

    def __repr__(self) -> str:
        return as_text(self._layout)

    def _repr_html_(self) -> str:
        return as_html(self._layout)


def laid_out(runs: "DataFrame", measures: Sequence[str]) -> Layout:
    labels = _labels(runs, measures)
    return lay_out(runs, estimates(runs, labels, None), labels, None)


def usual_measures(runs: "DataFrame") -> list[str]:
    known = [name for name in USUAL if has_values(runs, name)] + own_measures(runs)
    if not known and "energy_j" in runs:
        return ["energy_j"]
    return known


def _check(runs: "DataFrame") -> None:
    if not {"planner", "seed"} <= set(getattr(runs, "columns", ())):
        raise InputError(
            "table takes runs, with the columns planner and seed. Give what compare, sweep or "
            "load_study returns."
        )
    if runs.empty:
        raise InputError("There are no runs to make a table of. Check how you chose the rows.")
    if "error" in runs and runs["error"].notna().all():
        raise InputError(f"Every run failed, so there is no table. {runs['error'].iloc[0]}")


def _labels(
    runs: "DataFrame", measures: str | Sequence[str] | Mapping[str, Best]
) -> dict[str, Label]:
    labels = {}
    names = [measures] if isinstance(measures, str) else measures
    for name in names:
        column(runs, name)  # it raises unless the column holds numbers
        labels[name] = label_of(runs, name)
        if isinstance(measures, Mapping):
            if measures[name] not in (None, "low", "high"):
                raise InputError(
                    f"measures: {name} is mapped to {measures[name]!r:.40}. Give 'low', 'high' or "
                    "None. A function goes to compare or sweep, which compute it for each run."
                )
            labels[name] = labels[name]._replace(best=measures[name])
    if not labels:
        raise InputError("The table has no measure. Name some, as in measures=['energy_j'].")
    return labels


def _records(
    runs: "DataFrame", rows: list[Row], labels: Mapping[str, Label], baseline: str | None
) -> list[dict[str, Any]]:
    """The rows of `Table.data`."""
    units = units_of(rows, labels)
    records = []
    ends = ("mean", "low", "high")
    shares = {name for name in labels if is_share(runs, name)}
    for row in rows:
        size, unit = units[row["measure"]]
        record = row["parameters"] | {name: row[name] for name in ("planner", "measure")}
        record |= {"unit": unit} | {name: row[name] / size for name in ends}
        if row["measure"] in shares:
            record |= {"low": max(record["low"], 0.0), "high": min(record["high"], 100.0)}
        record |= {name: row[name] for name in ("runs", "censored", "mark", "p_value")}
        if baseline is not None:
            difference = row["difference"] or dict.fromkeys(ends, float("nan"))
            record |= {"baseline": baseline}
            record |= {f"difference_{name}": difference[name] / size for name in ends}
        records.append(record | {"rare": row["rare"]})
    return records


def _without_nan(record: dict[str, Any]) -> dict[str, Any]:
    return {key: None if value != value else value for key, value in record.items()}


def _written(text: str, path: Place) -> str:
    if path is not None:
        write_whole(Path(path).expanduser(), text.encode(errors="replace"))
    return text
