"""The shape of a study's table: which columns are parameters, and which runs belong together."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.scenario.readable import rounded_if_drawn
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.storage.labels import Label
from wrsn_sim.storage.measures import LABELS
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

SCENARIO = "scenario"  # its name, in a study of several, or in a column that the user adds
SCENARIO_ID = "scenario_id"
POINT = "point"  # the place in the user's list of points
# The warnings about the study, and those that the run itself gave. A cell has a line for each.
DOUBTS = "study_warnings"
WARNINGS = "run_warnings"
TUNING = "tuning_notes"  # in a study with a tuned planner: its settings, and how they were found
_NOT_PARAMETERS = ("planner", "seed", "sensors", "trace")


def is_parameter(name: str) -> bool:
    section = name.replace("[", ".").partition(".")[0]
    return name == SCENARIO or (name not in _NOT_PARAMETERS and section in Scenario.model_fields)


def parameter_columns(table: "DataFrame") -> list[str]:
    """`failures` names a measure and a key. As a key, its values are lists, written as text."""
    names = filter(is_parameter, map(str, table.columns))
    return [name for name in names if name not in LABELS or table[name].dtype.kind not in "iuf"]


def varying_columns(table: "DataFrame") -> list[str]:
    return [key for key in parameter_columns(table) if table[key].nunique(dropna=False) > 1]


def own_measures(table: "DataFrame") -> list[str]:
    """The columns that hold the user's measures.

    They are known also by their place, after the summary: `attrs` do not survive a CSV or a concat.
    """
    names = list(table.columns)
    last = "first_uncovered_s"  # every release's summary has it, and only later measures after it
    is_whole = last in names and "trace" in names
    between = names[names.index(last) + 1 : names.index("trace")] if is_whole else []
    own = {
        name for name in between if name not in (*LABELS, "seed") and not is_parameter(str(name))
    }
    own.update(table.attrs.get("measures", ()))
    return [name for name in table.select_dtypes("number").columns if name in own]


def label_of(table: "DataFrame", measure: str) -> Label:
    if described := table.attrs.get("measures", {}).get(measure):
        return Label(measure, described["unit"], described.get("best"))
    return LABELS.get(measure, Label(measure))


def service_measure(table: "DataFrame") -> str:
    """The measure of how well sensors are served. In a network, one with no route is of no use."""
    scenarios: Any = table.groupby(SCENARIO, dropna=False) if SCENARIO in table else [("", table)]
    have_networks = (has_values(runs, "connectivity") for _, runs in scenarios)
    return "connectivity" if all(have_networks) else "availability"


def has_values(table: "DataFrame", measure: str) -> bool:
    return measure in table and bool(table[measure].notna().any())


def counted_runs(table: "DataFrame") -> "DataFrame":
    """The runs that have not failed. Those of a point that is listed twice count once."""
    done = table[table["error"].isna()] if "error" in table else table
    if POINT not in done:
        return done
    same = [name for name in ("planner", "seed", SCENARIO_ID) if name in done]
    runs = done.groupby([*same, *parameter_columns(done)], sort=False, dropna=False)
    is_repeat = done[POINT].to_numpy() > runs[POINT].transform("min").to_numpy()
    return done[~is_repeat]


def main_key(keys: list[str]) -> str:
    """The varied key to lay out along an axis. Scenarios have no order, so they come last."""
    return min(keys, key=lambda key: key == SCENARIO)


def is_scattered(table: "DataFrame") -> bool:
    """Whether its points are far from a grid: they have at most half of all the combinations."""
    keys = varying_columns(table)
    combinations = math.prod(table[key].nunique(dropna=False) for key in keys)
    return len(keys) > 1 and 2 * len(table[keys].drop_duplicates()) <= combinations


def point_name(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value_name(value)}" for key, value in parameters.items())


def value_name(value: Any) -> str:
    """A number that was drawn at random has more digits than anyone reads."""
    return str(rounded_if_drawn(value) if isinstance(value, float) else value)


def by_parameters(table: "DataFrame") -> Iterator[tuple[dict[str, Any], dict[str, "DataFrame"]]]:
    """For each set of parameters, each planner's `counted_runs`."""
    done = counted_runs(table)
    keys = parameter_columns(table)
    groups: Any = done.groupby(keys, sort=False, dropna=False) if keys else [((), done)]
    for values, runs in groups:
        if SCENARIO_ID in runs and runs[SCENARIO_ID].nunique() > 1:
            raise InputError(
                "These runs come from different scenarios, so they cannot be pooled or paired. "
                "Tell them apart by a column, as in concat([a.assign(scenario='A'), "
                f"b.assign(scenario='B')]). If you mean to mix them, drop the column {SCENARIO_ID}."
            )
        if len(runs):
            parameters = dict(zip(keys, values, strict=True))
            yield parameters, dict(iter(runs.groupby("planner", sort=False)))


def lines_in(runs: "DataFrame", name: str) -> Iterator[tuple[str, str]]:
    """Give each line of text in that column, with the planner of its run."""
    if name in runs:
        for planner, cell in runs[["planner", name]].dropna().to_numpy():
            yield from ((planner, line) for line in str(cell).splitlines())


def tuning_notes(runs: "DataFrame") -> list[str]:
    """The sentences that say how the planners were tuned, if any was."""
    lines = list(lines_in(runs, TUNING))
    notes = list(dict.fromkeys(line for _, line in lines))
    tuned = {planner for planner, _ in lines}
    others = [str(planner) for planner in runs["planner"].unique() if planner not in tuned]
    return [*notes, f"Not tuned: {', '.join(others)}."] if notes and others else notes


def column(runs: "DataFrame", name: str) -> Floats:
    if name not in runs:
        known = ", ".join(map(str, runs.columns))
        raise InputError(f"The table has no column {name!r}. Choose from {known}.")
    try:
        return np.asarray(runs[name].to_numpy(float, na_value=np.nan))
    except (TypeError, ValueError):
        raise InputError(f"The column {name!r} does not hold numbers. Choose a measure.") from None


def is_share(table: "DataFrame", measure: str) -> bool:
    """Whether it cannot leave 0 to 100%. A percentage of the user's own might."""
    if label_of(table, measure).unit != "%":
        return False
    if measure in LABELS:
        return True
    return not (np.abs(column(table, measure) - 0.5) > 0.5).any()
