"""A planner with a label and settings of its own: `Near=bc-opt(radius=20, trigger.count=12)`."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from wrsn_sim.control.registry import AnyPlanner, ChosenPlanner, planner_name
from wrsn_sim.files.yaml_text import Key
from wrsn_sim.scenario.faults import overlap
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.overrides import read_assignment, split_key
from wrsn_sim.scenario.readable import with_unit
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.schema.sections import Planner
from wrsn_sim.support import plugins
from wrsn_sim.support.errors import InputError, did_you_mean
from wrsn_sim.support.lists import outer_places, split_items, split_label

_FORM = (
    "Write it as Label=planner(option=value, ...), where the label and the options are optional."
)
_LARGEST_RECORDED = 1000  # items of a bound list or mapping
_NOT_ITS_OWN = ("seed", "planner", "planner.name", "planner.options")
_PLAIN_TEXT = re.compile(r"\w[\w .%/^+-]*")  # which needs no quotes in brackets


class Tuning(NamedTuple):
    """How a planner came by its settings."""

    seeds: tuple[int, ...]
    notes: tuple[str, ...]  # for the table of any study that it is in
    conditions: tuple[Any, ...]  # those of its `require`, which that study may miss


class Variant(NamedTuple):
    """A planner as a user chose it: its label, its name or function, and its own options."""

    label: str
    choice: str | AnyPlanner
    options: Mapping[str, Any]  # as in brackets, so scenario keys too
    tuning: Tuning | None = None

    def __repr__(self) -> str:
        name = planner_name(self.choice)
        return f"{name}({options_text(self.options)})" if self.options else name


def options_text(options: Mapping[str, Any]) -> str:
    """The options as a user would write them in brackets."""
    items = []
    for name, value in options.items():
        key = name if _section_of(name) in Scenario.model_fields else f"planner.{name}"
        items.append(f"{name}={_as_typed(with_unit(key, recorded(value)))}")
    return ", ".join(items)


def _as_typed(value: Any) -> str:
    is_plain = isinstance(value, str) and _PLAIN_TEXT.fullmatch(value)
    if is_plain and read_assignment(f"value={value}")[1] == value:
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def read_variant(given: str | AnyPlanner | Variant) -> Variant:
    if isinstance(given, Variant):
        return given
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


def option_name(name: str, planner: ChosenPlanner) -> str | None:
    """The planner's option that a name in brackets stands for. None if it is another key."""
    section = _section_of(name)
    if name in planner.parameters:
        return name
    if section == "planner" and name not in _NOT_ITS_OWN:
        return name.removeprefix("planner.").removeprefix("options.")
    if section in Scenario.model_fields:
        return name if name == section and planner.takes_any_option else None
    return name if name == section or planner.takes_any_option else None


def _section_of(name: str) -> str:
    return name.replace("[", ".").partition(".")[0]


def usable_options(scenario: Scenario, planner: ChosenPlanner) -> set[str]:
    """The names of the options that can reach the planner."""
    usable = set(planner.parameters)
    if not planner.is_policy:
        usable.add("dwell")
    elif not planner.is_built_in:
        usable |= scenario.planner.for_planners().keys()  # for `state.plan`
    return usable


def fixed_by(variant: Variant, planner: ChosenPlanner, key: str) -> str | None:
    """The option, in brackets or in `functools.partial`, that wins over the scenario's key."""
    wanted = _full_key(key, planner)
    for name in plugins.bound(planner.function):
        if overlap(("planner", name), wanted):
            return name
    fixing = (name for name in variant.options if overlap(_full_key(name, planner), wanted))
    return next(fixing, None)


def _full_key(name: str, planner: ChosenPlanner) -> Key:
    option = option_name(name, planner)
    return split_key(name) if option is None else ("planner", *split_key(option))


def with_given_options(scenario: Scenario, variant: Variant, planner: ChosenPlanner) -> Scenario:
    """The scenario with the variant's keys, and with its options in the section `planner`."""
    common = scenario.planner.for_planners().keys()
    usable = usable_options(scenario, planner)
    own = dict(scenario.planner.options)
    changes = {}
    for name, value in variant.options.items():
        key = option_name(name, planner)
        if key is None and name in _NOT_ITS_OWN:
            raise InputError(f"{variant.label}: one planner cannot have its own {name}. Remove it.")
        if key is None:
            changes[name] = value
            continue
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
