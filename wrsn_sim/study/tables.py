"""The shape of a study's table: which columns are parameters, and which runs belong together."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_NOT_PARAMETERS = ("planner", "seed", "sensors", "trace")


def parameter_columns(table: "DataFrame") -> list[str]:
    return [
        name
        for name in map(str, table.columns)
        if name not in _NOT_PARAMETERS
        and name.replace("[", ".").partition(".")[0] in Scenario.model_fields
    ]


def by_parameters(table: "DataFrame") -> Iterator[tuple[dict[str, Any], dict[str, "DataFrame"]]]:
    """For each set of parameters, each planner's runs. Failed runs are left out."""
    done = table[table["error"].isna()] if "error" in table else table
    keys = parameter_columns(table)
    groups: Any = done.groupby(keys, sort=False, dropna=False) if keys else [((), done)]
    for values, runs in groups:
        if len(runs):
            yield (
                dict(zip(keys, values, strict=True)),
                dict(iter(runs.groupby("planner", sort=False))),
            )


def column(runs: "DataFrame", name: str) -> Floats:
    if name not in runs:
        known = ", ".join(map(str, runs.columns))
        raise InputError(f"The table has no column {name!r}. Choose from {known}.")
    return np.asarray(runs[name].to_numpy(float, na_value=np.nan))
