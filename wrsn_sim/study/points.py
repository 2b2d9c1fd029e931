"""Where a study looks: its scenarios, and the values that it gives to their keys."""

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Union

import numpy as np

from wrsn_sim.scenario.loading import load_from
from wrsn_sim.scenario.overrides import split_key
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import RawScenario, Source, read_source
from wrsn_sim.study.columns import SCENARIO
from wrsn_sim.support import limits, plugins
from wrsn_sim.support.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

Sources = Source | Sequence[Source]
Vary = Union[Mapping[str, Iterable[Any]], Iterable[Mapping[str, Any]], "DataFrame"]
Values = dict[str, Any]  # by scenario key

_NOT_VARIED = {
    "seed": "Give the number of seeds with --seeds (seeds= in Python)",
    "planner.name": "Name the planners with --planners (planners= in Python)",
    SCENARIO: "Give a list of scenarios in place of the one",
    **{key: f"Vary a key inside it, as in {key}.KEY" for key in ("planner", "sensors", "trace")},
}


class Point(NamedTuple):
    """One scenario with one set of values."""

    scenario: Scenario
    parameters: Values  # what the study's table shows of it
    number: int | None  # its place in the user's list of points, if there is one


def list_points(
    sources: Sources, vary: Vary, overrides: Mapping[str, Any], runs_at_each: int
) -> list[Point]:
    """Every point of the study, loaded and checked, in the order of its table."""
    origins = _origins(sources)
    runs_for_each_set = runs_at_each * len(origins)
    is_grid = isinstance(vary, Mapping)
    sets = _crossed(vary, runs_for_each_set) if isinstance(vary, Mapping) else _listed(vary)
    limits.RUNS.check(runs_for_each_set * len(sets), "The study")
    keys = list(dict.fromkeys(key for values in sets for key in values))
    points = []
    for (name, origin), (number, values) in product(origins.items(), enumerate(sets)):
        fixed = {key: value for key, value in overrides.items() if key not in values}
        named = origin if is_grid else replace(origin, name=f"{origin.name}, point {number}")
        scenario = load_from(named, fixed | values)
        parameters = {} if name is None else {SCENARIO: name}
        for key in keys:
            parameters[key] = values[key] if key in values else value_at(scenario, key)
        points.append(Point(scenario, parameters, None if is_grid else number))
    return points


def plain(value: Any) -> Any:
    """A varied value as JSON can hold it."""

    def convert(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        return plugins.label(other) if callable(other) else str(other)

    return json.loads(json.dumps(value, default=convert))


def held(scenario: Scenario, key: str) -> Any:
    """The number or text that the scenario has made of the key's value, or else None."""
    value: Any = scenario
    for part in split_key(key):
        if isinstance(value, list):
            value = value[part] if isinstance(part, int) and part < len(value) else None
        elif isinstance(value, dict):
            value = value.get(str(part))
        else:
            value = getattr(value, str(part), None)
    return value if isinstance(value, str | Real) else None


def _origins(sources: Sources) -> dict[str | None, RawScenario]:
    """The scenarios by their names in the table. One that is not in a list has none."""
    if isinstance(sources, list | tuple):
        named = dict(zip(_names(sources), sources, strict=True))
    elif isinstance(sources, Mapping) and _names_scenarios(sources):
        named = {str(name): source for name, source in sources.items()}
    else:
        return {None: read_source(sources)}  # type: ignore[arg-type]
    return {
        name: replace(read_source(source), name=str(source) if _is_path(source) else name)
        for name, source in named.items()
    }


def _names(sources: Sequence[Source]) -> list[str]:
    """A file is named by its stem, or else by its whole path. Other scenarios are numbered."""
    texts = [
        str(source) if _is_path(source) else f"scenario {number}"
        for number, source in enumerate(sources, 1)
    ]
    if not texts or len(set(texts)) < len(texts):
        raise InputError("The list of scenarios is empty, or has one twice. Give each once.")
    stems = [Path(text).stem for text in texts]
    return stems if len(set(stems)) == len(stems) else texts


def _names_scenarios(mapping: Mapping[str, Any]) -> bool:
    """Whether it maps names to scenarios, and is not a scenario itself."""
    if all(map(_is_path, mapping.values())):
        return not mapping.keys() <= Scenario.model_fields.keys()
    return any(
        isinstance(one, Scenario) or (isinstance(one, Mapping) and "deployment" in one)
        for one in mapping.values()
    )


def _is_path(source: Source) -> bool:
    return isinstance(source, str | os.PathLike)


def _crossed(vary: Mapping[str, Iterable[Any]], runs_for_each: int) -> list[Values]:
    axes = {key: _axis(key, values) for key, values in vary.items()}
    limits.RUNS.check(runs_for_each * math.prod(map(len, axes.values())), "The study")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _axis(key: str, values: Iterable[Any]) -> list[Any]:
    _check_key(key)
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{key}: {values!r:.40} is not a list of values to try. Give one.")
    listed = list(map(from_numpy, values))
    if not listed or len({json.dumps(plain(value)) for value in listed}) < len(listed):
        names = ", and give functions different names" if any(map(callable, listed)) else ""
        raise InputError(f"{key}: the values to try are missing or repeat. Give each once{names}.")
    return listed


def _listed(vary: Any) -> list[Values]:
    if hasattr(vary, "columns"):
        if len(set(vary.columns)) < len(vary.columns):
            raise InputError("vary: two columns have the same name. Give each key once.")
        vary = vary.to_dict("records")
    sets = list(vary) if isinstance(vary, Iterable) else []
    if not sets or not all(isinstance(values, Mapping) for values in sets):
        raise InputError(
            "vary: give a dict from keys to the values to cross, or at least one point: a list of "
            "dicts, or a DataFrame with a row for each point. An array needs the names of its "
            "keys, as in pandas.DataFrame(array, columns=keys)."
        )
    for key in dict.fromkeys(key for values in sets for key in values):
        _check_key(key)
    return [{key: from_numpy(value) for key, value in values.items()} for values in sets]


def _check_key(key: Any) -> None:
    if not isinstance(key, str):
        raise InputError(f"vary: {key!r:.40} is no key. Name one, such as 'planner.radius'.")
    if key in _NOT_VARIED:
        raise InputError(f"{key} cannot be varied. {_NOT_VARIED[key]}.")


def from_numpy(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def value_at(scenario: Scenario, key: str) -> Any:
    """The scenario's own value of the key. None if it has none."""
    value: Any = scenario.model_dump()
    try:
        for part in split_key(key):
            value = value[part]
    except (LookupError, TypeError):
        return held(scenario, key)  # a dump lacks what a group takes from the section `charger`
    return value
