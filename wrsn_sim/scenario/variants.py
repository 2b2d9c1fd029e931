"""A planner under a label and with options of its own: `Near=bc-opt(radius=20)`."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from wrsn_sim.control.registry import AnyPlanner, ChosenPlanner, planner_name
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.overrides import read_assignment
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.schema.sections import Planner
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, did_you_mean
from wrsn_sim.support.lists import outer_places, split_items, split_label

_FORM = (
    "Write it as Label=planner(option=value, ...), where the label and the options are optional."
)
_LARGEST_RECORDED = 1000  # items of a bound list or mapping


class Variant(NamedTuple):
    """A planner as a user chose it: its label, its name or function, and its own options."""

    label: str
    choice: str | AnyPlanner
    options: Mapping[str, Any]


def read_variant(given: str | AnyPlanner) -> Variant:
    if not isinstance(given, str):
        return Variant(planner_name(given), given, {})
    label, text = split_label(given)
    choice = text
    options = dict[str, Any]()
    if text.endswith(")"):
        start = outer_places(text)[-2:][0]  # of the bracket that the last one closes
        if text[start] == "(":
            choice = text[:start].strip()
            options = _read_options(text[start + 1 : -1], given)
    is_open = text.count("(") == text.count(")") and given.count("(") > given.count(")")
    has_stray_bracket = bool(set("()") & set(choice.rpartition(":")[2]))
    if label == "" or is_open or not choice or has_stray_bracket:
        raise InputError(f"{given!r} is no planner, or its brackets do not match. {_FORM}")
    if label is None:
        label = text if options else planner_name(choice)
    return Variant(label, choice, options)


def _read_options(text: str, given: str) -> dict[str, Any]:
    """The options in `a=1, b=2`. `given` is the whole variant, for messages."""
    options = {}
    for item in split_items(text):
        if "=" not in item:
            raise InputError(f"{given}: the option {item!r} has no name or no value. {_FORM}")
        key, value = read_assignment(item, f"{given}:")
        if key in options:
            raise InputError(f"{given}: the option {key} is given twice. Remove one.")
        options[key] = value
    return options


def with_given_options(scenario: Scenario, variant: Variant, planner: ChosenPlanner) -> Scenario:
    """The scenario, with the variant's options in its section `planner`."""
    common = scenario.planner.for_planners().keys()
    usable = set(planner.parameters)
    if not planner.is_policy:
        usable.add("dwell")
    elif not planner.is_built_in:
        usable |= common  # for `state.plan`
    own = dict(scenario.planner.options)
    changes = {}
    for key, value in variant.options.items():
        if key not in usable and not planner.takes_any_option:
            direct = planner.parameters if planner.is_policy else usable
            takes = f"It takes {', '.join(sorted(direct)) or 'none'}"
            raise InputError(
                f"{variant.label}: the planner {planner.name!r} has no option {key!r}."
                f"{did_you_mean(key, usable)} {takes}."
            )
        takes_it = not planner.is_built_in and (key in planner.parameters or key not in common)
        read = _as_common_option(key, value) if takes_it and key != "dwell" else {}
        if takes_it and not read:
            own[key] = value
        elif takes_it and planner.is_policy:  # as with partial, `state.plan` must not change
            own[key] = read[key] if isinstance(value, str) else value
        else:
            own.pop(key, None)
            changes[f"planner.{key}"] = value
    try:
        return load_scenario(scenario, changes | {"planner.options": own})
    except InputError as error:
        raise InputError(f"{variant.label}: {error}") from None


def with_bound_options(settings: Planner, planner: ChosenPlanner) -> Planner:
    """The settings that a trace must record, if `functools.partial` has fixed some options."""
    own = dict(settings.options)
    common = dict[str, Any]()
    for key, value in plugins.bound(planner.function).items():
        # The common options of a policy are also those of `state.plan`, which must not change.
        may_be_common = key != "dwell" and not planner.is_policy
        read = _as_common_option(key, value) if may_be_common else {}
        if read:
            own.pop(key, None)
            common |= read
        else:
            own[key] = recorded(value)
    return settings.model_copy(update=common | {"options": own})


def recorded(value: Any) -> Any:
    """Plain data as it is. Anything else, such as a trained model, by its name alone."""
    try:
        return _plain(value)
    except (TypeError, RecursionError):
        return plugins.IN_PYTHON + plugins.label(value)


def _plain(value: Any) -> Any:
    """The value as data that JSON can hold. Raises TypeError if it is not such, or is too long."""
    if isinstance(value, np.ndarray | np.generic) and value.size <= _LARGEST_RECORDED:
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no infinity
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= _LARGEST_RECORDED:
        return list(map(_plain, value))
    if isinstance(value, dict) and len(value) <= _LARGEST_RECORDED:
        return {str(key): _plain(inner) for key, inner in value.items()}
    raise TypeError


def _as_common_option(key: str, value: Any) -> dict[str, Any]:
    """`{key: value}` in SI units if the section `planner` takes them, and else empty."""
    try:
        read = Planner.model_validate({key: value}).for_planners()
    except ValidationError:
        return {}
    return {key: read[key]} if key in read else {}
